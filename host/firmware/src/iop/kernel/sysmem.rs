//! `sysmem`: the allocator of the IOP's memory.

use iop::{RAM_SIZE, physical};

use super::libc::stdio;
use super::library::{
    CallResult,
    Function::{self, *},
    KE_OK, Library, returns,
};
use crate::calls::Sysmem;
use crate::iop::abi::KernelError::*;
use crate::iop::abi::{Call, LibraryId};
use crate::iop::os::{AllocMode, Os};

/// The firmware claims at least this much, as a console's does more: a module near address zero
/// would find its pointers mistaken for null or for small integers.
const KERNEL_SPACE: u32 = 0x2_0000;

/// Set in the answer to a query about a block that is free.
const FREE_BLOCK: u32 = 1 << 31;

pub static LIBRARY: Library = Library {
    module: Some(("System_Memory_Manager", 0x101)),
    exports,
    ..Library::new(LibraryId::Sysmem, "sysmem")
};

fn exports(ordinal: u8) -> Option<Function> {
    use Sysmem::*;
    Some(match Sysmem::try_from(ordinal).ok()? {
        AllocSysMemory => Anywhere(alloc_sys_memory),
        FreeSysMemory => Anywhere(free_sys_memory),
        QueryMemSize => Constant(RAM_SIZE as i32),
        QueryMaxFreeMemSize => Anywhere(query_max_free_mem_size),
        QueryTotalFreeMemSize => Anywhere(|os, _| returns(os.kernel.memory.0.free_bytes())),
        QueryBlockTopAddress => {
            Anywhere(|os, call| query_block(os, call.args[0], |start, _| start))
        }
        QueryBlockSize => {
            Anywhere(|os, call| query_block(os, call.args[0], |start, end| end - start))
        }
        Kprintf => Anywhere(stdio::printf),
        KprintfSet => Constant(0),
        GetSysmemInternalData | GetSysMemoryInfo => return None,
    })
}

/// Claims what the kernel has left of its space.
pub fn reserve_kernel_space(os: &mut Os) {
    let unused = os.kernel.memory.0.gaps().next().map_or(KERNEL_SPACE, |gap| gap.start);
    os.allocate(KERNEL_SPACE.saturating_sub(unused));
}

fn alloc_sys_memory(os: &mut Os, call: &mut Call) -> CallResult {
    let [mode, size, address, ..] = call.args;
    returns(
        AllocMode::of(mode, address)
            .and_then(|place| os.alloc_sys_memory(size, place))
            .unwrap_or(0),
    )
}

fn free_sys_memory(os: &mut Os, call: &mut Call) -> CallResult {
    KE_ERROR.when(!os.free(call.args[0]))?;
    KE_OK
}

fn query_max_free_mem_size(os: &mut Os, _: &mut Call) -> CallResult {
    returns(os.kernel.memory.0.gaps().map(|gap| gap.end - gap.start).max().unwrap_or(0))
}

fn query_block(os: &Os, address: u32, describe: fn(u32, u32) -> u32) -> CallResult {
    let (arena, address) = (&os.kernel.memory.0, physical(address));
    if let Some(block) = arena.block_around(address) {
        return returns(describe(block.start, block.end));
    }
    let gap = arena.gaps().find(|gap| gap.contains(&address)).ok_or(KE_ERROR)?;
    returns(describe(gap.start, gap.end) | FREE_BLOCK)
}
