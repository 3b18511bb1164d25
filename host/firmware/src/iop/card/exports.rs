//! MCMAN's exports, for other IOP modules.

use super::failure::Result;
use super::folders::Summary;
use super::manager::{Access, Manager, Socket, seek_target};
use crate::iop::module::*;
use memcard::{BLOCK_PAGES, CARD_FLAGS, PAGE_BYTES};

const DETECT: u8 = 5;
const OPEN: u8 = 6;
const CLOSE: u8 = 7;
const READ: u8 = 8;
const WRITE: u8 = 9;
const SEEK: u8 = 10;
const FORMAT: u8 = 11;
const LIST: u8 = 12;
const DELETE: u8 = 13;
const FLUSH: u8 = 14;
const CHANGE_FOLDER: u8 = 15;
const AMEND: u8 = 16;
const ERASE_BLOCK: u8 = 17;
const READ_PAGE: u8 = 18;
const WRITE_PAGE: u8 = 19;
const CHUNK_ECC: u8 = 20;
const DETECT_EXTENDED: u8 = 21;
const IS_FORMATTED: u8 = 22;
const SPARE_ENTRIES: u8 = 23;
const REPLACE_BAD_BLOCK: u8 = 24;
const CLOSE_ALL: u8 = 25;
const UNFORMAT: u8 = 36;
const START: u8 = 37;
const FREE_CLUSTERS: u8 = 38;
const CARD_TYPE: u8 = 39;
const ALLOW_PLAYSTATION_CARDS: u8 = 40;
const SPECIFICATION: u8 = 43;

/// An export's result, or `None` if it is not implemented.
pub fn call(manager: &mut Manager, os: &mut Os, call: &Call) -> Option<Result<u32>> {
    let [first, second, third, fourth, fifth, sixth, ..] = call.args;
    // Calls on a card take its port, its slot and perhaps a path. Calls on a file take its handle.
    let (socket, path, handle) = (Socket::new(first, second), os.read_string(third), first);
    Some(match call.ordinal {
        DETECT | DETECT_EXTENDED => {
            manager.detect(os.peripherals(), socket, call.ordinal == DETECT_EXTENDED)
        }
        OPEN => manager.open(os.peripherals(), socket, &path, Access::from_bits_retain(fourth)),
        CLOSE => manager.close(handle),
        READ => manager.read_file(os.peripherals(), handle, third).map(|data| {
            os.write_bytes(second, &data);
            data.len() as u32
        }),
        WRITE => {
            let data = os.read_bytes(second, third);
            manager.write_file(os.peripherals(), handle, &data)
        }
        SEEK => manager.seek_file(os.peripherals(), handle, seek_target(second, third)),
        FORMAT | UNFORMAT => manager.wipe(os.peripherals(), socket, call.ordinal == FORMAT),
        LIST => manager.summaries(os.peripherals(), socket, &path, fourth as u16 != 0, fifth).map(
            |summaries| {
                os.write_bytes(sixth, bytemuck::cast_slice(&summaries));
                summaries.len() as u32
            },
        ),
        DELETE => manager.delete(os.peripherals(), socket, &path),
        FLUSH => manager.flush(handle),
        CHANGE_FOLDER => manager.change_folder(os.peripherals(), socket, &path).map(|path| {
            os.write_string(fourth, &path);
            0
        }),
        AMEND => {
            let summary = os.read_bytes(fourth, size_of::<Summary>() as u32);
            manager.amend(os.peripherals(), socket, &path, &summary, fifth)
        }
        // XMCMAN's takes a slot before the block.
        ERASE_BLOCK if manager.extended => socket.erase_block(os.peripherals(), third),
        ERASE_BLOCK => Socket::new(first, 0).erase_block(os.peripherals(), second),
        READ_PAGE => socket.flash(os.peripherals()).map(|flash| flash.page(third)).map(|page| {
            os.write_bytes(fourth, &page);
            0
        }),
        WRITE_PAGE => {
            let page = os.read_bytes(fourth, PAGE_BYTES as u32);
            socket.write_page(os.peripherals(), third, &page)
        }
        CHUNK_ECC => {
            let code = memcard::page_ecc(&os.read_bytes(first, 128));
            os.write_bytes(second, &code[..3]);
            Ok(0)
        }
        IS_FORMATTED => Ok(if socket.volume(os.peripherals()).is_ok() { 1 } else { u32::MAX }),
        SPARE_ENTRIES => manager.spare_entries(os.peripherals(), socket, &path),
        CLOSE_ALL => {
            manager.close_all();
            Ok(0)
        }
        FREE_CLUSTERS => Ok(socket.free_clusters(os.peripherals())),
        CARD_TYPE => Ok(socket.card_type(os.peripherals())),
        SPECIFICATION => {
            socket.flash(os.peripherals()).map(|flash| flash.shape().pages()).map(|pages| {
                os.write_u16(third, PAGE_BYTES as u16);
                os.write_u16(fourth, BLOCK_PAGES as u16);
                os.write_u32(fifth, pages);
                os.write_u8(sixth, CARD_FLAGS);
                0
            })
        }
        // No block goes bad, and no PlayStation card is ever inserted.
        START | REPLACE_BAD_BLOCK | ALLOW_PLAYSTATION_CARDS => Ok(0),
        _ => return None,
    })
}
