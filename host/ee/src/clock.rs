//! Emulated time, kept finer than a cycle so that the CPU can run at any rate.

pub(crate) const TICKS_PER_CYCLE: u64 = 256;

/// A time or a duration, in 256ths of a cycle.
pub(crate) type Ticks = u64;

/// `cycles` as ticks. "Never" stays never.
#[inline]
pub(crate) fn ticks(cycles: u64) -> Ticks {
    cycles.saturating_mul(TICKS_PER_CYCLE)
}

/// The present moment.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Clock {
    pub now: Ticks,
}

impl Clock {
    #[inline]
    pub fn cycle(self) -> u64 {
        self.now / TICKS_PER_CYCLE
    }

    #[inline]
    pub fn advance(&mut self, duration: Ticks) {
        self.now = self.now.saturating_add(duration);
    }
}

/// How much of the machine's time the CPU's work takes.
#[derive(Clone, Copy)]
pub(crate) struct Rate {
    ticks_per_cycle: u32,
}

impl Rate {
    /// The CPU runs at `percent` of the console's speed, within 10 to 1000.
    pub fn new(percent: u32) -> Self {
        Self { ticks_per_cycle: TICKS_PER_CYCLE as u32 * 100 / percent.clamp(10, 1000) }
    }

    /// The ticks taken by work that takes the console `cycles`.
    #[inline]
    pub fn cost(self, cycles: u8) -> u32 {
        self.ticks_per_cycle * u32::from(cycles)
    }
}
