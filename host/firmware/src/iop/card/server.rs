//! MCSERV and XMCSERV, which answer libmc.

use super::failure::{self, Failure, Result};
use super::folders::Summary;
use super::manager::{Access, Manager, Socket, seek_target};
use super::{EXTENDED_MCMAN_VERSION, EXTENDED_MCSERV_VERSION};
use crate::iop::ee_writer::EeWriter;
use crate::iop::kernel::sif::fetch_from_ee;
use crate::iop::module::*;
use bytemuck::{Pod, Zeroable};
use memcard::{BLOCK_PAGES, PAGE_BYTES};
use serde::{Deserialize, Serialize};

const SERVER: u32 = 0x8000_0400;
const REQUEST_BYTES: u32 = 2048;
const TRANSFER_BYTES: u32 = 8192;
/// Room for the record of a fetch in progress, which follows the transfer buffer.
const CLIENT_BYTES: u32 = 64;
const PATH_BYTES: usize = 1024;
/// Half a millisecond. Programs poll for the answer and expect it not to be instant.
const ANSWER_TIME: u64 = 150_000;

const ARRIVED: u32 = 0;
const DELAYED: u32 = 1;
const FETCHED: u32 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Function {
    Start,
    Info,
    Open,
    Close,
    Seek,
    Read,
    Write,
    Flush,
    ChangeFolder,
    List,
    Amend,
    Delete,
    Format,
    Unformat,
    SpareEntries,
    SetPriority,
    EraseBlock,
    ReadPage,
    WritePage,
}

impl Function {
    /// MCSERV's numbers run from 0x70. XMCSERV knows those and its own.
    fn of(number: u32) -> Option<Self> {
        Some(match number {
            0x70 | 0xFE => Self::Start,
            0x71 | 0x02 => Self::Open,
            0x72 | 0x03 => Self::Close,
            0x73 | 0x05 => Self::Read,
            0x74 | 0x06 => Self::Write,
            0x75 | 0x04 => Self::Seek,
            0x76 | 0x0D => Self::List,
            0x77 | 0x10 => Self::Format,
            0x78 | 0x01 => Self::Info,
            0x79 | 0x0F => Self::Delete,
            0x7A | 0x0A => Self::Flush,
            0x7B | 0x0C => Self::ChangeFolder,
            0x7C | 0x0E => Self::Amend,
            0x7D => Self::EraseBlock,
            0x7E => Self::ReadPage,
            0x7F => Self::WritePage,
            0x80 | 0x11 => Self::Unformat,
            0x12 => Self::SpareEntries,
            0x14 => Self::SetPriority,
            _ => return None,
        })
    }
}

/// The request of a function on an open file or a whole card.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Numbers {
    handle: u32,
    port: u32,
    slot: u32,
    size: u32,
    offset: u32,
    origin: u32,
    buffer: u32,
    /// Where the EE wants a record of further results.
    record: u32,
    /// The bytes to write that come before `buffer`, which is aligned.
    head: [u8; 16],
}

/// The request of a function on a path.
struct Named {
    socket: Socket,
    flags: u32,
    limit: u32,
    buffer: u32,
    path: Vec<u8>,
}

