//! The built-in EE kernel and IOP modules.

pub mod calls;
#[cfg(test)]
mod coverage;
pub mod ee;
pub mod iop;
mod peripherals;
pub mod rom;
mod unimplemented;
mod whereabouts;

pub use peripherals::{Changes, PeripheralError, Peripherals, Setup};
pub use unimplemented::{Unimplemented, sdk_name};
pub use whereabouts::{Processor, Thread};
