//! The CPU's architectural state, which both cores work on.

use crate::clock::Clock;
use crate::idle::IdleDetector;
use crate::{Cop0, Fpu, Gpr};

const RESET_VECTOR: u32 = 0xBFC0_0000;

/// A branch that has been decided, and takes effect after its delay slot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PendingBranch {
    pub target: u32,
    /// Whether the CPU looks at the time and at interrupts on arriving.
    pub is_checkpoint: bool,
}

/// The registers, and the rest of what decides how a guest runs. Generated code uses it in place.
#[derive(Clone, Debug, PartialEq)]
#[repr(C)]
pub struct Registers {
    /// Register 0 must be left zero.
    pub gpr: [Gpr; 32],
    /// The high halves of `hi` and `lo` belong to the second multiplier.
    pub hi: Gpr,
    pub lo: Gpr,
    /// QFSRV's shift, in bytes.
    pub sa: u32,
    pub pc: u32,
    pub fpu: Fpu,
    pub cop0: Cop0,
    /// Set while `pc` is at a delay slot.
    pub(crate) branch: Option<PendingBranch>,
    pub(crate) clock: Clock,
    pub(crate) idle: IdleDetector,
}

impl Registers {
    /// The machine's time.
    pub fn cycle(&self) -> u64 {
        self.clock.cycle()
    }
}

/// The state after a reset.
impl Default for Registers {
    fn default() -> Self {
        Self {
            gpr: Default::default(),
            hi: Gpr::default(),
            lo: Gpr::default(),
            sa: 0,
            pc: RESET_VECTOR,
            fpu: Fpu::default(),
            cop0: Cop0::default(),
            branch: None,
            clock: Clock::default(),
            idle: IdleDetector::default(),
        }
    }
}
