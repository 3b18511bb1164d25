//! File systems written in Rust, and the two that belong to no peripheral.

pub mod device;
mod fonts;
mod host;
mod rom;

use std::io::SeekFrom;

use crate::Peripherals;
use bitflags::bitflags;
use serde::{Deserialize, Serialize};

pub use host::HostFiles;
pub use rom::RomFiles;

use super::module::Reply;

/// Nothing larger is read whole: it could not be a program.
pub const LARGEST_FILE: usize = 64 << 20;

/// Why a file operation failed. A guest sees the number negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Errno(pub i32);

impl Errno {
    pub const NOT_FOUND: Self = Self(2);
    pub const IO: Self = Self(5);
    pub const BAD_FILE: Self = Self(9);
    pub const ACCESS: Self = Self(13);
    pub const EXISTS: Self = Self(17);
    pub const NO_DEVICE: Self = Self(19);
    pub const NOT_DIRECTORY: Self = Self(20);
    pub const IS_DIRECTORY: Self = Self(21);
    pub const INVALID: Self = Self(22);
    pub const TOO_MANY_FILES: Self = Self(24);
    pub const TOO_LARGE: Self = Self(27);
    pub const NO_SPACE: Self = Self(28);
    pub const READ_ONLY: Self = Self(30);
    pub const UNSUPPORTED: Self = Self(48);
    pub const NOT_EMPTY: Self = Self(90);

    fn describe(self) -> &'static str {
        match self {
            Self::NOT_FOUND => "there is no such file",
            Self::NO_DEVICE => "there is no such device",
            Self::ACCESS => "it is not open to the guest",
            Self::IS_DIRECTORY => "it is a folder",
            Self::TOO_LARGE => "it is too large",
            _ => "the device failed",
        }
    }
}

impl From<Errno> for Reply {
    fn from(Errno(number): Errno) -> Self {
        Self::from(-number)
    }
}

/// Why the host could not read a file by its guest path.
#[derive(Debug, thiserror::Error)]
#[error("cannot read {path}: {}", errno.describe())]
pub struct FileError {
    pub(super) path: String,
    pub(super) errno: Errno,
}

impl FileError {
    /// The path names no device that is there.
    pub fn no_device(path: &str) -> Self {
        Self { path: path.into(), errno: Errno::NO_DEVICE }
    }
}

bitflags! {
    /// How a file is opened.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
    pub struct OpenFlags: u32 {
        const READ = 1;
        const WRITE = 2;
        const APPEND = 0x100;
        const CREATE = 0x200;
        const TRUNCATE = 0x400;
        const EXCLUSIVE = 0x800;
    }
}

/// A file's status. A time is a spare byte, second, minute, hour, day, month and a 16-bit year.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stat {
    /// [`Stat::FILE`] or [`Stat::DIRECTORY`], and the permissions to read, write and execute.
    pub mode: u32,
    pub attributes: u32,
    pub size: u64,
    pub created: [u8; 8],
    pub accessed: [u8; 8],
    pub modified: [u8; 8],
}

impl Stat {
    pub const FILE: u32 = 0x10;
    pub const DIRECTORY: u32 = 0x20;

    /// The size of the structure that a guest gets.
    pub const SIZE: u32 = 40;

    /// The same in its later form.
    pub const EXTENDED_SIZE: u32 = 64;

    /// Turns the structure into its later form, which is longer and has the mode bits of Unix.
    pub fn extend(mut status: Vec<u8>) -> Vec<u8> {
        status.resize(Self::EXTENDED_SIZE as usize, 0);
        let mode = u32::from(status[0]);
        let kind = if mode & Self::DIRECTORY != 0 { 0x1000 } else { 0x2000 };
        status[..4].copy_from_slice(&(kind | ((mode & 7) * 0o111)).to_le_bytes());
        status
    }

    /// A status dated 1 January 2000, so that a run does not depend on when its files were copied.
    fn undated(mode: u32, size: u64) -> Self {
        let [low, high] = 2000u16.to_le_bytes();
        let time = [0, 0, 0, 0, 1, 1, low, high];
        Self { mode, attributes: 0, size, created: time, accessed: time, modified: time }
    }

    fn to_bytes(&self) -> Vec<u8> {
        let words = [self.mode, self.attributes, self.size as u32];
        let high_size = ((self.size >> 32) as u32).to_le_bytes();
        let times = [self.created, self.accessed, self.modified];
        [bytemuck::bytes_of(&words), times.as_flattened(), &high_size].concat()
    }
}

