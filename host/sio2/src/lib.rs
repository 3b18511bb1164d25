//! SIO2, and the pads, multitaps and memory cards on its lines.
//!
//! The registers and the firmware's built-in modules are two ways to the same [`Ports`], so a
//! program may mix its own drivers with the firmware's.

mod memory_card;
mod multitap;
pub mod pad;
mod ports;
mod registers;
pub mod saved;

pub use multitap::SLOTS;
pub use ports::{Ports, RestoredPorts};
pub use registers::Sio2;
