//! The calls of `modload` by which a program chooses where a module goes, and how its file is read.

use super::modload;
use super::modules::Site;
use crate::iop::abi::KernelError::*;
use crate::iop::abi::{Call, OpenFlags, Reply};
use crate::iop::kernel::ioman::{Operation, invoke};
use crate::iop::kernel::library::{Answer, give};
use crate::iop::os::{Os, Placement};

/// A program's functions for reading a module, by their places in its table.
#[derive(Clone, Copy)]
enum Reader {
    BeforeOpen = 0,
    AfterOpen = 1,
    Close = 2,
    SetBufferSize = 3,
    BeforeRead = 4,
    Read = 5,
    Size = 7,
}

/// `LoadModuleWithOption`. Whatever the access asked for, the file is read in one piece.
pub fn load_with_options(os: &mut Os, call: &mut Call) -> Answer {
    let [path, options, ..] = call.args;
    let [modes, address, offset, readers, context] = os.read_words(options);
    let [position, access, ..] = modes.to_le_bytes();
    let site = match position {
        0 => Site::ANYWHERE,
        1 => Site::Block(Placement::Highest),
        2 => Site::at(address, offset),
        _ => return Err(IllegalPosition),
    };
    IllegalAccess.when(!matches!(access, 1 | 2 | 4))?;
    if readers == 0 {
        return modload::load_file(os, call, site);
    }

    // Each step makes one call.
    const CLOSED: u32 = 8;
    let (result, [file, size, buffer, outcome, ..]) = (call.result, &mut call.locals);
    let (reader, args) = match call.step {
        0 => (Reader::BeforeOpen, [path, OpenFlags::READ.bits(), 0]),
        1 => return Ok(invoke(os, Operation::Open, &[path, OpenFlags::READ.bits()], 2)),
        2 => {
            NoFile.when((result as i32) < 0)?;
            *file = result;
            (Reader::AfterOpen, [*file, 0, 0])
        }
        3 => (Reader::Size, [*file, 0, 0]),
        4 => {
            *size = result;
            (Reader::SetBufferSize, [*file, *size, 0])
        }
        5 => (Reader::BeforeRead, [*file, *size, 0]),
        6 => {
            let far_end = if position == 1 { Placement::Lowest } else { Placement::Highest };
            *buffer = os.allocate_placed(*size, far_end).unwrap_or(0);
            (Reader::Read, [*file, *buffer, if *buffer == 0 { 0 } else { *size }])
        }
        CLOSED.. => return give(*outcome),
        _ => {
            let read = NoMemory.when(*buffer == 0).and(File.when(result != *size));
            let loaded = read.and_then(|()| modload::load_buffer(os, *buffer, site));
            *outcome = loaded.unwrap_or_else(|error| error.word());
            os.free(*buffer);
            (Reader::Close, [*file, 0, 0])
        }
    };
    let function = os.field(readers, reader as u32);
    Ok(Reply::call(function, &[&[context], &args[..]].concat(), call.step + 1))
}
