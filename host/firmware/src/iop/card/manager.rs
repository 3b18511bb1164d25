//! MCMAN's state, and its calls on whole cards and on open files.

use super::failure::{Failure, Result};
use super::folders::Listing;
use crate::iop::module::Peripherals;
use bitflags::bitflags;
use memcard::{Entry, Flash, Location, Mode, PAGE_BYTES, Volume};
use serde::{Deserialize, Serialize};
use std::io::SeekFrom;

const MAX_OPEN_FILES: usize = 3;
const PLAYSTATION_2_CARD: u32 = 2;

bitflags! {
    /// How a file is opened.
    #[derive(Clone, Copy, Serialize, Deserialize)]
    pub struct Access: u32 {
        const READ = 0x001;
        const WRITE = 0x002;
        /// Makes a folder, and opens nothing.
        const MAKE_FOLDER = 0x040;
        /// Makes the file, in place of any that is there.
        const CREATE = 0x200;
        const _ = !0;
    }
}

/// Where a card may be. With no multitap, only a port's first slot holds one.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Socket {
    pub port: usize,
    slot: u32,
}

impl Socket {
    pub fn new(port: u32, slot: u32) -> Self {
        Self { port: port as usize % 2, slot }
    }

    pub fn flash(self, peripherals: &mut Peripherals) -> Result<&Flash> {
        peripherals.ports.card(self.port).filter(|_| self.slot == 0).ok_or(Failure::NoCard)
    }

    pub fn flash_mut(self, peripherals: &mut Peripherals) -> Result<&mut Flash> {
        self.flash(peripherals)?;
        peripherals.ports.card_mut(self.port).ok_or(Failure::Faulty)
    }

    pub fn volume(self, peripherals: &mut Peripherals) -> Result<Volume<&Flash>> {
        Ok(Volume::mount(self.flash(peripherals)?)?)
    }

    pub fn volume_mut(self, peripherals: &mut Peripherals) -> Result<Volume<&mut Flash>> {
        Ok(Volume::mount(self.flash_mut(peripherals)?)?)
    }

    /// 2 for a PlayStation 2 card, and 0 for none.
    pub fn card_type(self, peripherals: &mut Peripherals) -> u32 {
        self.flash(peripherals).map_or(0, |_| PLAYSTATION_2_CARD)
    }

    pub fn free_clusters(self, peripherals: &mut Peripherals) -> u32 {
        self.volume(peripherals).map_or(0, |volume| volume.free_clusters())
    }

    pub fn write_page(self, peripherals: &mut Peripherals, page: u32, data: &[u8]) -> Result<u32> {
        let data: &[u8; PAGE_BYTES] = data.first_chunk().ok_or(Failure::Denied)?;
        self.flash_mut(peripherals)?.set_page(page, data);
        Ok(0)
    }

    pub fn erase_block(self, peripherals: &mut Peripherals, block: u32) -> Result<u32> {
        self.flash_mut(peripherals)?.erase_block(block.wrapping_mul(memcard::BLOCK_PAGES));
        Ok(0)
    }
}

#[derive(Serialize, Deserialize)]
struct OpenFile {
    socket: Socket,
    location: Location,
    access: Access,
    position: u32,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Manager {
    /// Whether it was loaded as XMCMAN.
    pub(super) extended: bool,
    /// Whether each port's card has been reported as new.
    detected: [bool; 2],
    pub(super) current_folders: [Location; 2],
    pub(super) listing: Listing,
    files: [Option<OpenFile>; MAX_OPEN_FILES],
}

impl Manager {
    /// Says whether the card is as it was. XMCMAN reports an unformatted one only while it is new.
    pub fn detect(
        &mut self,
        peripherals: &mut Peripherals,
        socket: Socket,
        extended: bool,
    ) -> Result<u32> {
        let is_formatted = Volume::mount(socket.flash(peripherals)?).is_ok();
        let is_new = !std::mem::replace(&mut self.detected[socket.port], true);
        match (is_formatted, is_new) {
            (true, true) => Err(Failure::Changed),
            (false, _) if is_new || !extended => Err(Failure::Unformatted),
            _ => Ok(0),
        }
    }

    /// Drops all that it knows of the card in a port.
    pub fn forget(&mut self, port: usize) {
        self.detected[port] = false;
        self.current_folders[port] = Location::ROOT;
        self.close_where(|file| file.socket.port == port);
    }

    /// Erases a card, and with `formatted` gives it an empty file system.
    pub fn wipe(
        &mut self,
        peripherals: &mut Peripherals,
        socket: Socket,
        formatted: bool,
    ) -> Result<u32> {
        let now = peripherals.time();
        let flash = socket.flash_mut(peripherals)?;
        *flash = Flash::erased(flash.shape());
        if formatted {
            memcard::format(flash, now);
        }
        self.current_folders[socket.port] = Location::ROOT;
        self.close_where(|file| file.socket == socket);
        Ok(0)
    }

