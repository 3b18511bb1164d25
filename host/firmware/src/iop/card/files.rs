//! MCMAN's calls on open files.

use std::io::SeekFrom;

use bitflags::bitflags;
use memcard::{Entry, Location, Mode};
use state::check;

use super::error::{McError, Result};
use super::mcman::Mcman;
use super::saved;
use super::slot::Slot;
use crate::iop::abi::{SEEK_END, SEEK_SET};
use crate::iop::module::Peripherals;

bitflags! {
    /// How a file is opened.
    #[derive(Clone, Copy)]
    pub struct OpenMode: u32 {
        const READ = 0x001;
        const WRITE = 0x002;
        /// Makes a folder, and opens nothing.
        const CREATE_DIR = 0x040;
        /// Makes the file, in place of any that is there.
        const CREATE = 0x200;
        const _ = !0;
    }
}

pub struct OpenFile {
    pub slot: Slot,
    location: Location,
    access: OpenMode,
    position: u32,
}

impl OpenFile {
    pub fn save(&self) -> saved::OpenFile {
        let Self { slot: Slot { port, slot }, location, access, position } = *self;
        let location = save_location(location);
        saved::OpenFile { port: port as u32, slot, location, flags: access.bits(), position }
    }

    pub fn restore(saved: saved::OpenFile) -> std::result::Result<Self, state::Error> {
        let saved::OpenFile { port, slot, location, flags, position } = saved;
        check(port < 2 && position <= i32::MAX as u32, "open file on a memory card")?;
        Ok(Self {
            slot: Slot::new(port, slot),
            location: restore_location(location),
            access: OpenMode::from_bits_retain(flags),
            position,
        })
    }
}

pub fn save_location(Location { folder, index }: Location) -> saved::Location {
    saved::Location { cluster: folder, index }
}

pub fn restore_location(saved::Location { cluster, index }: saved::Location) -> Location {
    Location { folder: cluster, index }
}

impl Mcman {
    pub fn open(
        &mut self,
        peripherals: &mut Peripherals,
        slot: Slot,
        path: &[u8],
        mut access: OpenMode,
    ) -> Result<u32> {
        let handle = self.files.iter().position(Option::is_none).ok_or(McError::UpLimitHandle)?;
        if access.contains(OpenMode::CREATE_DIR) {
            return self.create(peripherals, slot, path, Mode::NEW_FOLDER, access).map(|_| 0);
        }
        access.set(OpenMode::WRITE, access.intersects(OpenMode::WRITE | OpenMode::CREATE));
        let location = match self.find(peripherals, slot, path) {
            Ok((location, entry)) if entry.is_folder() || !access.contains(OpenMode::CREATE) => {
                self.check_access(slot, location, &entry, access)?;
                location
            }
            Ok((location, entry)) => {
                self.check_access(slot, location, &entry, access)?;
                self.remove(peripherals, slot, location)?;
                self.create(peripherals, slot, path, Mode::NEW_FILE, access)?
            }
            Err(McError::NoEntry) if access.contains(OpenMode::CREATE) => {
                self.create(peripherals, slot, path, Mode::NEW_FILE, access)?
            }
            Err(error) => return Err(error),
        };
        self.files[handle] = Some(OpenFile { slot, location, access, position: 0 });
        Ok(handle as u32)
    }

    pub fn close(&mut self, handle: u32) -> Result<u32> {
        self.files
            .get_mut(handle as usize)
            .and_then(Option::take)
            .map(|_| 0)
            .ok_or(McError::DeniedPermit)
    }

    pub fn close_all(&mut self) {
        self.close_where(|_| true);
    }

    /// Writes go straight to the card, so this only checks the handle.
    pub fn flush(&mut self, handle: u32) -> Result<u32> {
        self.file(handle, OpenMode::empty()).map(|_| 0)
    }

    pub fn read_file(
        &mut self,
        peripherals: &mut Peripherals,
        handle: u32,
        length: u32,
    ) -> Result<Vec<u8>> {
        let file = self.file(handle, OpenMode::READ)?;
        let data = file.slot.volume(peripherals)?.read(file.location, file.position, length)?;
        file.position += data.len() as u32;
        Ok(data)
    }

