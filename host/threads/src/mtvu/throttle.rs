//! Bounds the host's work on VU1 in each frame, since microprograms take no emulated time.

/// The bucket fills at this multiple of VU1's real speed.
const MAX_SPEEDUP: u64 = 8;
/// What it holds when full.
const MAX_BURST_CYCLES: u64 = 1 << 26;

/// What it costs to start a microprogram, in cycles.
pub const START_COST: u64 = 64;
/// What each quadword that XGKICK sends costs, which bounds the memory that packets take.
pub const XGKICK_QUAD_COST: u64 = 16;

/// A token bucket of VU1's cycles. A microprogram that empties it is suspended.
#[derive(Clone, Copy)]
pub struct Throttle {
    pub cycles: u64,
    /// On the EE's clock.
    pub refilled_at: u64,
}

impl Throttle {
    pub const FULL: Self = Self { cycles: MAX_BURST_CYCLES, refilled_at: 0 };

    /// Adds the cycles that have come in by `now`, and returns all that there are.
    pub fn refill(&mut self, now: u64) -> u64 {
        let added = now.saturating_sub(self.refilled_at).saturating_mul(MAX_SPEEDUP);
        self.cycles = self.cycles.saturating_add(added).min(MAX_BURST_CYCLES);
        self.refilled_at = now;
        self.cycles
    }

    pub fn spend(&mut self, cycles: u64) {
        self.cycles = self.cycles.saturating_sub(cycles);
    }
}
