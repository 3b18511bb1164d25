//! What plugs into the console: pads, memory cards and discs.
//!
//! The SIO2 and drive registers and the built-in IOP modules are two ways to the same
//! [`Peripherals`], so a program may mix its own drivers with the firmware's.

pub mod card;
pub mod clock;
pub mod disc;
pub mod drive;
mod multitap;
pub mod pad;
mod peripherals;
mod ports;
mod preferences;
mod replace;
pub mod rom;

pub use clock::DateTime;
pub use disc::{
    BootFile, DiscError, Identity, Kind, Region, boot_file, identify_disc, identify_program,
};
pub use multitap::SLOTS;
pub use peripherals::{Changes, PeripheralError, Peripherals, SavedPeripherals, Setup};
pub use ports::Ports;
pub use preferences::{Language, Preferences, Screen};