    pub fn write_file(
        &mut self,
        peripherals: &mut Peripherals,
        handle: u32,
        data: &[u8],
    ) -> Result<u32> {
        let (file, now) = (self.file(handle, OpenMode::WRITE)?, peripherals.time());
        if !data.is_empty() {
            file.slot.volume_mut(peripherals)?.write(file.location, file.position, data, now)?;
            file.position += data.len() as u32;
        }
        Ok(data.len() as u32)
    }

    pub fn seek_file(
        &mut self,
        peripherals: &mut Peripherals,
        handle: u32,
        to: SeekFrom,
    ) -> Result<u32> {
        let file = self.file(handle, OpenMode::empty())?;
        let position = match to {
            SeekFrom::Start(position) => position as i64,
            SeekFrom::Current(offset) => offset.saturating_add(file.position.into()),
            SeekFrom::End(offset) => offset
                .saturating_add(file.slot.volume(peripherals)?.entry(file.location)?.length.into()),
        };
        file.position = position.clamp(0, i32::MAX.into()) as u32;
        Ok(file.position)
    }

    /// Deletes an entry. Its place may be reused, so nothing may go on pointing at it.
    pub(super) fn remove(
        &mut self,
        peripherals: &mut Peripherals,
        slot: Slot,
        location: Location,
    ) -> Result<()> {
        let mut volume = slot.volume_mut(peripherals)?;
        let parent = volume.parent(location)?;
        volume.remove(location)?;
        self.close_where(|file| file.slot == slot && file.location == location);
        if self.current_dirs[slot.port] == location {
            self.current_dirs[slot.port] = parent;
        }
        Ok(())
    }

    fn create(
        &self,
        peripherals: &mut Peripherals,
        slot: Slot,
        path: &[u8],
        mode: Mode,
        access: OpenMode,
    ) -> Result<Location> {
        let (folder, name) = split_path(path.strip_suffix(b"/").unwrap_or(path));
        let marks = Mode::from_bits_retain(access.bits() as u16)
            & (Mode::PLAYSTATION | Mode::POCKETSTATION);
        let entry = Entry::new(name, mode | marks, peripherals.time());
        let mut volume = slot.volume_mut(peripherals)?;
        let folder = volume.find(self.current_dirs[slot.port], folder)?;
        Ok(volume.create(folder, &entry)?)
    }

    fn check_access(
        &self,
        slot: Slot,
        location: Location,
        entry: &Entry,
        access: OpenMode,
    ) -> Result<()> {
        let writes_it = |file: &OpenFile| {
            (file.slot, file.location) == (slot, location) && file.access.contains(OpenMode::WRITE)
        };
        let unwritable =
            !entry.mode.contains(Mode::WRITE) || self.files.iter().flatten().any(writes_it);
        let unreadable = !entry.mode.contains(Mode::READ);
        if (access.contains(OpenMode::WRITE) && unwritable)
            || (access.contains(OpenMode::READ) && unreadable)
        {
            return Err(McError::DeniedPermit);
        }
        Ok(())
    }

    fn file(&mut self, handle: u32, needs: OpenMode) -> Result<&mut OpenFile> {
        let file = self.files.get_mut(handle as usize).and_then(Option::as_mut);
        file.filter(|file| file.access.contains(needs)).ok_or(McError::DeniedPermit)
    }

    pub(super) fn close_where(&mut self, condition: impl Fn(&OpenFile) -> bool) {
        for place in &mut self.files {
            place.take_if(|file| condition(file));
        }
    }
}

/// A path's folder, with its last slash, and its last name.
pub fn split_path(path: &[u8]) -> (&[u8], &[u8]) {
    path.split_at(path.iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1))
}

/// The position that a guest's offset and origin name.
pub fn seek_target(offset: u32, origin: u32) -> SeekFrom {
    let offset = i64::from(offset as i32);
    match origin {
        SEEK_SET => SeekFrom::Start(offset.max(0) as u64),
        SEEK_END => SeekFrom::End(offset),
        _ => SeekFrom::Current(offset),
    }
}
