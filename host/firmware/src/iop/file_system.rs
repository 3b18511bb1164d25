//! The trait behind a built-in device, and how the host reads a file through it.

use std::io::SeekFrom;

use super::abi::{DevicePath, DirEntry, Errno, OpenFlags, Stat};
use crate::Peripherals;

/// Nothing larger is read whole: it could not be a program.
pub const MAX_FILE_SIZE: usize = 64 << 20;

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
        Err(Errno::EROFS)
    }

    /// Gives the new position.
    fn seek(&mut self, p: &mut Peripherals, handle: u32, to: SeekFrom) -> Result<u32, Errno>;

    /// Every entry of a directory.
    fn list(&mut self, p: &mut Peripherals, unit: u32, path: &[u8])
    -> Result<Vec<DirEntry>, Errno>;

    fn stat(&mut self, p: &mut Peripherals, unit: u32, path: &[u8]) -> Result<Stat, Errno>;

    fn remove(&mut self, _p: &mut Peripherals, _unit: u32, _path: &[u8]) -> Result<(), Errno> {
        Err(Errno::EROFS)
    }

    fn make_directory(
        &mut self,
        _p: &mut Peripherals,
        _unit: u32,
        _path: &[u8],
    ) -> Result<(), Errno> {
        Err(Errno::EROFS)
    }

    fn remove_directory(
        &mut self,
        _p: &mut Peripherals,
        _unit: u32,
        _path: &[u8],
    ) -> Result<(), Errno> {
        Err(Errno::EROFS)
    }

    fn format(&mut self, _p: &mut Peripherals, _unit: u32) -> Result<(), Errno> {
        Err(Errno::EUNSUP)
    }

    /// How many EE cycles a thread sleeps for having read `bytes`.
    fn read_time(&self, _bytes: u32) -> u64 {
        0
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
        Self { path: path.into(), errno: Errno::ENODEV }
    }
}

impl Errno {
    pub fn describe(self) -> &'static str {
        match self {
            Self::ENOENT => "there is no such file",
            Self::ENODEV => "there is no such device",
            Self::EACCES => "it is not open to the guest",
            Self::EISDIR => "it is a folder",
            Self::EFBIG => "it is too large",
            _ => "the device failed",
        }
    }
}

/// Opens, reads and closes a file.
pub fn read_whole(
    files: &mut dyn FileSystem,
    p: &mut Peripherals,
    name: &DevicePath,
) -> Result<Vec<u8>, Errno> {
    let handle = files.open(p, name.unit, name.path, OpenFlags::O_RDONLY)?;
    let mut whole = Vec::new();
    let result = loop {
        match files.read(p, handle, 1 << 20) {
            Ok(_) if whole.len() > MAX_FILE_SIZE => break Err(Errno::EFBIG),
            Ok(part) if part.is_empty() => break Ok(whole),
            Ok(part) => whole.extend(part),
            Err(errno) => break Err(errno),
        }
    };
    files.close(p, handle).and(result)
}
