//! The `.nvm` file beside a ROM, which holds the drive's settings memory.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::{RomError, Roms, companion};
use drive::Preferences;
use drive::{Layout, MEMORY_BYTES};
use memcard::replace;

/// The ROM version from which the memory has its later layout.
const LATER_LAYOUT: u32 = 170;

/// The file, which need not exist until the guest changes a setting.
pub struct SettingsFile {
    path: PathBuf,
    pub(crate) layout: Layout,
    /// What was last read or written.
    pub(crate) contents: Vec<u8>,
}

impl SettingsFile {
    /// Reads the file that goes with the ROM at `path`. Without one, `preferences` are in force.
    pub fn beside(path: &Path, roms: &Roms, preferences: Preferences) -> Result<Self, RomError> {
        let is_later = roms.version().is_some_and(|version| version >= LATER_LAYOUT);
        let layout = if is_later { Layout::Later } else { Layout::First };
        let Some(path) = companion(path, "nvm") else {
            let named = Some(path.with_extension("nvm")).filter(|named| named != path);
            let path = named.unwrap_or_else(|| path.with_added_extension("nvm"));
            return Ok(Self { path, layout, contents: layout.new_memory(preferences) });
        };
        let read = || match fs::metadata(&path)?.len() == MEMORY_BYTES as u64 {
            true => fs::read(&path),
            false => Err(io::Error::other("a file of settings has 1,024 bytes")),
        };
        let contents = read().map_err(|error| RomError::Read(path.clone(), error))?;
        Ok(Self { path, layout, contents })
    }

    /// Replaces the file in one step if `memory` has changed. A ROM's folder may well be read-only.
    pub(crate) fn save(&mut self, memory: &[u8]) {
        if self.contents == memory {
            return;
        }
        memory.clone_into(&mut self.contents);
        if let Err(error) = replace(&self.path, |file| file.write_all(memory)) {
            tracing::warn!(
                "cannot keep the console's settings in {}: {error}",
                self.path.display()
            );
        }
    }
}
