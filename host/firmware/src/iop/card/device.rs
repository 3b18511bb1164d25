//! Memory cards as the `mc0:` and `mc1:` devices.

use super::error::McError;
use super::files::OpenMode;
use super::mcman::Mcman;
use super::slot::Slot;
use crate::iop::module::*;
use memcard::{Entry, Mode};
use std::io::SeekFrom;

/// A unit's last bit is its port, and the rest its slot.
fn slot(unit: u32) -> Slot {
    Slot::new(unit, unit >> 1)
}

fn stat(entry: &Entry) -> Stat {
    // A card keeps read, write and execute in the opposite order.
    let permissions = [(Mode::READ, 4), (Mode::WRITE, 2), (Mode::EXECUTE, 1)];
    let granted = permissions.into_iter().filter(|&(flag, _)| entry.mode.contains(flag));
    let (kind, size) = if entry.is_folder() {
        (Stat::FIO_SO_IFDIR, 0)
    } else {
        (Stat::FIO_SO_IFREG, entry.length.into())
    };
    Stat {
        mode: granted.fold(kind, |mode, (_, bit)| mode | bit),
        attributes: entry.attribute,
        size,
        created: bytemuck::cast(entry.created),
        accessed: bytemuck::cast(entry.modified),
        modified: bytemuck::cast(entry.modified),
    }
}

impl FileSystem for Mcman {
    /// As on the console, creating a file always empties it, and the other flags mean nothing.
    fn open(
        &mut self,
        peripherals: &mut Peripherals,
        unit: u32,
        path: &[u8],
        flags: OpenFlags,
    ) -> Result<u32, Errno> {
        let access = OpenMode::from_bits_retain(flags.bits())
            & (OpenMode::READ | OpenMode::WRITE | OpenMode::CREATE);
        Ok(Mcman::open(self, peripherals, slot(unit), path, access)?)
    }

    fn close(&mut self, _: &mut Peripherals, handle: u32) -> Result<(), Errno> {
        Ok(Mcman::close(self, handle).map(drop)?)
    }

    fn read(
        &mut self,
        peripherals: &mut Peripherals,
        handle: u32,
        length: u32,
    ) -> Result<Vec<u8>, Errno> {
        Ok(self.read_file(peripherals, handle, length)?)
    }

    fn write(
        &mut self,
        peripherals: &mut Peripherals,
        handle: u32,
        data: &[u8],
    ) -> Result<u32, Errno> {
        Ok(self.write_file(peripherals, handle, data)?)
    }

    fn seek(
        &mut self,
        peripherals: &mut Peripherals,
        handle: u32,
        to: SeekFrom,
    ) -> Result<u32, Errno> {
        Ok(self.seek_file(peripherals, handle, to)?)
    }

    fn list(
        &mut self,
        peripherals: &mut Peripherals,
        unit: u32,
        path: &[u8],
    ) -> Result<Vec<DirEntry>, Errno> {
        let entries = self.entries(peripherals, slot(unit), path)?;
        Ok(entries
            .iter()
            .map(|(_, entry)| DirEntry { name: entry.name().to_vec(), stat: stat(entry) })
            .collect())
    }

    fn stat(
        &mut self,
        peripherals: &mut Peripherals,
        unit: u32,
        path: &[u8],
    ) -> Result<Stat, Errno> {
        Ok(stat(&self.find(peripherals, slot(unit), path)?.1))
    }

    fn remove(
        &mut self,
        peripherals: &mut Peripherals,
        unit: u32,
        path: &[u8],
    ) -> Result<(), Errno> {
        Ok(self.delete(peripherals, slot(unit), path).map(drop)?)
    }

    fn make_directory(
        &mut self,
        peripherals: &mut Peripherals,
        unit: u32,
        path: &[u8],
    ) -> Result<(), Errno> {
        match Mcman::open(self, peripherals, slot(unit), path, OpenMode::CREATE_DIR) {
            Err(McError::NoEntry) if self.find(peripherals, slot(unit), path).is_ok() => {
                Err(Errno::EEXIST)
            }
            result => Ok(result.map(drop)?),
        }
    }

    fn remove_directory(
        &mut self,
        peripherals: &mut Peripherals,
        unit: u32,
        path: &[u8],
    ) -> Result<(), Errno> {
        FileSystem::remove(self, peripherals, unit, path)
    }

    fn format(&mut self, peripherals: &mut Peripherals, unit: u32) -> Result<(), Errno> {
        Ok(self.erase_card(peripherals, slot(unit), true).map(drop)?)
    }
}
