//! The places at which generated code returns to Rust.
//!
//! A site records where the guest's state is at that point, so the code itself only has to say
//! which site it is at.

use super::allocation::{Allocation, VECTOR_HOSTS};
use crate::decode::{Instruction, RegisterSet};

/// One of the FPU's value registers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FloatRegister {
    Numbered(u8),
    Accumulator,
}

impl FloatRegister {
    pub fn new(number: usize) -> Self {
        Self::Numbered(number as u8)
    }
}

/// The FPU register that each of the host's allocatable vector registers has a copy of.
pub(super) type FloatCopies = [Option<FloatRegister>; VECTOR_HOSTS.len()];

pub(super) const NO_FLOAT_COPIES: FloatCopies = [None; VECTOR_HOSTS.len()];

/// Why the code returned.
#[derive(Clone, Copy)]
pub(super) enum Action {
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
    /// Time ran out at a checkpoint.
    Expire { pc: u32 },
    /// The jump or call at the host address `jump` should go straight to the code for `pc`.
    Link { pc: u32, jump: usize },
    /// Time ran out at an indirect jump. The PC is set.
    ExpireIndirect,
    /// An indirect jump's target is not in the jump table. The PC is set.
    Miss,
}

/// One place, and the state there.
#[derive(Clone, Copy)]
pub(super) struct Site {
    /// The host address where the site's instruction begins. It rises from site to site.
    pub code: usize,
    pub allocation: Allocation,
    /// Host registers that hold a 32-bit result whose sign extension has been put off.
    pub unextended: RegisterSet,
    /// Ticks spent but not yet taken from the budget.
    pub owed: u32,
    pub action: Action,
}

impl Site {
    /// A site between regions, where nothing has been put off.
    pub const fn between_regions(action: Action) -> Self {
        Self {
            code: 0,
            allocation: Allocation::DEFAULT,
            unextended: RegisterSet::EMPTY,
            owed: 0,
            action,
        }
    }
}
