//! What the I/O manager keeps, beyond its tables in guest memory.

use std::collections::{BTreeMap, VecDeque};

use super::Os;
use crate::iop::abi::{DirEntry, Owner, Release};

/// The addresses of the table of devices and of the table of files.
#[derive(Default)]
pub struct IoTables {
    pub device_table: u32,
    pub file_table: u32,
    pub max_files: u32,
}

/// The built-in devices, and the directories that are open on them.
#[derive(Default)]
pub struct Devices {
    pub owners: Vec<(String, Owner)>,
    /// The entries still to be read, by handle.
    pub directories: BTreeMap<u32, VecDeque<DirEntry>>,
}

impl Devices {
    pub fn owner_of(&self, name: &[u8]) -> Option<Owner> {
        self.owners.iter().find(|(each, _)| each.as_bytes() == name).map(|&(_, owner)| owner)
    }
}

impl Os<'_> {
    /// Whether the I/O manager is a disc's, with more calls, more descriptors and a longer status.
    pub fn has_extended_files(&self) -> bool {
        self.kernel.release >= Release::EXTENDED_FILES
    }
}
