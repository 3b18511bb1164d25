//! The ISO 9660 file system, read as the console reads it: primary names only.

use super::DiscError;
use clock::DateTime;
use plugin_api::cdvd::{Cdvd, SECTOR_BYTES};
use std::collections::BTreeSet;
use std::ops::Range;

const DESCRIPTOR_SECTOR: u32 = 16;
const PRIMARY_DESCRIPTOR: &[u8] = b"\x01CD001";
/// Fields of the volume descriptor.
const LABEL: Range<usize> = 40..72;
const VOLUME_SECTORS: Range<usize> = 80..84;
const ROOT_RECORD: Range<usize> = 156..190;
/// Where the fields of a record start. The name follows its length.
const SECTOR_AT: usize = 2;
const BYTES_AT: usize = 10;
const DATE_AT: usize = 18;
const FLAGS_AT: usize = 25;
const NAME_LENGTH_AT: usize = 32;
const FOLDER_FLAG: u8 = 2;
/// Room for some 80,000 files in one folder.
const MAX_FOLDER_BYTES: u32 = 4 << 20;
/// The standard allows 8. Each name in a path costs the reading of a folder.
const MAX_PATH_NAMES: usize = 32;
/// The most sectors of folders that the search for a cut file reads.
const MAX_SEARCHED_SECTORS: u32 = 1 << 16;

/// A file or folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// The name as stored, with any version such as `;1`.
    pub name: Vec<u8>,
    /// Its first sector on the disc.
    pub sector: u32,
    /// Its length.
    pub bytes: u32,
    /// Whether it is a folder.
    pub is_folder: bool,
    /// When it was recorded, in the disc's own time zone.
    pub date: DateTime,
}

impl Record {
    fn parse(record: &[u8], base: u32) -> Option<Self> {
        let (fixed, rest) = record.split_first_chunk::<{ NAME_LENGTH_AT + 1 }>()?;
        let name = match rest.get(..fixed[NAME_LENGTH_AT].into())? {
            [0] => b".",
            [1] => b"..".as_slice(),
            name => name,
        };
        let [year, month, day, hour, minute, second] = *fixed[DATE_AT..].first_chunk()?;
        Some(Self {
            name: name.to_vec(),
            sector: u32::from_le_bytes(*fixed[SECTOR_AT..].first_chunk()?).checked_add(base)?,
            bytes: u32::from_le_bytes(*fixed[BYTES_AT..].first_chunk()?),
            is_folder: fixed[FLAGS_AT] & FOLDER_FLAG != 0,
            date: DateTime {
                spare: 0,
                second,
                minute,
                hour,
                day,
                month,
                year: 1900 + u16::from(year),
            },
        })
    }

    fn sectors(&self) -> u32 {
        self.bytes.div_ceil(SECTOR_BYTES as u32)
    }
}

/// The file system of one layer of a disc.
pub struct FileSystem<'a> {
    disc: &'a mut dyn Cdvd,
    /// The sector from which this layer's addresses count.
    base: u32,
    root: Record,
    label: String,
    /// The layer's length, by its own account.
    declared_sectors: u32,
    disc_sectors: u32,
}

impl<'a> FileSystem<'a> {
    /// Reads the volume descriptor of the first layer, or with `second_layer` of the second.
    pub fn open(disc: &'a mut dyn Cdvd, second_layer: bool) -> Result<Self, DiscError> {
        let shape = disc.disc().ok_or(DiscError::NoDisc)?;
        let base = if second_layer { shape.second_layer } else { 0 };
        let mut descriptor = [0; SECTOR_BYTES];
        disc.read(base.saturating_add(DESCRIPTOR_SECTOR), &mut descriptor)
            .map_err(DiscError::Read)?;
        if !descriptor.starts_with(PRIMARY_DESCRIPTOR) || (second_layer && base == 0) {
            return Err(DiscError::NoFileSystem);
        }
        let root = Record::parse(&descriptor[ROOT_RECORD], base).filter(|root| root.is_folder);
        Ok(Self {
            disc,
            base,
            root: Record {
                name: b"the root folder".to_vec(),
                ..root.ok_or(DiscError::Corrupt(DESCRIPTOR_SECTOR))?
            },
            label: printable(
                descriptor[LABEL].split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii(),
            ),
            declared_sectors: bytemuck::pod_read_unaligned(&descriptor[VOLUME_SECTORS]),
            disc_sectors: shape.sectors,
        })
    }

