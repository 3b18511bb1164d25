//! Areas of memory in which a program places modules itself.

use super::modules::{self, MODULE_INFO_SIZE};
use crate::iop::abi::Call;
use crate::iop::abi::KernelError::*;
use crate::iop::kernel::library::{CallResult, KE_OK, returns};
use crate::iop::os::{AllocMode, Os};

/// A console keeps its own notes in the first bytes of an area.
const AREA_HEADER: u32 = 0x20;

/// The offset that asks for the place after an area's last module.
const NEXT_FREE: u32 = 1;

pub fn alloc_load_memory(os: &mut Os, call: &mut Call) -> CallResult {
    let [mode, size, address, ..] = call.args;
    let area = AllocMode::of(mode, address).and_then(|place| os.alloc_sys_memory(size, place));
    os.kernel.module_list.areas.extend(area.map(|area| (area, size)));
    returns(area.unwrap_or(0))
}

pub fn free_load_memory(os: &mut Os, call: &mut Call) -> CallResult {
    let start = iop::physical(call.args[0]);
    let size = *os.kernel.module_list.areas.get(&start).ok_or(KE_ERROR)?;
    KE_MEMINUSE.when(!occupants(os, start, size).is_empty())?;
    os.kernel.module_list.areas.remove(&start);
    os.free(start);
    KE_OK
}

/// Where each module in an area starts and ends.
fn occupants(os: &Os, start: u32, size: u32) -> Vec<[u32; 2]> {
    let inside = modules::records(os).into_iter().filter(|(at, _)| at.wrapping_sub(start) < size);
    inside.map(|(at, record)| [at, record.extent().end]).collect()
}

/// The address at `offset` in an area, if `size` bytes are free there.
pub fn room_in_area(os: &Os, start: u32, offset: u32, size: u32) -> Option<u32> {
    let area_size = *os.kernel.module_list.areas.get(&start)?;
    let taken = occupants(os, start, area_size);
    let address = match offset {
        NEXT_FREE => taken.iter().fold(start + AREA_HEADER, |last, &[_, end]| last.max(end)),
        _ => start.checked_add(offset.max(AREA_HEADER))?,
    };
    let address = address.checked_next_multiple_of(16)?;
    let end = address.checked_add(size.max(MODULE_INFO_SIZE))?;
    let is_free = taken.iter().all(|&[from, to]| to <= address || end <= from);
    (is_free && end - start <= area_size).then_some(address)
}
