//! The built-in EE kernel and IOP modules.

pub mod ee;
pub mod iop;
mod unimplemented;

pub use unimplemented::Unimplemented;
