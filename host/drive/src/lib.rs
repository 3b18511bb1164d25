//! The CD/DVD drive, from its registers down to the disc.
//!
//! It takes two kinds of command. N commands move the disc, run one at a time and take a while. S
//! commands go to the Mechacon, the drive's controller, and are answered at once. A guest's own
//! driver gives both through the registers, and the built-in cdvdman calls the same [`Drive`].

mod bcd;
pub mod disc;
mod drive;
mod mechacon;
mod mechanics;
mod n_command;
mod registers;
pub mod saved;
mod sector;
mod sequencer;
mod status;
mod stream;
#[cfg(test)]
mod tests;
mod toc;

pub use drive::{Drive, Restored, Setup};
pub use mechacon::{Key, Language, Mechacon, Nvm, NvmLayout, OsdConfig, Screen, s_command};
pub use n_command::{NCommand, Read};
pub use sector::{SectorFormat, lsn_to_msf, msf_to_lsn};
pub use sequencer::Issuer;
pub use status::{DiscType, DriveError, Status};