/// An entry of a directory.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DirEntry {
    pub name: Vec<u8>,
    pub stat: Stat,
}

impl DirEntry {
    /// The size of the structure that a guest gets.
    pub const SIZE: u32 = 300;
    /// The part of it that follows the status.
    pub const NAME_SIZE: u32 = Self::SIZE - Stat::SIZE;
}

/// The files of a device. A path is what follows the colon, and a handle is the device's own
/// number for an open file. What a device does not implement, it refuses.
pub trait FileSystem {
    fn open(
        &mut self,
        p: &mut Peripherals,
        unit: u32,
        path: &[u8],
        flags: OpenFlags,
    ) -> Result<u32, Errno>;

    fn close(&mut self, p: &mut Peripherals, handle: u32) -> Result<(), Errno>;

    /// Reads up to `length` bytes.
    fn read(&mut self, p: &mut Peripherals, handle: u32, length: u32) -> Result<Vec<u8>, Errno>;

    /// Gives the number of bytes written.
    fn write(&mut self, _p: &mut Peripherals, _handle: u32, _data: &[u8]) -> Result<u32, Errno> {
        Err(Errno::READ_ONLY)
    }

    /// Gives the new position.
    fn seek(&mut self, p: &mut Peripherals, handle: u32, to: SeekFrom) -> Result<u32, Errno>;

    /// Every entry of a directory.
    fn list(&mut self, p: &mut Peripherals, unit: u32, path: &[u8])
    -> Result<Vec<DirEntry>, Errno>;

    fn stat(&mut self, p: &mut Peripherals, unit: u32, path: &[u8]) -> Result<Stat, Errno>;

    fn remove(&mut self, _p: &mut Peripherals, _unit: u32, _path: &[u8]) -> Result<(), Errno> {
        Err(Errno::READ_ONLY)
    }

    fn make_directory(
        &mut self,
        _p: &mut Peripherals,
        _unit: u32,
        _path: &[u8],
    ) -> Result<(), Errno> {
        Err(Errno::READ_ONLY)
    }

    fn remove_directory(
        &mut self,
        _p: &mut Peripherals,
        _unit: u32,
        _path: &[u8],
    ) -> Result<(), Errno> {
        Err(Errno::READ_ONLY)
    }

    fn format(&mut self, _p: &mut Peripherals, _unit: u32) -> Result<(), Errno> {
        Err(Errno::UNSUPPORTED)
    }

    /// How many EE cycles a thread sleeps for having read `bytes`.
    fn read_time(&self, _bytes: u32) -> u64 {
        0
    }
}

/// A path such as `mc1:/folder/file`, taken apart.
#[derive(Debug, PartialEq, Eq)]
pub struct DevicePath<'a> {
    pub device: &'a [u8],
    pub unit: u32,
    pub path: &'a [u8],
}

impl<'a> DevicePath<'a> {
    pub fn parse(text: &'a [u8]) -> Option<Self> {
        let colon = text.iter().position(|&byte| byte == b':')?;
        let name = text[..colon].trim_ascii();
        let digits = name.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
        let (device, unit) = name.split_at(name.len() - digits);
        let unit = str::from_utf8(unit).ok().and_then(|unit| unit.parse().ok()).unwrap_or(0);
        Some(Self { device, unit, path: &text[colon + 1..] })
    }
}

/// The position that a seek leads to in a file of `size` bytes.
fn sought(position: u64, size: u64, to: SeekFrom) -> Result<u64, Errno> {
    let target = match to {
        SeekFrom::Start(offset) => Some(offset),
        SeekFrom::Current(offset) => position.checked_add_signed(offset),
        SeekFrom::End(offset) => size.checked_add_signed(offset),
    };
    target.filter(|&target| target <= i32::MAX as u64).ok_or(Errno::INVALID)
}

/// Opens, reads and closes a file.
pub fn read_whole(
    files: &mut dyn FileSystem,
    p: &mut Peripherals,
    name: &DevicePath,
) -> Result<Vec<u8>, Errno> {
    let handle = files.open(p, name.unit, name.path, OpenFlags::READ)?;
    let mut whole = Vec::new();
    let result = loop {
        match files.read(p, handle, 1 << 20) {
            Ok(_) if whole.len() > LARGEST_FILE => break Err(Errno::TOO_LARGE),
            Ok(part) if part.is_empty() => break Ok(whole),
            Ok(part) => whole.extend(part),
            Err(errno) => break Err(errno),
        }
    };
    files.close(p, handle).and(result)
}
