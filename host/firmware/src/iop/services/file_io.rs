//! FILEIO: the server through which the EE uses the I/O manager, in the ROM's protocol.

use serde::{Deserialize, Serialize};

use crate::iop::kernel::ioman::{Operation, invoke};
use crate::iop::kernel::loader::modules;
use crate::iop::kernel::sif::fetch_from_ee;
use crate::iop::module::*;

const SERVER: u32 = 0x8000_0001;

/// The sbv patch for this module's faults writes into this much of its text, to no effect here.
const TEXT_SIZE: u32 = 0xD00;

/// The most bytes that go through the IOP's memory at a time.
const CHUNK: u32 = 0x4000;

/// Room ahead of the chunk for the record of a transfer from the EE.
const CLIENT_SIZE: u32 = 0x100;

/// EE cycles to wait before looking again whether the EE has taken what was sent.
const CATCH_UP_TIME: u64 = 30_000;

/// The server.
#[derive(Default, Serialize, Deserialize)]
pub struct FileIo {
    /// Where data passes through the IOP's memory.
    chunk: u32,
    /// The bytes of the running read before and after the quadwords that DMA can write.
    edges: [Vec<u8>; 2],
}

impl Module for FileIo {
    fn boot(&mut self, os: &mut Os) {
        modules::add_built_in(os, "FILEIO_service", 0x101, TEXT_SIZE);
        self.chunk = os.allocate_at_boot(CLIENT_SIZE + CHUNK) + CLIENT_SIZE;
        os.serve_rpc(SERVER, 0x500);
    }

    fn rpc(&mut self, os: &mut Os, request: &mut Request) -> Reply {
        use Operation::*;
        let buffer = request.buffer;
        let [first, second, third] = os.read_words(buffer);
        let (operation, args) = match request.function {
            0 => (Open, [buffer + 4, first, 0]),
            1 => (Close, [first, 0, 0]),
            2 => return self.read(os, request),
            3 => return self.write(os, request),
            4 => (Seek, [first, second, third]),
            5 => (Control, [first, second, buffer + 8]),
            6 => (Remove, [buffer, 0, 0]),
            7 => (MakeDirectory, [buffer, 0, 0]),
            8 => (RemoveDirectory, [buffer, 0, 0]),
            9 => (OpenDirectory, [buffer, 0, 0]),
            10 => (CloseDirectory, [first, 0, 0]),
            11 => (ReadDirectory, [first, self.chunk, 0]),
            12 => (GetStatus, [buffer + 4, self.chunk, 0]),
            13 => (SetStatus, [buffer + 4 + Stat::SIZE, buffer + 4, first]),
            14 => (Format, [buffer, 0, 0]),
            15 => (AddDevice, [first, 0, 0]),
            16 => (DeleteDevice, [buffer, 0, 0]),
            // The ROM's server has no version to give. Clients ask in order to find that out.
            super::GET_VERSION => return Reply::Data(super::ANY_VERSION.into()),
            _ => return Reply::Unimplemented,
        };
        if request.step == 0 {
            os.fill(self.chunk, DirEntry::SIZE.next_multiple_of(16), 0);
            return invoke(os, operation, &args, 1);
        }
        match operation {
            _ if (request.result as i32) < 0 => {}
            ReadDirectory => os.send_memory(self.chunk, second, DirEntry::SIZE, false),
            GetStatus => os.send_memory(self.chunk, first, Stat::SIZE, false),
            _ => {}
        }
        Reply::Return(request.result)
    }
}

impl FileIo {
    /// Sends whole quadwords straight to their place, and the bytes at either end in a record
    /// from which the EE copies them.
    fn read(&mut self, os: &mut Os, request: &mut Request) -> Reply {
        const HAVE_READ: u32 = 1;
        const WAITED: u32 = 2;
        let [file, to, size, record] = os.read_words(request.buffer);
        let size = (size as i32).max(0) as u32;
        let head = if size < 16 { size } else { to.wrapping_neg() % 16 };
        let [done, asked, ..] = &mut request.locals;
        let mut is_short = false;
        match request.step {
            0 => self.edges = Default::default(),
            HAVE_READ => {
                let got = (request.result as i32).clamp(0, *asked as i32) as u32;
                let whole = if *done < head { 0 } else { got / 16 * 16 };
                os.send_memory(self.chunk, to.wrapping_add(*done), whole, false);
                self.edges[usize::from(*done >= head)] =
                    os.read_bytes(self.chunk + whole, got - whole);
                *done += got;
                is_short = got < *asked;
            }
            _ => {}
        }
        if is_short || *done >= size {
            self.send_edges(os, record, to, *done);
            let failed = *done == 0 && (request.result as i32) < 0;
            return Reply::Return(if failed { request.result } else { *done });
        }
        if os.ee_is_behind() {
            return Reply::Delay { cycles: CATCH_UP_TIME, then: WAITED };
        }
        *asked = if *done < head { head } else { CHUNK.min(size - *done) };
        invoke(os, Operation::Read, &[file, self.chunk, *asked], HAVE_READ)
    }

    fn send_edges(&mut self, os: &mut Os, record: u32, to: u32, total: u32) {
        let [mut head, mut tail] = std::mem::take(&mut self.edges);
        let [head_size, tail_size] = [head.len() as u32, tail.len() as u32];
        let places = [head_size, tail_size, to, to.wrapping_add(total).wrapping_sub(tail_size)];
        head.resize(16, 0);
        tail.resize(16, 0);
        os.send_to_ee(record, &[bytemuck::bytes_of(&places), &head, &tail].concat());
    }

    /// Writes the bytes up to the first quadword from the request, and fetches the rest.
    fn write(&self, os: &mut Os, request: &mut Request) -> Reply {
        const WRITTEN: u32 = 1;
        const FETCHED: u32 = 2;
        let [file, from, size, head] = os.read_words(request.buffer);
        let size = (size as i32).max(0) as u32;
        let [done, asked, ..] = &mut request.locals;
        match request.step {
            0 if head != 0 => {
                *asked = head.min(size).min(16);
                return invoke(os, Operation::Write, &[file, request.buffer + 16, *asked], WRITTEN);
            }
            FETCHED => return invoke(os, Operation::Write, &[file, self.chunk, *asked], WRITTEN),
            WRITTEN if request.result == *asked => *done = done.wrapping_add(*asked),
            WRITTEN if (request.result as i32) < 0 && *done == 0 => return request.result.into(),
            WRITTEN => return done.wrapping_add((request.result as i32).max(0) as u32).into(),
            _ => {}
        }
        *asked = CHUNK.min(size.saturating_sub(*done));
        match *asked {
            0 => Reply::Return(*done),
            _ => {
                let client = self.chunk - CLIENT_SIZE;
                fetch_from_ee(client, from.wrapping_add(*done), self.chunk, *asked, FETCHED)
            }
        }
    }
}
