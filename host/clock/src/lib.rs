//! Emulated time. Every chip counts it in EE cycles, and cards and discs date their files alike.

mod date_time;

pub use date_time::DateTime;

/// EE cycles in a second.
pub const EE_CLOCK: u64 = 294_912_000;
