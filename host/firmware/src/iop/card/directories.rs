//! MCMAN's calls on directories and their entries.

use super::error::{McError, Result};
use super::files::split_path;
use super::mcman::Mcman;
use super::slot::Slot;
use crate::iop::module::Peripherals;
use bitflags::bitflags;
use bytemuck::{Pod, Zeroable};
use clock::DateTime;
use memcard::{Entry, Location, Mode, NAME_BYTES};

/// `sceMcTblGetDir`: an entry as programs list it and change it.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct McTblGetDir {
    created: DateTime,
    modified: DateTime,
    bytes: u32,
    mode: Mode,
    reserved: u16,
    attribute: u32,
    application: u32,
    name: [u8; NAME_BYTES],
}

impl McTblGetDir {
    fn of(entry: &Entry) -> Self {
        let Entry { created, modified, mode, .. } = *entry;
        let bytes = if entry.is_folder() { 0 } else { entry.length };
        let name = std::array::from_fn(|index| entry.name().get(index).copied().unwrap_or(0));
        Self { created, modified, bytes, mode, name, ..Self::zeroed() }
    }
}

bitflags! {
    /// The parts of a [`McTblGetDir`] to apply.
    #[derive(Clone, Copy)]
    struct InfoFlags: u32 {
        const CREATED = 0x01;
        const MODIFIED = 0x02;
        const MODE = 0x04;
        const ATTRIBUTE = 0x08;
        const NAME = 0x10;
    }
}

/// An `McGetDir` that the program takes in several calls.
#[derive(Default)]
pub struct Listing {
    pub path: Vec<u8>,
    /// The index in the folder from which to go on. A count would skip names if the program
    /// deletes as it lists.
    pub next_index: u32,
}

impl Mcman {
    pub fn find(
        &self,
        peripherals: &mut Peripherals,
        slot: Slot,
        path: &[u8],
    ) -> Result<(Location, Entry)> {
        let volume = slot.volume(peripherals)?;
        let location = volume.find(self.current_dirs[slot.port], path)?;
        Ok((location, volume.entry(location)?))
    }

    /// What a folder holds, by index. All but the root begin with `.` and `..`.
    pub fn entries(
        &self,
        peripherals: &mut Peripherals,
        slot: Slot,
        path: &[u8],
    ) -> Result<Vec<(u32, Entry)>> {
        let volume = slot.volume(peripherals)?;
        let folder = volume.find(self.current_dirs[slot.port], path)?;
        let mut entries = Vec::new();
        if folder != Location::ROOT {
            for (index, name, location) in [(0, ".", folder), (1, "..", volume.parent(folder)?)] {
                let mut entry = volume.entry(location)?;
                entry.set_name(name.as_bytes());
                entries.push((index, entry));
            }
        }
        entries.extend(
            volume.list(folder)?.into_iter().map(|(location, entry)| (location.index, entry)),
        );
        Ok(entries)
    }

    /// Up to `limit` entries that match a path whose last name may have `*` and `?`. With
    /// `resume`, it goes on with the last listing instead.
    pub fn get_dir(
        &mut self,
        peripherals: &mut Peripherals,
        slot: Slot,
        path: &[u8],
        resume: bool,
        limit: u32,
    ) -> Result<Vec<McTblGetDir>> {
        if !resume {
            self.listing = Listing { path: path.to_vec(), next_index: 0 };
        }
        let (folder, pattern) = split_path(&self.listing.path);
        let mut entries = self.entries(peripherals, slot, folder)?;
        entries.retain(|(index, entry)| {
            *index >= self.listing.next_index
                && (*index < 2 || !entry.mode.contains(Mode::HIDDEN))
                && matches(pattern, entry.name())
        });
        entries.truncate((limit as i32).max(0) as usize);
        if let Some((index, _)) = entries.last() {
            self.listing.next_index = index + 1;
        }
        Ok(entries.iter().map(|(_, entry)| McTblGetDir::of(entry)).collect())
    }

