//! MCSERV and XMCSERV, which answer libmc.

use bytemuck::{Pod, Zeroable};
use memcard::{BLOCK_PAGES, PAGE_BYTES};
use state::check;

use super::directories::McTblGetDir;
use super::error::{self, McError, Result};
use super::files::{OpenMode, seek_target};
use super::mcman::{Mcman, XMCMAN_VERSION};
use super::slot::Slot;
use super::{MCSERV, saved};
use crate::calls::MCSERV_SERVER;
use crate::calls::McservFunction::{self, *};
use crate::iop::ee_writer::EeWriter;
use crate::iop::kernel::sif::fetch_from_ee;
use crate::iop::module::*;

const EXPORTS: u8 = 8;
const XMCSERV_VERSION: u16 = 0x208;
const REQUEST_BYTES: u32 = 2048;
const TRANSFER_BYTES: u32 = 8192;
/// Room for the record of a fetch in progress, which follows the transfer buffer.
const CLIENT_BYTES: u32 = 64;
const PATH_BYTES: usize = 1024;
/// Half a millisecond. Programs poll for the answer and expect it not to be instant.
const ANSWER_TIME: u64 = 150_000;

// The steps of a request.
const ARRIVED: u32 = 0;
const DELAYED: u32 = 1;
const FETCHED: u32 = 2;

/// `mcDescParam_t`: the request of a function on an open file or a whole card.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct DescParam {
    fd: u32,
    port: u32,
    slot: u32,
    size: u32,
    offset: u32,
    origin: u32,
    buffer: u32,
    /// Where the EE wants a record of further results.
    param: u32,
    /// The bytes to write that come before `buffer`, which is aligned.
    data: [u8; 16],
}

/// The request of a function on a path.
struct NameParam {
    slot: Slot,
    flags: u32,
    max_entries: u32,
    buffer: u32,
    path: Vec<u8>,
}

impl NameParam {
    fn of(request: &Request) -> Self {
        let [port, slot, flags, max_entries, buffer] =
            std::array::from_fn(|index| request.word(index));
        Self { slot: Slot::new(port, slot), flags, max_entries, buffer, path: request.string(20) }
    }
}

#[derive(Default)]
pub struct Mcserv {
    extended: bool,
    /// Where data from the EE lands.
    buffer: u32,
    last_result: u32,
}

impl Mcserv {
    pub fn load(&mut self, os: &mut Os, extended: bool) -> bool {
        if !os.export(MCSERV, "mcserv", 0x101, EXPORTS) {
            return false;
        }
        os.announce("mcserv", if extended { XMCSERV_VERSION } else { 0x101 });
        if let Some(buffer) = os.allocate(TRANSFER_BYTES + CLIENT_BYTES) {
            *self = Self { extended, buffer, last_result: 0 };
            os.serve_rpc(MCSERV_SERVER, REQUEST_BYTES);
        }
        true
    }

    pub fn rpc(&mut self, mcman: &mut Mcman, os: &mut Os, request: &mut Request) -> Reply {
        let function = match McservFunction::from_word(request.function) {
            None | Some(sceMcCheckBlock) => return Reply::Unimplemented,
            Some(function) => function,
        };
        if is_extended(function) && !self.extended {
            // libmc tells the two servers apart by MCSERV's leaving the last result as it was.
            return Reply::words(&[self.last_result, 0, 0]);
        }
        if request.step == ARRIVED {
            return Reply::Delay { cycles: ANSWER_TIME, then: DELAYED };
        }
        let words: [u32; size_of::<DescParam>() / 4] =
            std::array::from_fn(|index| request.word(index));
        let desc: DescParam = bytemuck::cast(words);
        // Three functions first fetch their data from the EE.
        let result = match function {
            sceMcWrite | sceMcWrite2 => match self.write(mcman, os, request, &desc) {
                Ok(Some(fetch)) => return fetch,
                finished => finished.map(|_| request.locals[0]),
            },
            sceMcSetFileInfo | sceMcSetFileInfo2 if request.step == DELAYED => {
                return self.fetch(NameParam::of(request).buffer, size_of::<McTblGetDir>() as u32);
            }
            sceMcWritePage if request.step == DELAYED => {
                return self.fetch(desc.buffer & !15, PAGE_BYTES as u32 + 16);
            }
            _ => self.perform(mcman, os, function, &desc, NameParam::of(request)),
        };
        self.last_result = error::code(result);
        Reply::words(&[self.last_result, XMCSERV_VERSION.into(), XMCMAN_VERSION.into()])
    }

