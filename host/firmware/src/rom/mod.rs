//! A user's own ROM, in the files that dumping tools make.

mod nvm_file;
mod romdir;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub use nvm_file::NvmFile;
pub use romdir::Directory;

/// The bytes of each ROM that the console can address.
const ROM_BYTES: u32 = 4 << 20;
/// Some tools append the other ROMs to the main one.
const MAX_FILE_BYTES: u64 = 8 << 20;
/// The main ROM, the DVD player's, and the Chinese fonts'.
const BASES: [u32; 3] = [0x1FC0_0000, 0x1E00_0000, 0x1E40_0000];

/// Why a file cannot be booted.
#[derive(Debug, thiserror::Error)]
pub enum RomError {
    /// The host failed.
    #[error("cannot read the ROM {}: {}", .0.display(), .1)]
    Read(PathBuf, io::Error),
    /// It holds something else.
    #[error("{} is not a PlayStation 2 ROM: {}", .0.display(), .1)]
    NotARom(PathBuf, &'static str),
}

/// What is read at the addresses of the console's three ROMs.
#[derive(Clone, Debug, Default)]
pub struct Roms([Vec<u8>; 3]);

impl Roms {
    /// A main ROM alone.
    pub fn new(main: Vec<u8>) -> Self {
        Self([main, Vec::new(), Vec::new()])
    }

    /// Reads the main ROM at `path`, and any `.rom1` and `.rom2` beside it.
    pub fn open(path: &Path) -> Result<Self, RomError> {
        let main = read(path)?;
        let refusal = |cause| RomError::NotARom(path.to_owned(), cause);
        let directory = Directory::find(&main).ok_or_else(|| refusal("it has no ROMDIR"))?;
        directory.file("ROMVER").ok_or_else(|| refusal("it has no ROMVER"))?;
        let other = |extension| companion(path, extension).map_or(Ok(Vec::new()), |it| read(&it));
        Ok(Self([main, other("rom1")?, other("rom2")?]))
    }

    /// The ROM in which both processors start.
    pub fn main(&self) -> &[u8] {
        &self.0[0]
    }

    /// The main ROM's version, such as 160 for 1.60.
    pub fn version(&self) -> Option<u32> {
        let digits = Directory::find(self.main())?.file("ROMVER")?.get(..4)?;
        str::from_utf8(digits).ok()?.parse().ok()
    }

    /// The `N` bytes from a physical address on, with zeros where a ROM has ended.
    pub fn read<const N: usize>(&self, address: u32) -> [u8; N] {
        let found = BASES.iter().position(|&base| address.wrapping_sub(base) < ROM_BYTES);
        let rest = found.and_then(|rom| self.0[rom].get((address - BASES[rom]) as usize..));
        std::array::from_fn(|index| rest.and_then(|rest| rest.get(index)).copied().unwrap_or(0))
    }
}

fn read(path: &Path) -> Result<Vec<u8>, RomError> {
    let failure = |error| RomError::Read(path.to_owned(), error);
    let metadata = fs::metadata(path).map_err(failure)?;
    if !metadata.is_file() {
        return Err(RomError::NotARom(path.to_owned(), "it is not a regular file"));
    } else if metadata.len() > MAX_FILE_BYTES {
        return Err(RomError::NotARom(path.to_owned(), "it is larger than 8 MiB"));
    }
    let mut bytes = Vec::new();
    let file = File::open(path).map_err(failure)?;
    file.take(ROM_BYTES.into()).read_to_end(&mut bytes).map_err(failure)?;
    Ok(bytes)
}

/// The file that has `extension` after the ROM's own or in its place, in either letter case.
fn companion(path: &Path, extension: &str) -> Option<PathBuf> {
    let spellings = [extension.to_owned(), extension.to_uppercase()];
    let names =
        spellings.iter().flat_map(|it| [path.with_added_extension(it), path.with_extension(it)]);
    names.filter(|name| name != path).find(|name| name.is_file())
}
