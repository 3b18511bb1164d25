//! `rom0:`. It holds a version, and for each built-in module a tiny IRX that starts it.

use std::collections::BTreeMap;
use std::io::SeekFrom;

use object::elf::{ELFCLASS32, ELFDATA2LSB, ELFMAG, EM_MIPS, EV_CURRENT, PT_LOAD};
use serde::{Deserialize, Serialize};

use super::sought;
use crate::iop::Options;
use crate::iop::entry::{Entry, jump_to};
use crate::iop::kernel::loader::irx::{FILE_TYPES, MODULE_HEADER, NO_IDENTITY};
use crate::iop::module::*;

const MOST_OPEN_FILES: u32 = 16;

/// The device.
#[derive(Default, Serialize, Deserialize)]
pub struct RomFiles {
    /// By name.
    files: BTreeMap<String, Vec<u8>>,
    /// The name and position of each open file, by handle.
    open: BTreeMap<u32, (String, u64)>,
}

impl RomFiles {
    /// The ROM of a console whose modules start at these entries.
    pub fn new(options: &Options, modules: &[(&str, Entry)]) -> Self {
        let stubs = modules.iter().map(|&(name, entry)| (name.into(), stub_module(entry)));
        // The version, the region, C for a consumer's console, and a date.
        let version = format!("0160{}C20010704\n\0", if options.pal { 'E' } else { 'A' });
        let files = stubs.chain([("ROMVER".into(), version.into_bytes())]).collect();
        Self { files, open: BTreeMap::new() }
    }

    fn find(&self, path: &[u8]) -> Result<(&String, &Vec<u8>), Errno> {
        let name = String::from_utf8_lossy(path);
        self.files.get_key_value(name.trim_start_matches(['/', '\\'])).ok_or(Errno::NOT_FOUND)
    }

    fn opened(&mut self, handle: u32) -> Result<(&[u8], &mut u64), Errno> {
        let (name, position) = self.open.get_mut(&handle).ok_or(Errno::BAD_FILE)?;
        Ok((self.files.get(name).ok_or(Errno::BAD_FILE)?, position))
    }
}

/// An IRX whose start function is a jump to `entry`.
fn stub_module(entry: Entry) -> Vec<u8> {
    const HEADERS: u32 = 52;
    const DESCRIPTION: u32 = HEADERS + 2 * 32;
    const TEXT: u32 = DESCRIPTION + 28;
    let pair = |low: u16, high: u16| u32::from(high) << 16 | u32::from(low);
    let class = u32::from_le_bytes([ELFCLASS32, ELFDATA2LSB, EV_CURRENT, 0]);
    let words: [&[u32]; 7] = [
        &[u32::from_le_bytes(ELFMAG), class, 0, 0, pair(FILE_TYPES[0], EM_MIPS), 1],
        &[0, HEADERS, 0, 0, pair(HEADERS as u16, 32), pair(2, 40), 0],
        &[MODULE_HEADER, DESCRIPTION, 0, 0, TEXT - DESCRIPTION, 0, 4, 4],
        &[PT_LOAD, TEXT, 0, 0, 16, 16, 7, 16],
        &[NO_IDENTITY, 0, 0, 16, 0, 0, 0],
        &[jump_to(entry.address()), 0],
        &[0, 0],
    ];
    words.concat().into_iter().flat_map(u32::to_le_bytes).collect()
}

fn stat_of(contents: &[u8]) -> Stat {
    Stat::undated(Stat::FILE | 0o5, contents.len() as u64)
}

impl Module for RomFiles {
    fn boot(&mut self, os: &mut Os) {
        os.add_device("rom", "ROM/Flash");
    }

    fn file_system(&mut self) -> Option<&mut dyn FileSystem> {
        Some(self)
    }
}

impl FileSystem for RomFiles {
    fn open(
        &mut self,
        _: &mut Peripherals,
        unit: u32,
        path: &[u8],
        flags: OpenFlags,
    ) -> Result<u32, Errno> {
        if unit != 0 {
            return Err(Errno::NO_DEVICE);
        }
        if flags.contains(OpenFlags::WRITE) {
            return Err(Errno::READ_ONLY);
        }
        let name = self.find(path)?.0.clone();
        let unused = (0..MOST_OPEN_FILES).find(|handle| !self.open.contains_key(handle));
        let handle = unused.ok_or(Errno::TOO_MANY_FILES)?;
        self.open.insert(handle, (name, 0));
        Ok(handle)
    }

    fn close(&mut self, _: &mut Peripherals, handle: u32) -> Result<(), Errno> {
        self.open.remove(&handle).map(drop).ok_or(Errno::BAD_FILE)
    }

    fn read(&mut self, _: &mut Peripherals, handle: u32, length: u32) -> Result<Vec<u8>, Errno> {
        let (contents, position) = self.opened(handle)?;
        let rest = contents.get(*position as usize..).unwrap_or_default();
        let bytes = rest[..rest.len().min(length as usize)].to_vec();
        *position += bytes.len() as u64;
        Ok(bytes)
    }

    fn seek(&mut self, _: &mut Peripherals, handle: u32, to: SeekFrom) -> Result<u32, Errno> {
        let (contents, position) = self.opened(handle)?;
        *position = sought(*position, contents.len() as u64, to)?;
        Ok(*position as u32)
    }

    fn list(&mut self, _: &mut Peripherals, _: u32, _: &[u8]) -> Result<Vec<DirEntry>, Errno> {
        let entry = |(name, contents): (&String, &Vec<u8>)| DirEntry {
            name: name.clone().into_bytes(),
            stat: stat_of(contents),
        };
        Ok(self.files.iter().map(entry).collect())
    }

    fn stat(&mut self, _: &mut Peripherals, _: u32, path: &[u8]) -> Result<Stat, Errno> {
        Ok(stat_of(self.find(path)?.1))
    }
}
