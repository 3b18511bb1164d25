//! The two file systems that belong to no peripheral.

mod fonts;
mod host;
mod rom;
pub mod saved;

use std::io::SeekFrom;

pub use host::HostFiles;
pub use rom::RomFiles;

use super::abi::{Errno, Stat};

impl Stat {
    /// A status dated 1 January 2000, so that a run does not depend on when its files were copied.
    fn undated(mode: u32, size: u64) -> Self {
        let [low, high] = 2000u16.to_le_bytes();
        let time = [0, 0, 0, 0, 1, 1, low, high];
        Self { mode, attributes: 0, size, created: time, accessed: time, modified: time }
    }
}

/// The position that a seek leads to in a file of `size` bytes.
fn sought(position: u64, size: u64, to: SeekFrom) -> Result<u64, Errno> {
    let target = match to {
        SeekFrom::Start(offset) => Some(offset),
        SeekFrom::Current(offset) => position.checked_add_signed(offset),
        SeekFrom::End(offset) => size.checked_add_signed(offset),
    };
    target.filter(|&target| target <= i32::MAX as u64).ok_or(Errno::EINVAL)
}
