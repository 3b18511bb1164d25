//! `LoadModuleWithOption`, by which a program chooses where a module goes and how its file is read.

use super::load::Site;
use super::modload;
use crate::calls::Ioman;
use crate::iop::abi::KernelError::*;
use crate::iop::abi::{Call, OpenFlags, Reply};
use crate::iop::kernel::ioman::invoke;
use crate::iop::kernel::library::{CallResult, returns};
use crate::iop::kernel::step;
use crate::iop::os::{AllocMode, Os};

// The values of `position`.
const LOWEST: u8 = 0;
const HIGHEST: u8 = 1;
const AT_ADDRESS: u8 = 2;

/// A program's functions for reading a module, by their places in its `LDfilefunc`.
#[derive(Clone, Copy)]
enum FileFunc {
    BeforeOpen = 0,
    AfterOpen = 1,
    Close = 2,
    SetBufSize = 3,
    BeforeRead = 4,
    Read = 5,
    Getfsize = 7,
}

/// Whatever the access asked for, the file is read in one piece.
pub fn load_module_with_option(os: &mut Os, call: &mut Call) -> CallResult {
    use step::with_option::*;
    let [path, options, ..] = call.args;
    let [modes, distaddr, distoffset, functable, funcopt] = os.read_words(options);
    let [position, access, ..] = modes.to_le_bytes();
    let site = match position {
        LOWEST => Site::ANYWHERE,
        HIGHEST => Site::Block(AllocMode::Last),
        AT_ADDRESS => Site::at(distaddr, distoffset),
        _ => return Err(KE_ILLEGAL_POSITION),
    };
    KE_ILLEGAL_ACCESS.when(!matches!(access, 1 | 2 | 4))?;
    if functable == 0 {
        return modload::load_module(os, call, site);
    }

    let (result, [file, size, buffer, outcome, ..]) = (call.result, &mut call.locals);
    let (function, args, then) = match call.step {
        step::START => (FileFunc::BeforeOpen, [path, OpenFlags::O_RDONLY.bits(), 0], BEFORE_OPEN),
        BEFORE_OPEN => {
            return Ok(invoke(os, Ioman::open, &[path, OpenFlags::O_RDONLY.bits()], OPEN));
        }
        OPEN => {
            KE_NOFILE.when((result as i32) < 0)?;
            *file = result;
            (FileFunc::AfterOpen, [*file, 0, 0], AFTER_OPEN)
        }
        AFTER_OPEN => (FileFunc::Getfsize, [*file, 0, 0], GETFSIZE),
        GETFSIZE => {
            *size = result;
            (FileFunc::SetBufSize, [*file, *size, 0], SET_BUF_SIZE)
        }
        SET_BUF_SIZE => (FileFunc::BeforeRead, [*file, *size, 0], BEFORE_READ),
        BEFORE_READ => {
            let far_end = if position == HIGHEST { AllocMode::First } else { AllocMode::Last };
            *buffer = os.alloc_sys_memory(*size, far_end).unwrap_or(0);
            (FileFunc::Read, [*file, *buffer, if *buffer == 0 { 0 } else { *size }], READ)
        }
        READ => {
            let read = KE_NO_MEMORY.when(*buffer == 0).and(KE_FILEERR.when(result != *size));
            let loaded = read.and_then(|()| modload::load_module_buffer(os, *buffer, site));
            *outcome = loaded.unwrap_or_else(|error| error.word());
            os.free(*buffer);
            (FileFunc::Close, [*file, 0, 0], CLOSE)
        }
        CLOSE.. => return returns(*outcome),
    };
    let function = os.field(functable, function as u32);
    Ok(Reply::call(function, &[&[funcopt], &args[..]].concat(), then))
}