    fn perform(
        &self,
        mcman: &mut Mcman,
        os: &mut Os,
        function: McservFunction,
        desc: &DescParam,
        name: NameParam,
    ) -> Result<u32> {
        let (slot, fd) = (Slot::new(desc.port, desc.slot), desc.fd);
        let NameParam { path, flags, .. } = &name;
        match function {
            sceMcGetInfo | sceMcGetInfo2 => {
                get_info(mcman, os, slot, desc.param, is_extended(function))
            }
            sceMcFormat | sceMcFormat2 => mcman.erase_card(os.peripherals(), slot, true),
            sceMcUnformat | sceMcUnformat2 => mcman.erase_card(os.peripherals(), slot, false),

            sceMcOpen | sceMcOpen2 => {
                mcman.open(os.peripherals(), name.slot, path, OpenMode::from_bits_retain(*flags))
            }
            sceMcClose | sceMcClose2 => mcman.close(fd),
            sceMcFlush | sceMcFlush2 => mcman.flush(fd),
            sceMcSeek | sceMcSeek2 => {
                mcman.seek_file(os.peripherals(), fd, seek_target(desc.offset, desc.origin))
            }
            sceMcRead | sceMcRead2 => {
                let data = mcman.read_file(os.peripherals(), fd, desc.size);
                let mut writer = EeWriter::new(desc.buffer);
                writer.write(os, data.as_deref().unwrap_or_default());
                writer.finish(os, desc.param, is_extended(function));
                Ok(data?.len() as u32)
            }

            sceMcChDir | sceMcChDir2 => {
                let changed = mcman.ch_dir(os.peripherals(), name.slot, path);
                let mut current = changed.clone().unwrap_or_default();
                current.truncate(PATH_BYTES - 1);
                current.push(0);
                os.send_to_ee(name.buffer, &current);
                changed.map(|_| 0)
            }
            sceMcGetDir | sceMcGetDir2 => {
                let resume = *flags as u16 != 0;
                let table =
                    mcman.get_dir(os.peripherals(), name.slot, path, resume, name.max_entries)?;
                if !table.is_empty() {
                    os.send_to_ee(name.buffer, bytemuck::cast_slice(&table));
                }
                Ok(table.len() as u32)
            }
            sceMcSetFileInfo | sceMcSetFileInfo2 => {
                let info = os.read_bytes(self.buffer, size_of::<McTblGetDir>() as u32);
                mcman.set_file_info(os.peripherals(), name.slot, path, &info, *flags)
            }
            sceMcDelete | sceMcDelete2 => mcman.delete(os.peripherals(), name.slot, path),
            sceMcGetEntSpace => mcman.get_ent_space(os.peripherals(), name.slot, path),

            sceMcEraseBlock => erase_block(os, slot, desc.offset, desc.origin),
            // These two have a page's number in place of `fd`.
            sceMcReadPage => {
                let page = slot.flash(os.peripherals())?.page(fd);
                let mut writer = EeWriter::new(desc.buffer);
                writer.write(os, &page);
                writer.finish(os, desc.param, false);
                Ok(0)
            }
            sceMcWritePage => {
                let page = os.read_bytes(self.buffer + desc.buffer % 16, PAGE_BYTES as u32);
                slot.write_page(os.peripherals(), fd, &page)
            }

            // The server is ready once loaded, and its work takes no time from other threads.
            sceMcInit | sceMcInit2 | mcChangeThreadPriority => Ok(0),
            // `rpc` has answered these.
            sceMcWrite | sceMcWrite2 | sceMcCheckBlock => Ok(0),
        }
    }

    /// Writes what has arrived, counting it in the request's first local, and asks for any more.
    fn write(
        &self,
        mcman: &mut Mcman,
        os: &mut Os,
        request: &mut Request,
        desc: &DescParam,
    ) -> Result<Option<Reply>> {
        let head = desc.data.get(..desc.origin as usize).ok_or(McError::DeniedPermit)?;
        let written = &mut request.locals[0];
        // The guest can change both the request and the count between two steps.
        let next_piece = |written: u32| {
            let fetched = written.saturating_sub(head.len() as u32);
            let left = desc.size.saturating_sub(fetched);
            (desc.buffer.wrapping_add(fetched), left.min(TRANSFER_BYTES))
        };
        let data = if request.step == FETCHED {
            os.read_bytes(self.buffer, next_piece(*written).1)
        } else {
            head.to_vec()
        };
        let count = mcman.write_file(os.peripherals(), desc.fd, &data)?;
        *written = written.saturating_add(count);
        let (address, length) = next_piece(*written);
        Ok((length > 0).then(|| self.fetch(address, length)))
    }

    fn fetch(&self, ee_address: u32, size: u32) -> Reply {
        let client = self.buffer + TRANSFER_BYTES;
        fetch_from_ee(client, ee_address, self.buffer, size, FETCHED)
    }

    pub fn save(&self) -> saved::Mcserv {
        let Self { extended, buffer, last_result } = *self;
        saved::Mcserv { extended, buffer, last_result }
    }

    pub fn restore(saved: saved::Mcserv) -> std::result::Result<Self, state::Error> {
        let saved::Mcserv { extended, buffer, last_result } = saved;
        check((buffer as usize) < iop::RAM_SIZE, "buffer in MCSERV")?;
        Ok(Self { extended, buffer, last_result })
    }
}

/// Whether only XMCSERV has the function.
fn is_extended(function: McservFunction) -> bool {
    !(sceMcInit as u8..=sceMcUnformat as u8).contains(&(function as u8))
}

/// Sends the card's type and free space, and from XMCSERV whether it is formatted.
fn get_info(
    mcman: &mut Mcman,
    os: &mut Os,
    slot: Slot,
    address: u32,
    is_extended: bool,
) -> Result<u32> {
    const FORMATTED_WORD: usize = 36;
    let peripherals = os.peripherals();
    let result = mcman.detect_card(peripherals, slot, is_extended);
    let mut record = vec![slot.card_type(peripherals), slot.free_clusters(peripherals)];
    if is_extended {
        record.resize(FORMATTED_WORD, 0);
        record.push(slot.volume(peripherals).is_ok().into());
    }
    os.send_to_ee(address, bytemuck::cast_slice(&record));
    result
}

/// Erases a block, and unless `fill` is -1 writes that byte all over it.
fn erase_block(os: &mut Os, slot: Slot, block: u32, fill: u32) -> Result<u32> {
    slot.erase_block(os.peripherals(), block)?;
    for page in (0..BLOCK_PAGES).filter(|_| fill != u32::MAX) {
        slot.write_page(
            os.peripherals(),
            block.wrapping_mul(BLOCK_PAGES) + page,
            &[fill as u8; PAGE_BYTES],
        )?;
    }
    Ok(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_keep_the_numbers_that_save_states_hold() {
        assert_eq!([ARRIVED, DELAYED, FETCHED], [0, 1, 2]);
    }
}
