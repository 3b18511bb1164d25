//! The disc's files: `cdrom0:`, `cdrom1:` for a second layer, and searching by name.

use std::io::SeekFrom;

use drive::SectorFormat;
use drive::disc::iso9660::Record;

use super::saved;
use crate::iop::module::*;

const SECTOR_BYTES: u32 = SectorFormat::Data as u32;
const MAX_OPEN_FILES: usize = 16;
const READ_AND_EXECUTE: u32 = 5;

#[derive(Clone, Copy)]
struct OpenFile {
    lsn: u32,
    size: u32,
    position: u32,
}

#[derive(Default)]
pub struct Cdrom {
    files: [Option<OpenFile>; MAX_OPEN_FILES],
    /// The sector in which the last read ended, which a console's driver would still have.
    cached_lsn: u32,
    /// The cycles that the read just made takes, on their way to [`FileSystem::read_time`].
    read_time: u64,
}

/// The `sceCdlFILE` that `sceCdSearchFile` gives: its LSN, its length, 16 bytes of name and its date.
pub fn search(peripherals: &mut Peripherals, path: &[u8], layer: u32) -> Option<Vec<u8>> {
    let record = find(peripherals, layer, path).ok()?;
    let mut name = [0; 16];
    name.iter_mut().take(15).zip(&record.name).for_each(|(place, &byte)| *place = byte);
    Some(
        [
            bytemuck::bytes_of(&[record.sector, record.bytes]),
            &name,
            bytemuck::bytes_of(&record.date),
        ]
        .concat(),
    )
}

fn find(peripherals: &mut Peripherals, layer: u32, path: &[u8]) -> Result<Record, Errno> {
    peripherals.drive.disc().ok_or(Errno::ENODEV)?;
    peripherals
        .drive
        .with_files(layer != 0, |files| files.find(path))
        .flatten()
        .ok_or(Errno::ENOENT)
}

fn stat(record: &Record) -> Stat {
    let date = bytemuck::cast(record.date);
    let kind = if record.is_folder { Stat::FIO_SO_IFDIR } else { Stat::FIO_SO_IFREG };
    Stat {
        mode: kind | READ_AND_EXECUTE,
        attributes: 0,
        size: record.bytes.into(),
        created: date,
        accessed: date,
        modified: date,
    }
}

impl Cdrom {
    fn file(&mut self, handle: u32) -> Result<&mut OpenFile, Errno> {
        self.files.get_mut(handle as usize).and_then(Option::as_mut).ok_or(Errno::EBADF)
    }

    pub fn save(&self) -> saved::Cdrom {
        let Self { files, cached_lsn, read_time: _ } = *self;
        let file = |OpenFile { lsn, size, position }| saved::OpenFile { lsn, size, position };
        saved::Cdrom { files: files.map(|it| it.map(file)), cached_lsn }
    }

    pub fn restore(saved::Cdrom { files, cached_lsn }: saved::Cdrom) -> Self {
        let file = |saved::OpenFile { lsn, size, position }| OpenFile { lsn, size, position };
        Self { files: files.map(|it| it.map(file)), cached_lsn, read_time: 0 }
    }
}

impl FileSystem for Cdrom {
    fn open(
        &mut self,
        peripherals: &mut Peripherals,
        unit: u32,
        path: &[u8],
        flags: OpenFlags,
    ) -> Result<u32, Errno> {
        if flags.contains(OpenFlags::O_CREAT) {
            return Err(Errno::EROFS);
        }
        let Record { sector, bytes, .. } = find(peripherals, unit, path)?;
        let handle = self.files.iter().position(Option::is_none).ok_or(Errno::EMFILE)?;
        self.files[handle] = Some(OpenFile { lsn: sector, size: bytes, position: 0 });
        Ok(handle as u32)
    }

    fn close(&mut self, _: &mut Peripherals, handle: u32) -> Result<(), Errno> {
        self.files.get_mut(handle as usize).and_then(Option::take).map(drop).ok_or(Errno::EBADF)
    }

    fn read(
        &mut self,
        peripherals: &mut Peripherals,
        handle: u32,
        length: u32,
    ) -> Result<Vec<u8>, Errno> {
        /// The EE's memory, so more than any honest read.
        const MAX_READ_BYTES: u32 = 32 << 20;
        let cached_lsn = self.cached_lsn;
        let file = self.file(handle)?;
        let length = length.min(file.size.saturating_sub(file.position)).min(MAX_READ_BYTES);
        let lsn = file.lsn.wrapping_add(file.position / SECTOR_BYTES);
        let offset = file.position % SECTOR_BYTES;
        let read = peripherals.drive.read_blocking(lsn, offset, length, lsn == cached_lsn);
        let (data, time) = read.map_err(|_| Errno::EIO)?;
        file.position += length;
        let end = lsn.wrapping_add((offset + length).div_ceil(SECTOR_BYTES));
        (self.read_time, self.cached_lsn) = (time, end.wrapping_sub(1));
        Ok(data)
    }

    fn seek(&mut self, _: &mut Peripherals, handle: u32, to: SeekFrom) -> Result<u32, Errno> {
        let file = self.file(handle)?;
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => u64::from(file.position).checked_add_signed(offset),
            // The console's driver counts a positive offset back from the end.
            SeekFrom::End(offset) => u64::from(file.size).checked_sub(offset.unsigned_abs()),
        };
        file.position = position.ok_or(Errno::EINVAL)?.min(file.size.into()) as u32;
        Ok(file.position)
    }

    fn list(
        &mut self,
        peripherals: &mut Peripherals,
        unit: u32,
        path: &[u8],
    ) -> Result<Vec<DirEntry>, Errno> {
        let folder = Some(find(peripherals, unit, path)?)
            .filter(|record| record.is_folder)
            .ok_or(Errno::ENOENT)?;
        let records = peripherals
            .drive
            .with_files(unit != 0, |files| files.list(&folder))
            .ok_or(Errno::EIO)?;
        Ok(records
            .into_iter()
            .map(|record| DirEntry { stat: stat(&record), name: record.name })
            .collect())
    }

    fn stat(
        &mut self,
        peripherals: &mut Peripherals,
        unit: u32,
        path: &[u8],
    ) -> Result<Stat, Errno> {
        find(peripherals, unit, path).map(|record| stat(&record))
    }

    fn read_time(&self, _bytes: u32) -> u64 {
        self.read_time
    }
}
