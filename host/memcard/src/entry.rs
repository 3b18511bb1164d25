//! Directory entries of the card's file system.

use crate::FsError;
use bytemuck::{Pod, Zeroable};
use clock::DateTime;

/// The longest name, in bytes. Names are bytes and need not be UTF-8.
pub const NAME_BYTES: usize = 32;

/// The `cluster` of a file with no data.
pub(crate) const NO_CLUSTER: u32 = u32::MAX;

/// An entry's kind and permissions.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
pub struct Mode(u16);

bitflags::bitflags! {
    impl Mode: u16 {
        /// May be read.
        const READ = 0x0001;
        /// May be written or deleted.
        const WRITE = 0x0002;
        /// May be run or entered.
        const EXECUTE = 0x0004;
        /// The console's browser will not copy it.
        const COPY_PROTECTED = 0x0008;
        /// A file.
        const FILE = 0x0010;
        /// A folder.
        const FOLDER = 0x0020;
        /// A file that was closed after its last write.
        const CLOSED = 0x0080;
        /// Set on everything that is created.
        const CREATED = 0x0400;
        /// A PocketStation program.
        const POCKETSTATION = 0x0800;
        /// A PlayStation save.
        const PLAYSTATION = 0x1000;
        /// Left out of games' listings.
        const HIDDEN = 0x2000;
        /// Clear once deleted.
        const EXISTS = 0x8000;

        /// A new file.
        const NEW_FILE = 0x8497;
        /// A new folder.
        const NEW_FOLDER = 0x8427;

        const _ = !0;
    }
}

/// Where an entry is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Location {
    /// The first cluster of the folder that lists it.
    pub folder: u32,
    /// Its place in that folder.
    pub index: u32,
}

impl Location {
    /// The root folder is described by its own `.` entry.
    pub const ROOT: Self = Self { folder: 0, index: 0 };
}

/// A file or folder, as one page stores it.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
pub struct Entry {
    /// Kind and permissions.
    pub mode: Mode,
    reserved: u16,
    /// Bytes in a file, or entries in a folder, deleted ones included.
    pub length: u32,
    /// When it was made.
    pub created: DateTime,
    /// The first cluster of its contents. In a `.` entry, its folder's [`Location::folder`].
    pub(crate) cluster: u32,
    /// In a `.` entry, its folder's [`Location::index`].
    pub(crate) index: u32,
    /// When it was last written.
    pub modified: DateTime,
    /// For the program's own use.
    pub attribute: u32,
    unused: [u8; 28],
    name: [u8; NAME_BYTES],
    padding: [u8; 416],
}

impl Entry {
    /// An empty entry made at `now`.
    pub fn new(name: &[u8], mode: Mode, now: DateTime) -> Self {
        let mut entry = Self { mode, created: now, modified: now, ..Self::zeroed() };
        entry.set_name(name);
        entry
    }

    /// The name, without its padding.
    pub fn name(&self) -> &[u8] {
        self.name.split(|&byte| byte == 0).next().unwrap_or_default()
    }

    /// Sets the name, cut to [`NAME_BYTES`].
    pub fn set_name(&mut self, name: &[u8]) {
        self.name = std::array::from_fn(|index| name.get(index).copied().unwrap_or(0));
    }

    /// The name for people to read, with anything but printable ASCII escaped.
    pub fn display_name(&self) -> String {
        self.name().escape_ascii().to_string()
    }

    /// Whether it is a folder.
    pub fn is_folder(&self) -> bool {
        self.mode.contains(Mode::FOLDER)
    }
}

/// Refuses a name that a path could not reach.
pub(crate) fn check_name(name: &[u8]) -> Result<(), FsError> {
    let reserved = |byte: &u8| byte.is_ascii_control() || b"/*?".contains(byte);
    if matches!(name, b"" | b"." | b"..") || name.iter().any(reserved) {
        return Err(FsError::BadName);
    }
    Ok(())
}
