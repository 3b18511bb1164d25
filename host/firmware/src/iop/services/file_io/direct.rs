//! The protocol of the ROM's FILEIO and of early discs, in which a call's result is its answer.

use super::Transfer;
use crate::iop::kernel::ioman::Operation::*;
use crate::iop::module::*;

pub fn serve(
    os: &mut Os,
    transfer: &mut Transfer,
    request: &mut Request,
    with_modes: bool,
) -> Reply {
    let (buffer, chunk) = (request.buffer, transfer.chunk);
    let [first, second, third, fourth] = os.read_words(buffer);
    let (operation, args) = match request.function {
        0 if with_modes => (Open, [buffer + 8, first, second]),
        0 => (Open, [buffer + 4, first, 0]),
        1 => (Close, [first, 0, 0]),
        2 => {
            let reply = transfer.read(os, request, buffer);
            if let Reply::Return(total) = reply {
                os.send_to_ee(fourth, &transfer.edge_record(second, total, 16));
            }
            return reply;
        }
        3 => return transfer.write(os, request, buffer),
        4 => (Seek, [first, second, third]),
        5 => (Control, [first, second, buffer + 8]),
        6 => (Remove, [buffer, 0, 0]),
        7 => (MakeDirectory, [buffer, 0, 0]),
        8 => (RemoveDirectory, [buffer, 0, 0]),
        9 => (OpenDirectory, [buffer, 0, 0]),
        10 => (CloseDirectory, [first, 0, 0]),
        11 => (ReadDirectory, [first, chunk, 0]),
        12 => (GetStatus, [buffer + 4, chunk, 0]),
        13 => (SetStatus, [buffer + 4 + Stat::SIZE, buffer + 4, first]),
        14 => (Format, [buffer, 0, 0]),
        15 => (AddDevice, [first, 0, 0]),
        16 => (DeleteDevice, [buffer, 0, 0]),
        _ => return Reply::Unimplemented,
    };
    let reply = transfer.simple(os, request, operation, &args);
    match (operation, &reply) {
        (ReadDirectory, Reply::Return(0..=0x7FFF_FFFF)) => {
            os.send_memory(chunk, second, DirEntry::SIZE, false)
        }
        (GetStatus, Reply::Return(0..=0x7FFF_FFFF)) => {
            os.send_memory(chunk, first, Stat::SIZE, false)
        }
        _ => {}
    }
    reply
}
