//! Exits: the places at which generated code returns to Rust.
//!
//! An exit records where the guest's state is at that point, so the code itself only has to say
//! which exit it took.

use super::host_registers::{Allocation, DEFAULT_ALLOCATION, VECTOR_HOSTS};
use crate::decode::{Instruction, RegisterSet};

/// One of the FPU's value registers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FloatRegister {
    Numbered(u8),
    Accumulator,
}

impl FloatRegister {
    pub fn new(number: usize) -> Self {
        Self::Numbered(number as u8)
    }
}

/// The FPU register that each of the host's allocatable vector registers has a copy of.
pub type FloatCopies = [Option<FloatRegister>; VECTOR_HOSTS.len()];

pub const NO_FLOAT_COPIES: FloatCopies = [None; VECTOR_HOSTS.len()];

/// Why the code returned.
#[derive(Clone, Copy)]
pub enum ExitReason {
    /// Execute this instruction, then go on at the host address `resume`, which expects `floats`.
    Execute {
        pc: u32,
        instruction: Instruction,
        in_delay_slot: bool,
        resume: usize,
        floats: FloatCopies,
    },
    /// Leave the region, and have the interpreter execute this instruction.
    Interpret { pc: u32 },
    /// The downcount ran out at a checkpoint.
    Deadline { pc: u32 },
    /// The jump or call at the host address `jump` should go straight to the code for `pc`.
    Link { pc: u32, jump: usize },
    /// The downcount ran out at an indirect jump. The PC is set.
    DeadlineIndirect,
    /// An indirect jump's target is not in the jump table. The PC is set.
    Miss,
}

/// One exit, and the state there.
#[derive(Clone, Copy)]
pub struct Exit {
    /// The host address where the exit's instruction begins. It rises from exit to exit.
    pub code: usize,
    pub allocation: Allocation,
    /// Host registers that hold a 32-bit result whose sign extension has been put off.
    pub unextended: RegisterSet,
    /// Ticks spent but not yet taken from the downcount.
    pub pending_ticks: u32,
    pub reason: ExitReason,
}

impl Exit {
    /// An exit between regions, where nothing has been put off.
    pub const fn between_regions(reason: ExitReason) -> Self {
        Self {
            code: 0,
            allocation: DEFAULT_ALLOCATION,
            unextended: RegisterSet::EMPTY,
            pending_ticks: 0,
            reason,
        }
    }
}
