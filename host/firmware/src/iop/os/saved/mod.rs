//! The kernel in a save state.

mod addresses;
mod convert;
mod interrupts;
mod io;
mod journal;
mod kernel;
mod memory;
mod modules;
mod objects;
mod sif;
#[cfg(test)]
mod tests;
mod threads;
mod timer_queue;
mod validate;

pub use convert::Save;
pub use kernel::Kernel;
