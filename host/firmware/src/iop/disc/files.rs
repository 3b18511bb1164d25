//! The disc's files: `cdrom0:`, `cdrom1:` for a second layer, and searching by name.

use crate::iop::module::*;
use drive::SectorFormat;
use drive::disc::iso9660::Record;
use serde::{Deserialize, Serialize};
use std::io::SeekFrom;

const SECTOR_BYTES: u32 = SectorFormat::Data as u32;
const MAX_OPEN_FILES: usize = 16;
const READ_AND_EXECUTE: u32 = 5;

#[derive(Serialize, Deserialize)]
struct OpenFile {
    sector: u32,
    bytes: u32,
    position: u32,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Files {
    open: [Option<OpenFile>; MAX_OPEN_FILES],
    /// The cycles that a sector of this disc takes.
    sector_time: u64,
    /// The cycles that the last read spent in getting to its first sector.
    seek_time: u64,
    /// The sector in which it ended, which a console's driver would still have.
    last_sector: u32,
}

/// What `sceCdSearchFile` gives for a path: its sector, its length, 16 bytes of name and its date.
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
    peripherals.drive.disc().ok_or(Errno::NO_DEVICE)?;
    peripherals
        .drive
        .with_files(layer != 0, |files| files.find(path))
        .flatten()
        .ok_or(Errno::NOT_FOUND)
}

fn stat(record: &Record) -> Stat {
    let date = bytemuck::cast(record.date);
    let kind = if record.is_folder { Stat::DIRECTORY } else { Stat::FILE };
    Stat {
        mode: kind | READ_AND_EXECUTE,
        attributes: 0,
        size: record.bytes.into(),
        created: date,
        accessed: date,
        modified: date,
    }
}

impl Files {
    fn file(&mut self, handle: u32) -> Result<&mut OpenFile, Errno> {
        self.open.get_mut(handle as usize).and_then(Option::as_mut).ok_or(Errno::BAD_FILE)
    }
}

impl FileSystem for Files {
    fn open(
        &mut self,
        peripherals: &mut Peripherals,
        unit: u32,
        path: &[u8],
        flags: OpenFlags,
    ) -> Result<u32, Errno> {
        if flags.contains(OpenFlags::CREATE) {
            return Err(Errno::READ_ONLY);
        }
        let Record { sector, bytes, .. } = find(peripherals, unit, path)?;
        let handle = self.open.iter().position(Option::is_none).ok_or(Errno::TOO_MANY_FILES)?;
        self.open[handle] = Some(OpenFile { sector, bytes, position: 0 });
        self.sector_time = peripherals.drive.read_time(1);
        Ok(handle as u32)
    }

    fn close(&mut self, _: &mut Peripherals, handle: u32) -> Result<(), Errno> {
        self.open.get_mut(handle as usize).and_then(Option::take).map(drop).ok_or(Errno::BAD_FILE)
    }

    fn read(
        &mut self,
        peripherals: &mut Peripherals,
        handle: u32,
        length: u32,
    ) -> Result<Vec<u8>, Errno> {
        /// The EE's memory, so more than any honest read.
        const MAX_READ_BYTES: u32 = 32 << 20;
        let last_sector = self.last_sector;
        let file = self.file(handle)?;
        let length = length.min(file.bytes.saturating_sub(file.position)).min(MAX_READ_BYTES);
        let (first, skipped) =
            (file.sector.wrapping_add(file.position / SECTOR_BYTES), file.position % SECTOR_BYTES);
        let count = (skipped + length).div_ceil(SECTOR_BYTES);
        let must_seek = length > 0 && first != last_sector;
        let seek_time = if must_seek { peripherals.drive.seek(first) } else { 0 };
        let sectors = peripherals.drive.read_many(first, count, SectorFormat::Data);
        let data = sectors.map_err(|_| Errno::IO)?[skipped as usize..][..length as usize].to_vec();
        file.position += length;
        (self.seek_time, self.last_sector) = (seek_time, first.wrapping_add(count).wrapping_sub(1));
        Ok(data)
    }

    fn seek(&mut self, _: &mut Peripherals, handle: u32, to: SeekFrom) -> Result<u32, Errno> {
        let file = self.file(handle)?;
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => u64::from(file.position).checked_add_signed(offset),
            // The console's driver counts a positive offset back from the end.
            SeekFrom::End(offset) => u64::from(file.bytes).checked_sub(offset.unsigned_abs()),
        };
        file.position = position.ok_or(Errno::INVALID)?.min(file.bytes.into()) as u32;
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
            .ok_or(Errno::NOT_FOUND)?;
        let records = peripherals
            .drive
            .with_files(unit != 0, |files| files.list(&folder))
            .ok_or(Errno::IO)?;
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

    fn read_time(&self, bytes: u32) -> u64 {
        self.seek_time + u64::from(bytes) * self.sector_time / u64::from(SECTOR_BYTES)
    }
}
