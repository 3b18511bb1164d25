//! The calls of `modload` by which a program chooses where a module goes, and how its file is read.

use super::modload;
use super::modules::{self, RECORD_SIZE, Site};
use crate::iop::files::OpenFlags;
use crate::iop::kernel::KernelError::*;
use crate::iop::kernel::Placement;
use crate::iop::kernel::ioman::{Operation, invoke};
use crate::iop::kernel::library::{Answer, DONE, give};
use crate::iop::module::{Call, Os, Reply};

/// A console keeps its own notes in the first bytes of an area.
const AREA_HEADER: u32 = 0x20;
/// The offset that asks for the place after an area's last module.
const NEXT_FREE: u32 = 1;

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

/// `AllocLoadMemory`.
pub fn allocate_area(os: &mut Os, call: &mut Call) -> Answer {
    let [mode, size, address, ..] = call.args;
    let area = Placement::of(mode, address).and_then(|place| os.allocate_placed(size, place));
    os.kernel.modules.areas.extend(area.map(|area| (area, size)));
    give(area.unwrap_or(0))
}

/// `FreeLoadMemory`.
pub fn free_area(os: &mut Os, call: &mut Call) -> Answer {
    let start = iop::physical(call.args[0]);
    let size = *os.kernel.modules.areas.get(&start).ok_or(General)?;
    MemoryInUse.when(!occupants(os, start, size).is_empty())?;
    os.kernel.modules.areas.remove(&start);
    os.free(start);
    DONE
}

/// Where each module in an area starts and ends.
fn occupants(os: &Os, start: u32, size: u32) -> Vec<[u32; 2]> {
    let inside = modules::records(os).into_iter().filter(|(at, _)| at.wrapping_sub(start) < size);
    inside.map(|(at, record)| [at, record.extent().end]).collect()
}

/// The address at `offset` in an area, if `size` bytes are free there.
pub fn room_in_area(os: &Os, start: u32, offset: u32, size: u32) -> Option<u32> {
    let area_size = *os.kernel.modules.areas.get(&start)?;
    let taken = occupants(os, start, area_size);
    let address = match offset {
        NEXT_FREE => taken.iter().fold(start + AREA_HEADER, |last, &[_, end]| last.max(end)),
        _ => start.checked_add(offset.max(AREA_HEADER))?,
    };
    let address = address.checked_next_multiple_of(16)?;
    let end = address.checked_add(size.max(RECORD_SIZE))?;
    let is_free = taken.iter().all(|&[from, to]| to <= address || end <= from);
    (is_free && end - start <= area_size).then_some(address)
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
