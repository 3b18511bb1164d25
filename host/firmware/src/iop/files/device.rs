//! A [`FileSystem`] as the I/O manager sees it: a record and a table of functions.

use std::collections::{BTreeMap, VecDeque};
use std::io::SeekFrom;

use serde::{Deserialize, Serialize};

use super::{DirEntry, Errno, FileSystem, OpenFlags, Stat};
use crate::iop::entry::{Entry, Owner};
use crate::iop::kernel::ioman::{EXTENDED_DEVICE, FILE_SYSTEM_DEVICE, install_device};
use crate::iop::module::{Call, Os, Reply};

/// A device's functions, in the order of its table.
#[derive(Clone, Copy)]
pub enum DeviceOperation {
    Initialise,
    Finish,
    Format,
    Open,
    Close,
    Read,
    Write,
    Seek,
    Control,
    Remove,
    MakeDirectory,
    RemoveDirectory,
    OpenDirectory,
    CloseDirectory,
    ReadDirectory,
    GetStatus,
    SetStatus,
    Rename,
    ChangeDirectory,
    Sync,
    Mount,
    Unmount,
    LongSeek,
    ControlDevice,
    Link,
    ReadLink,
    ControlFile,
}

impl DeviceOperation {
    /// Whether only the later devices have it.
    pub fn is_extended(self) -> bool {
        self as u8 > Self::SetStatus as u8
    }
}

/// The register that has the upper half of a 64-bit result.
pub const HIGH_RESULT: usize = iop::reg::V0 + 1;

#[rustfmt::skip]
pub const DEVICE_OPERATIONS: [DeviceOperation; 27] = {
    use DeviceOperation::*;
    [
        Initialise, Finish, Format, Open, Close, Read, Write, Seek, Control, Remove, MakeDirectory,
        RemoveDirectory, OpenDirectory, CloseDirectory, ReadDirectory, GetStatus, SetStatus, Rename,
        ChangeDirectory, Sync, Mount, Unmount, LongSeek, ControlDevice, Link, ReadLink, ControlFile,
    ]
};

const MOST_OPEN_DIRECTORIES: u32 = 64;
const LONGEST_NAME: usize = 255;

/// The I/O manager's record of an open file.
#[repr(C)]
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
pub struct File {
    pub mode: u32,
    pub unit: u32,
    /// Null while the descriptor is free.
    pub device: u32,
    /// For the device's own use.
    pub handle: u32,
}

impl File {
    pub fn read(os: &Os, address: u32) -> Self {
        bytemuck::cast(os.read_words::<4>(address))
    }

    pub fn write(self, os: &mut Os, address: u32) {
        os.write_bytes(address, bytemuck::bytes_of(&self));
    }
}

/// The built-in devices, and the directories that are open on them.
#[derive(Default, Serialize, Deserialize)]
pub struct Devices {
    owners: Vec<(String, Owner)>,
    /// The entries still to be read, by handle.
    listings: BTreeMap<u32, VecDeque<DirEntry>>,
}

impl Devices {
    pub fn owner_of(&self, name: &[u8]) -> Option<Owner> {
        self.owners.iter().find(|(each, _)| each.as_bytes() == name).map(|&(_, owner)| owner)
    }
}

impl Os<'_> {
    /// Makes this module's file system the device `name`.
    pub fn add_device(&mut self, name: &str, description: &str) {
        if self.kernel.devices.owner_of(name.as_bytes()).is_some() {
            return;
        }
        self.kernel.devices.owners.push((name.into(), self.owner));
        let code = DEVICE_OPERATIONS.map(|operation| self.entry(Entry::DEVICE, operation as u8));
        let extended = if self.has_extended_files() { EXTENDED_DEVICE } else { 0 };
        install_device(self, name, description, FILE_SYSTEM_DEVICE | extended, &code);
    }
}

/// Whether a call of a built-in device is for its module, and not for its files.
pub fn is_control(call: &Call) -> bool {
    use DeviceOperation::*;
    [Control, ControlDevice, ControlFile].map(|operation| operation as u8).contains(&call.ordinal)
}

/// Runs a function of a built-in device's table.
pub fn operate(os: &mut Os, files: &mut dyn FileSystem, call: &mut Call) -> Reply {
    if call.step != 0 {
        return call.locals[0].into();
    }
    let Some(&operation) = DEVICE_OPERATIONS.get(usize::from(call.ordinal)) else {
        return Reply::Unimplemented;
    };
    let result = match perform(os, files, operation, call) {
        Ok(result) => result,
        Err(errno) => return errno.into(),
    };
    call.locals[0] = result;
    match (operation, files.read_time(result)) {
        (DeviceOperation::Read, cycles @ 1..) => Reply::Delay { cycles, then: 1 },
        _ => result.into(),
    }
}

