//! The I/O manager's errors, flags and structures.

use bitflags::bitflags;

use super::Reply;

/// Why a file operation failed. A guest sees the number negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Errno(pub i32);

impl Errno {
    pub const ENOENT: Self = Self(2);
    pub const EIO: Self = Self(5);
    pub const EBADF: Self = Self(9);
    pub const EACCES: Self = Self(13);
    pub const EEXIST: Self = Self(17);
    pub const ENODEV: Self = Self(19);
    pub const ENOTDIR: Self = Self(20);
    pub const EISDIR: Self = Self(21);
    pub const EINVAL: Self = Self(22);
    pub const EMFILE: Self = Self(24);
    pub const EFBIG: Self = Self(27);
    pub const ENOSPC: Self = Self(28);
    pub const EROFS: Self = Self(30);
    pub const EUNSUP: Self = Self(48);
    pub const ENOTEMPTY: Self = Self(90);
}

impl From<Errno> for Reply {
    fn from(Errno(number): Errno) -> Self {
        Self::from(-number)
    }
}

bitflags! {
    /// How a file is opened. Reading and writing have a bit each.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct OpenFlags: u32 {
        const O_RDONLY = 1;
        const O_WRONLY = 2;
        const O_RDWR = 3;
        const O_APPEND = 0x100;
        const O_CREAT = 0x200;
        const O_TRUNC = 0x400;
        const O_EXCL = 0x800;
    }
}

/// A file's status: ps2sdk's `io_stat_t`. A time is a spare byte, second, minute, hour, day, month and a 16-bit year.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stat {
    /// [`Stat::FIO_SO_IFREG`] or [`Stat::FIO_SO_IFDIR`], and the permissions to read, write and execute.
    pub mode: u32,
    pub attributes: u32,
    pub size: u64,
    pub created: [u8; 8],
    pub accessed: [u8; 8],
    pub modified: [u8; 8],
}

impl Stat {
    pub const FIO_SO_IFREG: u32 = 0x10;
    pub const FIO_SO_IFDIR: u32 = 0x20;

    /// The size of the structure that a guest gets.
    pub const SIZE: u32 = 40;

    /// The same in its later form.
    pub const EXTENDED_SIZE: u32 = 64;

    /// Turns the structure into its later form, which is longer and has the mode bits of Unix.
    pub fn extend(mut status: Vec<u8>) -> Vec<u8> {
        status.resize(Self::EXTENDED_SIZE as usize, 0);
        let mode = u32::from(status[0]);
        let kind = if mode & Self::FIO_SO_IFDIR != 0 { 0x1000 } else { 0x2000 };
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

/// An entry of a directory: ps2sdk's `io_dirent_t`.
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
