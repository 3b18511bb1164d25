//! MCMAN and XMCMAN, the memory card driver: its state, its exports and its calls on whole cards.

use memcard::{BLOCK_PAGES, CARD_FLAGS, Flash, Location, PAGE_BYTES, Volume};

use super::directories::{Listing, McTblGetDir};
use super::error::{self, McError, Result};
use super::files::{OpenFile, OpenMode, restore_location, save_location, seek_target};
use super::slot::Slot;
use super::{MCMAN, saved};
use crate::calls::Mcman::{self as Export, *};
use crate::iop::module::*;

const EXPORTS: u8 = 54;
pub const XMCMAN_VERSION: u16 = 0x209;
const MAX_OPEN_FILES: usize = 3;
/// `McDataChecksum` gives three bytes of ECC for this many of data.
const ECC_CHUNK_BYTES: u32 = 128;

#[derive(Default)]
pub struct Mcman {
    /// Whether it was loaded as XMCMAN.
    extended: bool,
    /// Whether each port's card has been reported as new.
    detected: [bool; 2],
    pub(super) current_dirs: [Location; 2],
    pub(super) listing: Listing,
    pub(super) files: [Option<OpenFile>; MAX_OPEN_FILES],
}

impl Mcman {
    pub fn load(&mut self, os: &mut Os, extended: bool) -> bool {
        if !os.export(MCMAN, "mcman", if extended { 0x203 } else { 0x101 }, EXPORTS) {
            return false;
        }
        os.announce("mcman", if extended { XMCMAN_VERSION } else { 0x101 });
        os.add_device("mc", "Memory Card");
        self.extended = extended;
        true
    }

    pub fn call(&mut self, os: &mut Os, call: &Call) -> Reply {
        let [a0, a1, a2, a3, a4, a5, ..] = call.args;
        // Calls on a card take its port, its slot and perhaps a path. Calls on a file take its `fd`.
        let (slot, path, fd) = (Slot::new(a0, a1), os.read_string(a2), a0);
        let Ok(export) = Export::try_from(call.ordinal) else { return Reply::Unimplemented };
        let result = match export {
            McDetectCard => self.detect_card(os.peripherals(), slot, false),
            McDetectCard2 => self.detect_card(os.peripherals(), slot, true),
            McFormat => self.erase_card(os.peripherals(), slot, true),
            McUnformat => self.erase_card(os.peripherals(), slot, false),
            McGetFormat => Ok(if slot.volume(os.peripherals()).is_ok() { 1 } else { u32::MAX }),
            McGetFreeClusters => Ok(slot.free_clusters(os.peripherals())),
            McGetMcType => Ok(slot.card_type(os.peripherals())),
            McGetCardSpec => {
                slot.flash(os.peripherals()).map(|flash| flash.shape().pages()).map(|pages| {
                    os.write_u16(a2, PAGE_BYTES as u16);
                    os.write_u16(a3, BLOCK_PAGES as u16);
                    os.write_u32(a4, pages);
                    os.write_u8(a5, CARD_FLAGS);
                    0
                })
            }

            McOpen => self.open(os.peripherals(), slot, &path, OpenMode::from_bits_retain(a3)),
            McClose => self.close(fd),
            McCloseAll => {
                self.close_all();
                Ok(0)
            }
            McRead => self.read_file(os.peripherals(), fd, a2).map(|data| {
                os.write_bytes(a1, &data);
                data.len() as u32
            }),
            McWrite => {
                let data = os.read_bytes(a1, a2);
                self.write_file(os.peripherals(), fd, &data)
            }
            McSeek => self.seek_file(os.peripherals(), fd, seek_target(a1, a2)),
            McFlush => self.flush(fd),

            McGetDir => {
                self.get_dir(os.peripherals(), slot, &path, a3 as u16 != 0, a4).map(|table| {
                    os.write_bytes(a5, bytemuck::cast_slice(&table));
                    table.len() as u32
                })
            }
            McChDir => self.ch_dir(os.peripherals(), slot, &path).map(|path| {
                os.write_string(a3, &path);
                0
            }),
            McSetFileInfo => {
                let info = os.read_bytes(a3, size_of::<McTblGetDir>() as u32);
                self.set_file_info(os.peripherals(), slot, &path, &info, a4)
            }
            McDelete => self.delete(os.peripherals(), slot, &path),
            McGetEntSpace => self.get_ent_space(os.peripherals(), slot, &path),

            // XMCMAN's takes a slot before the block.
            McEraseBlock2 if self.extended => slot.erase_block(os.peripherals(), a2),
            McEraseBlock2 => Slot::new(a0, 0).erase_block(os.peripherals(), a1),
            McReadPage => slot.flash(os.peripherals()).map(|flash| flash.page(a2)).map(|page| {
                os.write_bytes(a3, &page);
                0
            }),
            McWritePage => {
                let page = os.read_bytes(a3, PAGE_BYTES as u32);
                slot.write_page(os.peripherals(), a2, &page)
            }
            McDataChecksum => {
                let ecc = memcard::page_ecc(&os.read_bytes(a0, ECC_CHUNK_BYTES));
                os.write_bytes(a1, &ecc[..3]);
                Ok(0)
            }

            // No block goes bad, and no PlayStation 1 card is ever inserted.
            McRetOnly | McReplaceBadBlock | McSetPS1CardFlag => Ok(0),
            _ => return Reply::Unimplemented,
        };
        Reply::Return(error::code(result))
    }