    /// Enters a folder, and returns its absolute path.
    pub fn ch_dir(
        &mut self,
        peripherals: &mut Peripherals,
        slot: Slot,
        path: &[u8],
    ) -> Result<Vec<u8>> {
        let (location, entry) = self.find(peripherals, slot, path)?;
        if !entry.is_folder() {
            return Err(McError::NoEntry);
        }
        self.current_dirs[slot.port] = location;
        Ok(slot.volume(peripherals)?.path(location)?)
    }

    pub fn delete(
        &mut self,
        peripherals: &mut Peripherals,
        slot: Slot,
        path: &[u8],
    ) -> Result<u32> {
        let (location, entry) = self.find(peripherals, slot, path)?;
        if !entry.mode.contains(Mode::WRITE) {
            return Err(McError::DeniedPermit);
        }
        self.remove(peripherals, slot, location).map(|()| 0)
    }

    /// Changes the parts of an entry that `flags` names to those of the [`McTblGetDir`] in `info`.
    pub fn set_file_info(
        &self,
        peripherals: &mut Peripherals,
        slot: Slot,
        path: &[u8],
        info: &[u8],
        flags: u32,
    ) -> Result<u32> {
        let info: McTblGetDir =
            bytemuck::try_pod_read_unaligned(info).map_err(|_| McError::DeniedPermit)?;
        let (location, mut entry) = self.find(peripherals, slot, path)?;
        let permissions = Mode::READ | Mode::WRITE | Mode::EXECUTE | Mode::COPY_PROTECTED;
        let changeable = permissions | Mode::PLAYSTATION | Mode::POCKETSTATION;
        let changes = InfoFlags::from_bits_truncate(flags);
        if changes.contains(InfoFlags::CREATED) {
            entry.created = info.created;
        }
        if changes.contains(InfoFlags::MODIFIED) {
            entry.modified = info.modified;
        }
        if changes.contains(InfoFlags::MODE) {
            entry.mode = (entry.mode - changeable) | (info.mode & changeable);
        }
        if changes.contains(InfoFlags::ATTRIBUTE) {
            entry.attribute = info.attribute;
        }
        if changes.contains(InfoFlags::NAME) {
            entry.set_name(info.name.split(|&byte| byte == 0).next().unwrap_or_default());
        }
        slot.volume_mut(peripherals)?.amend(location, &entry)?;
        Ok(0)
    }

    pub fn get_ent_space(
        &self,
        peripherals: &mut Peripherals,
        slot: Slot,
        path: &[u8],
    ) -> Result<u32> {
        let (folder, _) = self.find(peripherals, slot, path)?;
        Ok(slot.volume(peripherals)?.spare_entries(folder)?)
    }
}

/// Whether a name fits a pattern. It never backtracks, so no pattern can stall it.
fn matches(pattern: &[u8], name: &[u8]) -> bool {
    const MAX_PATTERN: usize = 128;
    if pattern.len() > MAX_PATTERN {
        return false;
    }
    // Which beginnings of the name fit the pattern so far, by length.
    let mut fits: Vec<bool> = (0..=name.len()).map(|length| length == 0).collect();
    for &wanted in pattern {
        let fits_with = |length: usize| match wanted {
            b'*' => fits[..=length].contains(&true),
            _ => length > 0 && fits[length - 1] && (wanted == b'?' || wanted == name[length - 1]),
        };
        fits = (0..=name.len()).map(fits_with).collect();
    }
    fits[name.len()]
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn stars_match_any_run_and_question_marks_one_byte() {
        let fitting = |pattern: &str| {
            ["", "icon.sys", "BASLUS-1"].map(|name| matches(pattern.as_bytes(), name.as_bytes()))
        };
        assert_eq!(fitting("*"), [true, true, true]);
        assert_eq!(fitting(&"*".repeat(1 << 20)), [false, false, false]);
        assert_eq!(fitting("B?SLUS*"), [false, false, true]);
        assert_eq!(fitting("*.s*s"), [false, true, false]);
        assert_eq!(fitting("ICON.SYS"), [false, false, false]);
    }
}