    /// The volume's name.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// Follows a path from the root. Either slash separates; letter case and versions are ignored.
    pub fn find(&mut self, path: &[u8]) -> Result<Option<Record>, DiscError> {
        let mut found = self.root.clone();
        let names = path.split(|byte| b"/\\".contains(byte)).filter(|name| !name.is_empty());
        if names.clone().count() > MAX_PATH_NAMES {
            return Ok(None);
        }
        for name in names {
            let mut children = self.list(&found)?.into_iter();
            match children
                .find(|child| bare_name(&child.name).eq_ignore_ascii_case(bare_name(name)))
            {
                Some(child) => found = child,
                None => return Ok(None),
            }
        }
        Ok(Some(found))
    }

    /// What a folder holds, `.` and `..` first. A file holds nothing.
    pub fn list(&mut self, folder: &Record) -> Result<Vec<Record>, DiscError> {
        let corrupt = DiscError::Corrupt(folder.sector);
        if !folder.is_folder {
            return Ok(Vec::new());
        } else if folder.bytes > MAX_FOLDER_BYTES {
            return Err(corrupt);
        }
        let mut records = Vec::new();
        for mut rest in self.read(folder, 0, folder.bytes)?.chunks(SECTOR_BYTES) {
            // No record crosses a sector's end, and zeros fill the gap.
            while let Some(&length @ 1..) = rest.first() {
                let record = rest.split_off(..usize::from(length));
                match record.and_then(|record| Record::parse(record, self.base)) {
                    Some(record) => records.push(record),
                    None => return Err(corrupt),
                }
            }
        }
        if records.is_empty() { Err(corrupt) } else { Ok(records) }
    }

    /// Up to `length` bytes of a file, from its sector `first`.
    pub fn read(&mut self, file: &Record, first: u32, length: u32) -> Result<Vec<u8>, DiscError> {
        self.check_whole(file)?;
        let length = length
            .min(file.bytes.saturating_sub(first.saturating_mul(SECTOR_BYTES as u32)))
            as usize;
        let mut data = vec![0; length.next_multiple_of(SECTOR_BYTES)];
        self.disc.read(file.sector.saturating_add(first), &mut data).map_err(DiscError::Read)?;
        data.truncate(length);
        Ok(data)
    }

    /// How many sectors the image lacks of the length that it declares. Lost padding is harmless,
    /// and people trim it on purpose; a file that is cut is an error.
    pub fn missing_sectors(&mut self) -> Result<u32, DiscError> {
        let missing = self.declared_sectors.saturating_sub(self.disc_sectors);
        let mut pending = if missing > 0 { vec![self.root.clone()] } else { Vec::new() };
        let (mut seen, mut searched) = (BTreeSet::new(), 0);
        while let Some(record) = pending.pop() {
            self.check_whole(&record)?;
            if record.is_folder && searched < MAX_SEARCHED_SECTORS && seen.insert(record.sector) {
                searched += record.sectors();
                pending.extend(self.list(&record)?);
            }
        }
        Ok(missing)
    }

    fn check_whole(&self, record: &Record) -> Result<(), DiscError> {
        let needed = u64::from(record.sector) + u64::from(record.sectors());
        if record.bytes > 0 && needed > self.disc_sectors.into() {
            let name = printable(bare_name(&record.name));
            return Err(DiscError::Truncated { name, sectors: self.disc_sectors, needed });
        }
        Ok(())
    }
}

/// A name without its version, or the dot that ends a name with no extension.
fn bare_name(name: &[u8]) -> &[u8] {
    // Street Fighter EX3 pads its paths with spaces.
    match name.split(|&byte| byte == b';').next().unwrap_or_default().trim_ascii_end() {
        name @ (b"." | b"..") => name,
        name => name.strip_suffix(b".").unwrap_or(name),
    }
}

/// Text from a disc, made safe for a terminal.
pub(super) fn printable(text: &[u8]) -> String {
    String::from_utf8_lossy(text).replace(char::is_control, "?")
}
