//! The protocol of the FILEIO that discs bring from version 2.2 of Sony's libraries on. A call is
//! answered with "accepted". Its result goes to a buffer, and a command tells the EE to look.

use super::Transfer;
use crate::iop::kernel::ioman::Operation::*;
use crate::iop::module::*;

const RESULT_READY: u32 = 0x8000_0011;

/// A request begins with a semaphore to signal, and the address and size of its result.
const HEADER_SIZE: u32 = 12;

pub fn serve(os: &mut Os, transfer: &mut Transfer, request: &mut Request, results: u32) -> Reply {
    let (fields, chunk) = (request.buffer + HEADER_SIZE, transfer.chunk);
    let [first, second, third] = os.read_words(fields);
    let reply = match request.function {
        0 => transfer.simple(os, request, Open, [fields + 8, first, 0]),
        1 => transfer.simple(os, request, Close, [first, 0, 0]),
        2 => transfer.read(os, request, fields),
        3 => transfer.write(os, request, fields),
        4 => transfer.simple(os, request, Seek, [first, second, third]),
        6 => transfer.simple(os, request, Remove, [fields, 0, 0]),
        7 => transfer.simple(os, request, MakeDirectory, [fields + 4, 0, 0]),
        8 => transfer.simple(os, request, RemoveDirectory, [fields, 0, 0]),
        9 => transfer.simple(os, request, OpenDirectory, [fields, 0, 0]),
        10 => transfer.simple(os, request, CloseDirectory, [first, 0, 0]),
        11 => transfer.simple(os, request, ReadDirectory, [first, chunk, 0]),
        12 => transfer.simple(os, request, GetStatus, [fields + 4, chunk, 0]),
        other => {
            os.kernel.journal.unimplemented.note(format!("fileio {other:#04x}"));
            Errno::UNSUPPORTED.into()
        }
    };
    let Reply::Return(result) = reply else { return reply };
    let details = match request.function {
        2 => transfer.edge_record(second, result, 64),
        11 => {
            let name = os.read_bytes(chunk + Stat::SIZE, DirEntry::SIZE - Stat::SIZE);
            [&second.to_le_bytes()[..], &extended_status(os, chunk), &name].concat()
        }
        12 => [&first.to_le_bytes()[..], &extended_status(os, chunk)].concat(),
        _ => Vec::new(),
    };
    let [semaphore, address, size] = os.read_words(request.buffer);
    let summary = [semaphore, request.function, address, size, result];
    os.send_to_ee(results, &[bytemuck::bytes_of(&summary), &details[..]].concat());
    os.send_command(RESULT_READY, &[]);
    Reply::from(true)
}

/// The status at `address` in its later form, which is longer and has the mode bits of Unix.
fn extended_status(os: &Os, address: u32) -> Vec<u8> {
    let mode = os.read_u32(address);
    let kind = if mode & Stat::DIRECTORY != 0 { 0x1000 } else { 0x2000 };
    let mut status = os.read_bytes(address, Stat::SIZE);
    status[..4].copy_from_slice(&(kind | ((mode & 7) * 0o111)).to_le_bytes());
    status.resize(64, 0);
    status
}
