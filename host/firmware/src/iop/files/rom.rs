//! `rom0:`. It holds a version, two fonts, and for each built-in module a tiny IRX that starts it.

use std::collections::BTreeMap;
use std::io::SeekFrom;

use crate::rom::Directory;
use object::elf::{ELFCLASS32, ELFDATA2LSB, ELFMAG, EM_MIPS, EV_CURRENT, PT_LOAD};
use state::check;

use super::{fonts, saved, sought};
use crate::iop::abi::{Entry, jump_to};
use crate::iop::kernel::loader::irx::{FILE_TYPES, MODULE_HEADER, NO_IDENTITY};
use crate::iop::module::*;

const MAX_OPEN_FILES: u32 = 16;

/// Where a console's ROM has its directory, after the code that boots it.
const DIRECTORY: usize = 0x2740;

/// Where early programs read the console's region. The files end well before it.
const REGION_LETTER: usize = 0x7_FF52;

/// The `rom0:` device.
#[derive(Default)]
pub struct RomFiles {
    /// The letter in ROMVER that says where the console was sold.
    region: u8,
    /// By name.
    files: BTreeMap<String, Vec<u8>>,
    /// The name and position of each open file, by handle.
    open: BTreeMap<u32, (String, u64)>,
}

impl RomFiles {
    /// The ROM of a console whose modules start at these entries.
    pub fn new(region: u8, modules: &[(&str, Entry)]) -> Self {
        let stubs = modules.iter().map(|&(name, entry)| (name.into(), stub_module(entry)));
        // The version, the region, C for a consumer's console, and a date.
        let version = format!("0160{}C20010704\n\0", char::from(region));
        // The images with which the console's own programs restart the IOP have nothing to add.
        let image = Directory::pack(&[], &[]);
        let others = [
            ("ROMVER", version.as_bytes()),
            ("FONTM", &fonts::FONTM),
            ("KROM", &fonts::KROM),
            ("EELOADCNF", &image),
            ("OSDCNF", &image),
        ];
        let files = stubs.chain(others.map(|(name, contents)| (name.into(), contents.into())));
        Self { region, files: files.collect(), open: BTreeMap::new() }
    }

    /// The files themselves follow from the region.
    pub fn save(&self) -> saved::Rom {
        let Self { region, files: _, open } = self;
        let open = open.iter().map(|(&handle, (name, position))| saved::RomFile {
            handle,
            name: name.clone(),
            position: *position,
        });
        saved::Rom { region: *region, open: open.collect() }
    }

    pub fn restore(saved: saved::Rom, modules: &[(&str, Entry)]) -> Result<Self, state::Error> {
        check(saved.region.is_ascii_uppercase(), "region in ROMVER")?;
        let open = saved.open.into_iter().map(|file| (file.handle, (file.name, file.position)));
        Ok(Self { open: open.collect(), ..Self::new(saved.region, modules) })
    }

    /// The same files as they lie in a ROM.
    pub fn image(&self) -> Vec<u8> {
        let files = self.files.iter().map(|(name, contents)| (name.as_str(), contents.as_slice()));
        let mut image = Directory::pack(&[0; DIRECTORY], &files.collect::<Vec<_>>());
        image.resize(image.len().max(REGION_LETTER + 1), 0);
        image[REGION_LETTER] = self.region;
        image
    }

    fn contents(&self, name: &str) -> Result<&Vec<u8>, Errno> {
        self.files.get(name).ok_or(Errno::ENOENT)
    }

    /// An open file's contents and position.
    fn opened(&self, handle: u32) -> Result<(&Vec<u8>, u64), Errno> {
        let (name, position) = self.open.get(&handle).ok_or(Errno::EBADF)?;
        Ok((self.contents(name)?, *position))
    }

    fn move_to(&mut self, handle: u32, position: u64) {
        self.open.entry(handle).and_modify(|file| file.1 = position);
    }
}

fn name_in(path: &[u8]) -> String {
    String::from_utf8_lossy(path).trim_start_matches(['/', '\\']).into()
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
    Stat::undated(Stat::FIO_SO_IFREG | 0o5, contents.len() as u64)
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
            return Err(Errno::ENODEV);
        }
        if flags.contains(OpenFlags::O_WRONLY) {
            return Err(Errno::EROFS);
        }
        let name = name_in(path);
        self.contents(&name)?;
        let unused = (0..MAX_OPEN_FILES).find(|handle| !self.open.contains_key(handle));
        let handle = unused.ok_or(Errno::EMFILE)?;
        self.open.insert(handle, (name, 0));
        Ok(handle)
    }

    fn close(&mut self, _: &mut Peripherals, handle: u32) -> Result<(), Errno> {
        self.open.remove(&handle).map(drop).ok_or(Errno::EBADF)
    }

    fn read(&mut self, _: &mut Peripherals, handle: u32, length: u32) -> Result<Vec<u8>, Errno> {
        let (contents, position) = self.opened(handle)?;
        let rest = contents.get(position as usize..).unwrap_or_default();
        let bytes = rest[..rest.len().min(length as usize)].to_vec();
        self.move_to(handle, position + bytes.len() as u64);
        Ok(bytes)
    }

    fn seek(&mut self, _: &mut Peripherals, handle: u32, to: SeekFrom) -> Result<u32, Errno> {
        let (contents, position) = self.opened(handle)?;
        let position = sought(position, contents.len() as u64, to)?;
        self.move_to(handle, position);
        Ok(position as u32)
    }

    fn list(&mut self, _: &mut Peripherals, _: u32, _: &[u8]) -> Result<Vec<DirEntry>, Errno> {
        let files =
            self.files.iter().map(|(name, contents)| (name.as_bytes().into(), stat_of(contents)));
        Ok(files.map(|(name, stat)| DirEntry { name, stat }).collect())
    }

    fn stat(&mut self, _: &mut Peripherals, _: u32, path: &[u8]) -> Result<Stat, Errno> {
        Ok(stat_of(self.contents(&name_in(path))?))
    }
}
