//! How the rest of the firmware uses the I/O manager.

use crate::calls::Ioman;
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Call, LibraryId, OpenFlags, Reply};
use crate::iop::file_system::MAX_FILE_SIZE;
use crate::iop::kernel::library::{CallResult, returns};
use crate::iop::kernel::step;
use crate::iop::os::Os;

/// The private ordinal of [`read_whole`].
pub const READ_WHOLE: u8 = 200;

/// Calls a function of whichever module is the I/O manager now.
pub fn invoke(os: &Os, export: Ioman, args: &[u32], then: u32) -> Reply {
    let ordinal = export as u8;
    let function = os.find_export("ioman", ordinal).unwrap_or(LibraryId::Ioman.entry(ordinal));
    Reply::call(function, args, then)
}

/// Reads the file whose path is at `path`. At step `then`, [`take_whole_file`] has its bytes.
pub fn read_whole_file(path: u32, then: u32) -> Reply {
    Reply::call(LibraryId::Ioman.entry(READ_WHOLE), &[path], then)
}

/// The file that [`read_whole_file`] read, given that call's result.
pub fn take_whole_file(os: &mut Os, result: u32) -> Result<Vec<u8>, KernelError> {
    let file = os.kernel.threads.current_mut().map(|thread| std::mem::take(&mut thread.file));
    KE_NOFILE.when(result == KE_NOFILE.word())?;
    file.filter(|_| result == 0).ok_or(KE_FILEERR)
}

pub fn read_whole(os: &mut Os, call: &mut Call) -> CallResult {
    use step::read_whole::*;
    const CHUNK: u32 = 0x4000;
    let [file, buffer, failed, ..] = &mut call.locals;
    let result = call.result as i32;
    match call.step {
        step::START => {
            return Ok(invoke(
                os,
                Ioman::open,
                &[call.args[0], OpenFlags::O_RDONLY.bits()],
                OPENED,
            ));
        }
        OPENED => {
            KE_NOFILE.when(result < 0)?;
            (*file, *buffer) = (call.result, os.allocate(CHUNK).unwrap_or(0));
            *failed = u32::from(*buffer == 0);
        }
        READ if result > 0 => {
            let chunk = os.read_bytes(*buffer, call.result.min(CHUNK));
            os.kernel.threads.current_mut().ok_or(KE_FILEERR)?.file.extend(chunk);
            *failed = u32::from(os.kernel.threads.file_bytes() > MAX_FILE_SIZE);
        }
        READ => *failed = u32::from(result < 0),
        _ => {
            os.free(*buffer);
            return KE_FILEERR.when(*failed != 0).and(returns(0));
        }
    }
    if *failed != 0 || call.step == READ && result == 0 {
        return Ok(invoke(os, Ioman::close, &[*file], CLOSED));
    }
    Ok(invoke(os, Ioman::read, &[*file, *buffer, CHUNK], READ))
}
