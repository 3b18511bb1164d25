//! The `.nvm` file beside a ROM, which holds the Mechacon's NVM.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use drive::{Nvm, NvmLayout, OsdConfig};
use memcard::replace;

use super::{RomError, Roms, companion};

/// The ROM version from which the NVM has its later layout.
const LATER_LAYOUT: u32 = 170;

/// The file, which need not exist until the guest changes a setting.
pub struct NvmFile {
    path: PathBuf,
    /// What was last read or written.
    pub(crate) nvm: Nvm,
}

impl NvmFile {
    /// Reads the file that goes with the ROM at `path`. Without one, `config` is in force.
    pub fn beside(path: &Path, roms: &Roms, config: OsdConfig) -> Result<Self, RomError> {
        let is_later = roms.version().is_some_and(|version| version >= LATER_LAYOUT);
        let layout = if is_later { NvmLayout::Later } else { NvmLayout::First };
        let Some(path) = companion(path, "nvm") else {
            let named = Some(path.with_extension("nvm")).filter(|named| named != path);
            let path = named.unwrap_or_else(|| path.with_added_extension("nvm"));
            return Ok(Self { path, nvm: Nvm::new(layout, config) });
        };
        let bytes = read(&path).map_err(|error| RomError::Read(path.clone(), error))?;
        Ok(Self { path, nvm: Nvm::from_bytes(layout, bytes) })
    }

    /// Replaces the file in one step if `nvm` has changed. A ROM's folder may well be read-only.
    pub(crate) fn save(&mut self, nvm: &Nvm) {
        if self.nvm.bytes() == nvm.bytes() {
            return;
        }
        self.nvm = nvm.clone();
        if let Err(error) = replace(&self.path, |file| file.write_all(nvm.bytes())) {
            tracing::warn!(
                "cannot keep the console's settings in {}: {error}",
                self.path.display()
            );
        }
    }
}

fn read(path: &Path) -> io::Result<[u8; Nvm::BYTES]> {
    let wrong_size = || io::Error::other("a file of settings has 1,024 bytes");
    if fs::metadata(path)?.len() != Nvm::BYTES as u64 {
        return Err(wrong_size());
    }
    fs::read(path)?.try_into().map_err(|_| wrong_size())
}