    pub fn open(
        &mut self,
        peripherals: &mut Peripherals,
        socket: Socket,
        path: &[u8],
        mut access: Access,
    ) -> Result<u32> {
        let handle = self.files.iter().position(Option::is_none).ok_or(Failure::TooManyFiles)?;
        if access.contains(Access::MAKE_FOLDER) {
            return self.create(peripherals, socket, path, Mode::NEW_FOLDER, access).map(|_| 0);
        }
        access.set(Access::WRITE, access.intersects(Access::WRITE | Access::CREATE));
        let location = match self.find(peripherals, socket, path) {
            Ok((location, entry)) if entry.is_folder() || !access.contains(Access::CREATE) => {
                self.check_access(socket, location, &entry, access)?;
                location
            }
            Ok((location, entry)) => {
                self.check_access(socket, location, &entry, access)?;
                self.remove(peripherals, socket, location)?;
                self.create(peripherals, socket, path, Mode::NEW_FILE, access)?
            }
            Err(Failure::NotFound) if access.contains(Access::CREATE) => {
                self.create(peripherals, socket, path, Mode::NEW_FILE, access)?
            }
            Err(failure) => return Err(failure),
        };
        self.files[handle] = Some(OpenFile { socket, location, access, position: 0 });
        Ok(handle as u32)
    }

    pub fn close(&mut self, handle: u32) -> Result<u32> {
        self.files.get_mut(handle as usize).and_then(Option::take).map(|_| 0).ok_or(Failure::Denied)
    }

    pub fn close_all(&mut self) {
        self.close_where(|_| true);
    }

    /// Writes go straight to the card, so this only checks the handle.
    pub fn flush(&mut self, handle: u32) -> Result<u32> {
        self.file(handle, Access::empty()).map(|_| 0)
    }

    pub fn read_file(
        &mut self,
        peripherals: &mut Peripherals,
        handle: u32,
        length: u32,
    ) -> Result<Vec<u8>> {
        let file = self.file(handle, Access::READ)?;
        let data = file.socket.volume(peripherals)?.read(file.location, file.position, length)?;
        file.position += data.len() as u32;
        Ok(data)
    }

    pub fn write_file(
        &mut self,
        peripherals: &mut Peripherals,
        handle: u32,
        data: &[u8],
    ) -> Result<u32> {
        let (file, now) = (self.file(handle, Access::WRITE)?, peripherals.time());
        if !data.is_empty() {
            file.socket.volume_mut(peripherals)?.write(file.location, file.position, data, now)?;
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
        let file = self.file(handle, Access::empty())?;
        let position = match to {
            SeekFrom::Start(position) => position as i64,
            SeekFrom::Current(offset) => offset.saturating_add(file.position.into()),
            SeekFrom::End(offset) => offset.saturating_add(
                file.socket.volume(peripherals)?.entry(file.location)?.length.into(),
            ),
        };
        file.position = position.clamp(0, i32::MAX.into()) as u32;
        Ok(file.position)
    }

    /// Deletes an entry. Its place may be reused, so nothing may go on pointing at it.
    pub(super) fn remove(
        &mut self,
        peripherals: &mut Peripherals,
        socket: Socket,
        location: Location,
    ) -> Result<()> {
        let mut volume = socket.volume_mut(peripherals)?;
        let parent = volume.parent(location)?;
        volume.remove(location)?;
        self.close_where(|file| file.socket == socket && file.location == location);
        if self.current_folders[socket.port] == location {
            self.current_folders[socket.port] = parent;
        }
        Ok(())
    }

    fn create(
        &self,
        peripherals: &mut Peripherals,
        socket: Socket,
        path: &[u8],
        mode: Mode,
        access: Access,
    ) -> Result<Location> {
        let (folder, name) = split_path(path.strip_suffix(b"/").unwrap_or(path));
        let marks = Mode::from_bits_retain(access.bits() as u16)
            & (Mode::PLAYSTATION | Mode::POCKETSTATION);
        let entry = Entry::new(name, mode | marks, peripherals.time());
        let mut volume = socket.volume_mut(peripherals)?;
        let folder = volume.find(self.current_folders[socket.port], folder)?;
        Ok(volume.create(folder, &entry)?)
    }

    fn check_access(
        &self,
        socket: Socket,
        location: Location,
        entry: &Entry,
        access: Access,
    ) -> Result<()> {
        let writes_it = |file: &OpenFile| {
            (file.socket, file.location) == (socket, location)
                && file.access.contains(Access::WRITE)
        };
        let unwritable =
            !entry.mode.contains(Mode::WRITE) || self.files.iter().flatten().any(writes_it);
        let unreadable = !entry.mode.contains(Mode::READ);
        if (access.contains(Access::WRITE) && unwritable)
            || (access.contains(Access::READ) && unreadable)
        {
            return Err(Failure::Denied);
        }
        Ok(())
    }

    fn file(&mut self, handle: u32, needs: Access) -> Result<&mut OpenFile> {
        let file = self.files.get_mut(handle as usize).and_then(Option::as_mut);
        file.filter(|file| file.access.contains(needs)).ok_or(Failure::Denied)
    }

    fn close_where(&mut self, condition: impl Fn(&OpenFile) -> bool) {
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
        0 => SeekFrom::Start(offset.max(0) as u64),
        2 => SeekFrom::End(offset),
        _ => SeekFrom::Current(offset),
    }
}
