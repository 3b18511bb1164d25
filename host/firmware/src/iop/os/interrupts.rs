//! What the kernel keeps for exceptions and interrupts, beyond their tables in guest memory.

use std::collections::BTreeMap;

use super::{Handler, Os};

/// Reading it gives the master enable and clears it.
pub const I_CTRL: u32 = 0x1F80_1078;

/// A handler of one kind of exception, or of every fault that the others pass on.
#[derive(Clone, Copy)]
pub struct ExceptionHandler {
    pub excode: Option<u32>,
    pub priority: u32,
    pub address: u32,
}

/// What the table of handlers does not hold.
#[derive(Default)]
pub struct Interrupts {
    /// The global pointer of each handler's module, by interrupt.
    pub handler_gp: BTreeMap<u32, u32>,
    pub stack: u32,
    pub in_handler: bool,
    /// The interrupt whose handler is running.
    pub irq: u32,
}

/// `vblank`'s handlers, and the event flag on which threads wait.
#[derive(Default)]
pub struct VblankHandlers {
    /// For the start and for the end, in order of priority.
    pub handlers: [Vec<(i32, Handler)>; 2],
    pub flag: u32,
}

/// What `timrman` has been asked of a timer.
#[derive(Default)]
pub struct HardTimer {
    pub users: u32,
    /// What was last written to MODE. It is zero while the timer is stopped.
    pub mode: u32,
    /// The source, gate and prescaler bits from `SetupHardTimer`.
    pub setup: Option<u32>,
    pub compare: u32,
    pub compare_handler: Option<Handler>,
    pub overflow_handler: Option<Handler>,
}

impl Os<'_> {
    /// Whether an interrupt handler is running, so that no thread can block.
    pub fn in_interrupt(&self) -> bool {
        self.kernel.interrupts.in_handler
    }
}
