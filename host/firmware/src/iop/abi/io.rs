//! The I/O manager's errors, flags and structures.

use bitflags::bitflags;

use super::Reply;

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
}

impl From<Errno> for Reply {
    fn from(Errno(number): Errno) -> Self {
        Self::from(-number)
    }
}

bitflags! {
    /// How a file is opened.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
#[derive(Clone, Debug, Default, PartialEq, Eq)]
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

    pub fn to_bytes(&self) -> Vec<u8> {
        let words = [self.mode, self.attributes, self.size as u32];
        let high_size = ((self.size >> 32) as u32).to_le_bytes();
        let times = [self.created, self.accessed, self.modified];
        [bytemuck::bytes_of(&words), times.as_flattened(), &high_size].concat()
    }
}

/// An entry of a directory.
#[derive(Clone, Debug, PartialEq, Eq)]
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

/// The register that has the upper half of a 64-bit result.
pub const HIGH_RESULT: usize = iop::reg::V0 + 1;

// Where `lseek` counts from.
pub const SEEK_SET: u32 = 0;
pub const SEEK_CUR: u32 = 1;
pub const SEEK_END: u32 = 2;