fn perform(
    os: &mut Os,
    files: &mut dyn FileSystem,
    operation: DeviceOperation,
    call: &Call,
) -> Result<u32, Errno> {
    use DeviceOperation::*;
    let [address, second, third, ..] = call.args;
    let file = File::read(os, address);
    let File { unit, handle, .. } = file;
    let length = u32::try_from(third as i32).map(|length| length.min(iop::RAM_SIZE as u32));
    let path = match operation {
        Open | Remove | MakeDirectory | RemoveDirectory | OpenDirectory | GetStatus => {
            os.read_string(second)
        }
        _ => Vec::new(),
    };
    match operation {
        // Nothing is ever left to write.
        Initialise | Finish | Sync => {}
        Format => files.format(os.peripherals(), unit)?,
        Open => {
            let handle =
                files.open(os.peripherals(), unit, &path, OpenFlags::from_bits_truncate(third))?;
            File { handle, ..file }.write(os, address);
        }
        Close => files.close(os.peripherals(), handle)?,
        Read => {
            let bytes = files.read(os.peripherals(), handle, length.or(Err(Errno::INVALID))?)?;
            os.write_bytes(second, &bytes);
            return Ok(bytes.len() as u32);
        }
        Write => {
            let bytes = os.read_bytes(second, length.or(Err(Errno::INVALID))?);
            return files.write(os.peripherals(), handle, &bytes);
        }
        Seek => return files.seek(os.peripherals(), handle, seek_target(second as i32, third)?),
        LongSeek => {
            let [_, _, low, _, origin, ..] = call.args;
            let position =
                files.seek(os.peripherals(), handle, seek_target(low as i32, origin)?)?;
            os.cpu.regs.gpr[HIGH_RESULT] = 0;
            return Ok(position);
        }
        Remove => files.remove(os.peripherals(), unit, &path)?,
        MakeDirectory => files.make_directory(os.peripherals(), unit, &path)?,
        RemoveDirectory => files.remove_directory(os.peripherals(), unit, &path)?,
        OpenDirectory => {
            let entries = files.list(os.peripherals(), unit, &path)?;
            let listings = &mut os.kernel.devices.listings;
            let unused = (0..MOST_OPEN_DIRECTORIES).find(|handle| !listings.contains_key(handle));
            let handle = unused.ok_or(Errno::TOO_MANY_FILES)?;
            listings.insert(handle, entries.into());
            File { handle, ..file }.write(os, address);
        }
        CloseDirectory => _ = os.kernel.devices.listings.remove(&handle).ok_or(Errno::BAD_FILE)?,
        ReadDirectory => return read_directory(os, handle, second),
        GetStatus => {
            let stat = files.stat(os.peripherals(), unit, &path)?;
            os.write_bytes(third, &status_bytes(os, &stat));
        }
        Control | SetStatus | Rename | ChangeDirectory | Mount | Unmount | ControlDevice | Link
        | ReadLink | ControlFile => return Err(Errno::UNSUPPORTED),
    }
    Ok(0)
}

fn status_bytes(os: &Os, stat: &Stat) -> Vec<u8> {
    if os.has_extended_files() { Stat::extend(stat.to_bytes()) } else { stat.to_bytes() }
}

fn seek_target(offset: i32, origin: u32) -> Result<SeekFrom, Errno> {
    match origin {
        0 => u64::try_from(offset).map(SeekFrom::Start).or(Err(Errno::INVALID)),
        1 => Ok(SeekFrom::Current(offset.into())),
        2 => Ok(SeekFrom::End(offset.into())),
        _ => Err(Errno::INVALID),
    }
}

/// Gives the length of the next entry's name, or zero at the end.
fn read_directory(os: &mut Os, handle: u32, to: u32) -> Result<u32, Errno> {
    let listing = os.kernel.devices.listings.get_mut(&handle).ok_or(Errno::BAD_FILE)?;
    let Some(DirEntry { mut name, stat }) = listing.pop_front() else { return Ok(0) };
    name.truncate(LONGEST_NAME);
    os.write_string(to, &[status_bytes(os, &stat), name.clone()].concat());
    Ok(name.len().max(1) as u32)
}