impl Named {
    fn of(request: &Request) -> Self {
        let [port, slot, flags, limit, buffer] = std::array::from_fn(|index| request.word(index));
        Self { socket: Socket::new(port, slot), flags, limit, buffer, path: request.string(20) }
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Server {
    extended: bool,
    /// Where data from the EE lands.
    transfer_buffer: u32,
    last_result: u32,
}

impl Server {
    pub fn start(&mut self, os: &mut Os, extended: bool) {
        if let Some(transfer_buffer) = os.allocate(TRANSFER_BYTES + CLIENT_BYTES) {
            *self = Self { extended, transfer_buffer, last_result: 0 };
            os.serve_rpc(SERVER, REQUEST_BYTES);
        }
    }

    pub fn rpc(&mut self, manager: &mut Manager, os: &mut Os, request: &mut Request) -> Reply {
        let Some(function) = Function::of(request.function) else { return Reply::Unimplemented };
        let is_extended = !(0x70..=0x80).contains(&request.function);
        if is_extended && !self.extended {
            // libmc tells the two servers apart by MCSERV's leaving the last result as it was.
            return Reply::words(&[self.last_result, 0, 0]);
        }
        if request.step == ARRIVED {
            return Reply::Delay { cycles: ANSWER_TIME, then: DELAYED };
        }
        let words: [u32; size_of::<Numbers>() / 4] =
            std::array::from_fn(|index| request.word(index));
        let numbers: Numbers = bytemuck::cast(words);
        let result = match function {
            Function::Write => match self.write(manager, os, request, &numbers) {
                Ok(Some(fetch)) => return fetch,
                finished => finished.map(|_| request.locals[0]),
            },
            Function::Amend if request.step == DELAYED => {
                return self.fetch(Named::of(request).buffer, size_of::<Summary>() as u32);
            }
            Function::WritePage if request.step == DELAYED => {
                return self.fetch(numbers.buffer & !15, PAGE_BYTES as u32 + 16);
            }
            _ => self.perform(manager, os, function, is_extended, &numbers, Named::of(request)),
        };
        self.last_result = failure::code(result);
        Reply::words(&[
            self.last_result,
            EXTENDED_MCSERV_VERSION.into(),
            EXTENDED_MCMAN_VERSION.into(),
        ])
    }

    fn perform(
        &self,
        manager: &mut Manager,
        os: &mut Os,
        function: Function,
        is_extended: bool,
        numbers: &Numbers,
        named: Named,
    ) -> Result<u32> {
        let (socket, handle) = (Socket::new(numbers.port, numbers.slot), numbers.handle);
        let Named { path, flags, .. } = &named;
        match function {
            Function::Start | Function::SetPriority | Function::Write => Ok(0),
            Function::Info => send_info(manager, os, socket, numbers.record, is_extended),
            Function::Open => {
                manager.open(os.peripherals(), named.socket, path, Access::from_bits_retain(*flags))
            }
            Function::Close => manager.close(handle),
            Function::Flush => manager.flush(handle),
            Function::Seek => manager.seek_file(
                os.peripherals(),
                handle,
                seek_target(numbers.offset, numbers.origin),
            ),
            Function::Read => {
                let data = manager.read_file(os.peripherals(), handle, numbers.size);
                let mut writer = EeWriter::new(numbers.buffer);
                writer.write(os, data.as_deref().unwrap_or_default());
                writer.finish(os, numbers.record, is_extended);
                Ok(data?.len() as u32)
            }
            Function::ChangeFolder => {
                let changed = manager.change_folder(os.peripherals(), named.socket, path);
                let mut current = changed.clone().unwrap_or_default();
                current.truncate(PATH_BYTES - 1);
                current.push(0);
                os.send_to_ee(named.buffer, &current);
                changed.map(|_| 0)
            }
            Function::List => {
                let summaries = manager.summaries(
                    os.peripherals(),
                    named.socket,
                    path,
                    *flags as u16 != 0,
                    named.limit,
                )?;
                if !summaries.is_empty() {
                    os.send_to_ee(named.buffer, bytemuck::cast_slice(&summaries));
                }
                Ok(summaries.len() as u32)
            }
            Function::Amend => {
                let summary = os.read_bytes(self.transfer_buffer, size_of::<Summary>() as u32);
                manager.amend(os.peripherals(), named.socket, path, &summary, *flags)
            }
            Function::Delete => manager.delete(os.peripherals(), named.socket, path),
            Function::SpareEntries => manager.spare_entries(os.peripherals(), named.socket, path),
            Function::Format | Function::Unformat => {
                manager.wipe(os.peripherals(), socket, function == Function::Format)
            }
            Function::EraseBlock => erase_block(os, socket, numbers.offset, numbers.origin),
            Function::ReadPage => {
                let page = socket.flash(os.peripherals())?.page(handle);
                let mut writer = EeWriter::new(numbers.buffer);
                writer.write(os, &page);
                writer.finish(os, numbers.record, false);
                Ok(0)
            }
            Function::WritePage => {
                let page =
                    os.read_bytes(self.transfer_buffer + numbers.buffer % 16, PAGE_BYTES as u32);
                socket.write_page(os.peripherals(), handle, &page)
            }
        }
    }

    /// Writes what has arrived, counting it in the request's first local, and asks for any more.
    fn write(
        &self,
        manager: &mut Manager,
        os: &mut Os,
        request: &mut Request,
        numbers: &Numbers,
    ) -> Result<Option<Reply>> {
        let head = numbers.head.get(..numbers.origin as usize).ok_or(Failure::Denied)?;
        let written = &mut request.locals[0];
        // The guest can change both the request and the count between two steps.
        let next_piece = |written: u32| {
            let fetched = written.saturating_sub(head.len() as u32);
            let left = numbers.size.saturating_sub(fetched);
            (numbers.buffer.wrapping_add(fetched), left.min(TRANSFER_BYTES))
        };
        let data = if request.step == FETCHED {
            os.read_bytes(self.transfer_buffer, next_piece(*written).1)
        } else {
            head.to_vec()
        };
        let count = manager.write_file(os.peripherals(), numbers.handle, &data)?;
        *written = written.saturating_add(count);
        let (address, length) = next_piece(*written);
        Ok((length > 0).then(|| self.fetch(address, length)))
    }

    fn fetch(&self, ee_address: u32, size: u32) -> Reply {
        let client = self.transfer_buffer + TRANSFER_BYTES;
        fetch_from_ee(client, ee_address, self.transfer_buffer, size, FETCHED)
    }
}

/// Sends the card's type and free space, and from XMCSERV whether it is formatted.
fn send_info(
    manager: &mut Manager,
    os: &mut Os,
    socket: Socket,
    address: u32,
    is_extended: bool,
) -> Result<u32> {
    const FORMATTED_WORD: usize = 36;
    let peripherals = os.peripherals();
    let result = manager.detect(peripherals, socket, is_extended);
    let mut record = vec![socket.card_type(peripherals), socket.free_clusters(peripherals)];
    if is_extended {
        record.resize(FORMATTED_WORD, 0);
        record.push(socket.volume(peripherals).is_ok().into());
    }
    os.send_to_ee(address, bytemuck::cast_slice(&record));
    result
}

/// Erases a block, and unless `fill` is -1 writes that byte all over it.
fn erase_block(os: &mut Os, socket: Socket, block: u32, fill: u32) -> Result<u32> {
    socket.erase_block(os.peripherals(), block)?;
    for page in (0..BLOCK_PAGES).filter(|_| fill != u32::MAX) {
        socket.write_page(
            os.peripherals(),
            block.wrapping_mul(BLOCK_PAGES) + page,
            &[fill as u8; PAGE_BYTES],
        )?;
    }
    Ok(0)
}
