//! The built-in EE kernel and IOP modules.

#[cfg(test)]
mod coverage;
pub mod ee;
pub mod iop;
mod unimplemented;
mod whereabouts;

pub use unimplemented::Unimplemented;
pub use whereabouts::{Processor, Thread};
