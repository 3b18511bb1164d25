//! The protocol of the ROM's FILEIO and of early discs, in which a call's result is its answer.

use super::Transfer;
use crate::calls::FileioFunction::{self, *};
use crate::calls::Ioman;
use crate::iop::module::*;

pub fn serve(
    os: &mut Os,
    transfer: &mut Transfer,
    request: &mut Request,
    with_modes: bool,
) -> Reply {
    let (buffer, chunk) = (request.buffer, transfer.chunk);
    let [first, second, third, fourth] = os.read_words(buffer);
    let Some(function) = FileioFunction::from_word(request.function) else {
        return Reply::Unimplemented;
    };
    let (export, args) = match function {
        FIO_F_OPEN if with_modes => (Ioman::open, [buffer + 8, first, second]),
        FIO_F_OPEN => (Ioman::open, [buffer + 4, first, 0]),
        FIO_F_CLOSE => (Ioman::close, [first, 0, 0]),
        FIO_F_READ => {
            let reply = transfer.read(os, request, buffer);
            if let Reply::Return(total) = reply {
                os.send_to_ee(fourth, &transfer.read_data(second, total, 16));
            }
            return reply;
        }
        FIO_F_WRITE => return transfer.write(os, request, buffer),
        FIO_F_LSEEK => (Ioman::lseek, [first, second, third]),
        FIO_F_IOCTL => (Ioman::ioctl, [first, second, buffer + 8]),
        FIO_F_REMOVE => (Ioman::remove, [buffer, 0, 0]),
        FIO_F_MKDIR => (Ioman::mkdir, [buffer, 0, 0]),
        FIO_F_RMDIR => (Ioman::rmdir, [buffer, 0, 0]),
        FIO_F_DOPEN => (Ioman::dopen, [buffer, 0, 0]),
        FIO_F_DCLOSE => (Ioman::dclose, [first, 0, 0]),
        FIO_F_DREAD => (Ioman::dread, [first, chunk, 0]),
        FIO_F_GETSTAT => (Ioman::getstat, [buffer + 4, chunk, 0]),
        FIO_F_CHSTAT => (Ioman::chstat, [buffer + 4 + Stat::SIZE, buffer + 4, first]),
        FIO_F_FORMAT => (Ioman::format, [buffer, 0, 0]),
        FIO_F_ADDDRV => (Ioman::AddDrv, [first, 0, 0]),
        FIO_F_DELDRV => (Ioman::DelDrv, [buffer, 0, 0]),
        _ => return Reply::Unimplemented,
    };
    let reply = transfer.forward(os, request, export, &args);
    match (function, &reply) {
        (FIO_F_DREAD, Reply::Return(0..=0x7FFF_FFFF)) => {
            os.send_memory(chunk, second, DirEntry::SIZE, false)
        }
        (FIO_F_GETSTAT, Reply::Return(0..=0x7FFF_FFFF)) => {
            os.send_memory(chunk, first, Stat::SIZE, false)
        }
        _ => {}
    }
    reply
}
