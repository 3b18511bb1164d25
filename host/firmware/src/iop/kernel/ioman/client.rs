//! How the rest of the firmware uses the I/O manager.

use crate::iop::abi::{Call, KernelError, LibraryId, OpenFlags, PRIVATE, Reply};
use crate::iop::file_system::LARGEST_FILE;
use crate::iop::kernel::library::{Answer, give};
use crate::iop::os::Os;

pub const READ_WHOLE: u8 = PRIVATE;

/// The library's functions, by ordinal.
#[derive(Clone, Copy)]
pub enum Operation {
    Open = 4,
    Close,
    Read,
    Write,
    Seek,
    Control,
    Remove,
    MakeDirectory,
    RemoveDirectory,
    OpenDirectory,
    CloseDirectory,
    ReadDirectory,
    GetStatus,
    SetStatus,
    Format,
    AddDevice = 20,
    DeleteDevice,
    Rename = 25,
    ChangeDirectory,
    Sync,
    Mount,
    Unmount,
    LongSeek,
    ControlDevice,
    ControlFile = 34,
}

/// Calls a function of whichever module is the I/O manager now.
pub fn invoke(os: &Os, operation: Operation, args: &[u32], then: u32) -> Reply {
    let ordinal = operation as u8;
    Reply::call(
        os.find_export("ioman", ordinal).unwrap_or(LibraryId::Ioman.entry(ordinal)),
        args,
        then,
    )
}

/// Reads the file whose path is at `path`. At step `then`, [`take_whole_file`] has its bytes.
pub fn read_whole_file(path: u32, then: u32) -> Reply {
    Reply::call(LibraryId::Ioman.entry(READ_WHOLE), &[path], then)
}

/// The file that [`read_whole_file`] read, given that call's result.
pub fn take_whole_file(os: &mut Os, result: u32) -> Result<Vec<u8>, KernelError> {
    let file = os.kernel.threads.current_mut().map(|thread| std::mem::take(&mut thread.file));
    KernelError::NoFile.when(result == KernelError::NoFile.word())?;
    file.filter(|_| result == 0).ok_or(KernelError::File)
}

pub fn read_whole(os: &mut Os, call: &mut Call) -> Answer {
    const CHUNK: u32 = 0x4000;
    const OPENED: u32 = 1;
    const READ: u32 = 2;
    const CLOSED: u32 = 3;
    let [file, buffer, failed, ..] = &mut call.locals;
    let result = call.result as i32;
    match call.step {
        0 => {
            return Ok(invoke(
                os,
                Operation::Open,
                &[call.args[0], OpenFlags::READ.bits()],
                OPENED,
            ));
        }
        OPENED => {
            KernelError::NoFile.when(result < 0)?;
            (*file, *buffer) = (call.result, os.allocate(CHUNK).unwrap_or(0));
            *failed = u32::from(*buffer == 0);
        }
        READ if result > 0 => {
            let chunk = os.read_bytes(*buffer, call.result.min(CHUNK));
            os.kernel.threads.current_mut().ok_or(KernelError::File)?.file.extend(chunk);
            *failed = u32::from(os.kernel.threads.file_bytes() > LARGEST_FILE);
        }
        READ => *failed = u32::from(result < 0),
        _ => {
            os.free(*buffer);
            return KernelError::File.when(*failed != 0).and(give(0));
        }
    }
    if *failed != 0 || call.step == READ && result == 0 {
        return Ok(invoke(os, Operation::Close, &[*file], CLOSED));
    }
    Ok(invoke(os, Operation::Read, &[*file, *buffer, CHUNK], READ))
}