    /// Says whether the card is as it was. XMCMAN reports an unformatted one only while it is new.
    pub fn detect_card(
        &mut self,
        peripherals: &mut Peripherals,
        slot: Slot,
        extended: bool,
    ) -> Result<u32> {
        let is_formatted = Volume::mount(slot.flash(peripherals)?).is_ok();
        let is_new = !std::mem::replace(&mut self.detected[slot.port], true);
        match (is_formatted, is_new) {
            (true, true) => Err(McError::ChangedCard),
            (false, _) if is_new || !extended => Err(McError::NoFormat),
            _ => Ok(0),
        }
    }

    /// Drops all that it knows of the card in a port.
    pub fn forget(&mut self, port: usize) {
        self.detected[port] = false;
        self.current_dirs[port] = Location::ROOT;
        self.close_where(|file| file.slot.port == port);
    }

    /// Erases a card, and with `formatted` gives it an empty file system.
    pub fn erase_card(
        &mut self,
        peripherals: &mut Peripherals,
        slot: Slot,
        formatted: bool,
    ) -> Result<u32> {
        let now = peripherals.time();
        let flash = slot.flash_mut(peripherals)?;
        *flash = Flash::erased(flash.shape());
        if formatted {
            memcard::format(flash, now);
        }
        self.current_dirs[slot.port] = Location::ROOT;
        self.close_where(|file| file.slot == slot);
        Ok(0)
    }

    pub fn save(&self) -> saved::Mcman {
        let Self { extended, detected, current_dirs, ref listing, ref files } = *self;
        let Listing { path, next_index } = listing;
        saved::Mcman {
            extended,
            detected,
            current_dirs: current_dirs.map(save_location),
            listing: saved::Listing { path: path.clone(), next_index: *next_index },
            files: files.each_ref().map(|file| file.as_ref().map(OpenFile::save)),
        }
    }

    pub fn restore(saved: saved::Mcman) -> std::result::Result<Self, state::Error> {
        let saved::Listing { path, next_index } = saved.listing;
        let [first, second, third] =
            saved.files.map(|file| file.map(OpenFile::restore).transpose());
        Ok(Self {
            extended: saved.extended,
            detected: saved.detected,
            current_dirs: saved.current_dirs.map(restore_location),
            listing: Listing { path, next_index },
            files: [first?, second?, third?],
        })
    }
}
