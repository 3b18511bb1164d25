//! The I/O manager's tables, devices and open directories.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use state::Error;

use super::convert::{Save, field_by_field};
use crate::iop::abi::{self, Owner};
use crate::iop::os::io;

#[derive(Serialize, Deserialize)]
pub struct Ioman {
    device_table: u32,
    file_table: u32,
    max_files: u32,
}

field_by_field!(io::IoTables => Ioman { device_table, file_table, max_files });

#[derive(Serialize, Deserialize)]
pub struct Devices {
    owners: Vec<Device>,
    /// The entries still to be read, by handle.
    directories: BTreeMap<u32, Vec<DirEntry>>,
}

field_by_field!(io::Devices => Devices { owners, directories });

/// A built-in device.
#[derive(Serialize, Deserialize)]
pub struct Device {
    name: String,
    owner: u8,
}

impl Save for (String, Owner) {
    type Saved = Device;

    fn save(&self) -> Device {
        let (name, owner) = self;
        Device { name: name.save(), owner: owner.save() }
    }

    fn restore(saved: Device) -> Result<Self, Error> {
        Ok((Save::restore(saved.name)?, Save::restore(saved.owner)?))
    }
}

#[derive(Serialize, Deserialize)]
pub struct DirEntry {
    name: ByteBuf,
    stat: Stat,
}

field_by_field!(abi::DirEntry => DirEntry { name, stat });

#[derive(Serialize, Deserialize)]
pub struct Stat {
    mode: u32,
    attributes: u32,
    size: u64,
    created: [u8; 8],
    accessed: [u8; 8],
    modified: [u8; 8],
}

field_by_field!(abi::Stat => Stat { mode, attributes, size, created, accessed, modified });
