//! The server through which the EE allocates the IOP's memory.

use crate::calls::IopheapFunction::{self, *};
use crate::calls::Sysmem;
use crate::iop::kernel::ioman;
use crate::iop::module::*;
use crate::iop::os::AllocMode;

// The steps of a request.
const ARRIVED: u32 = 0;
const RETURNED: u32 = 1;

pub fn rpc(os: &mut Os, request: &Request) -> Reply {
    let Some(function) = IopheapFunction::from_word(request.function) else {
        return Reply::Unimplemented;
    };
    let [first, second, third] = [0, 1, 2].map(|index| request.word(index));
    let forward = |export: Sysmem, args: &[u32]| match request.step {
        ARRIVED => Reply::call(export.trap_address(), args, RETURNED),
        _ => Reply::Return(request.result),
    };
    match function {
        SifAllocIopHeap => os.alloc_sys_memory(first, AllocMode::First).unwrap_or(0).into(),
        SifFreeIopHeap => Reply::from(if os.free(first) { 0 } else { -1 }),
        SifLoadIopHeap => load_iop_heap(os, request),
        AllocSysMemory => forward(Sysmem::AllocSysMemory, &[second, first, third]),
        QueryMemSize => forward(Sysmem::QueryMemSize, &[first]),
        QueryMaxFreeMemSize => forward(Sysmem::QueryMaxFreeMemSize, &[first]),
        QueryTotalFreeMemSize => forward(Sysmem::QueryTotalFreeMemSize, &[first]),
        QueryBlockTopAddress => forward(Sysmem::QueryBlockTopAddress, &[first]),
        QueryBlockSize => forward(Sysmem::QueryBlockSize, &[first]),
    }
}

/// Reads a file into the IOP's memory. The request is an address and a path.
fn load_iop_heap(os: &mut Os, request: &Request) -> Reply {
    if request.step == ARRIVED {
        return ioman::read_whole_file(request.buffer + 4, RETURNED);
    }
    let file = ioman::take_whole_file(os, request.result);
    Reply::from(file.map(|file| os.write_bytes(request.word(0), &file)).map_or(-1, |()| 0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_keep_the_numbers_that_save_states_hold() {
        assert_eq!([ARRIVED, RETURNED], [0, 1]);
    }
}
