//! The IOP's clock rate.

/// EE cycles in one cycle of the IOP's 36.864 MHz clock. Every time that crosses this crate's
/// border is in EE cycles.
pub const CYCLE: u64 = 8;
