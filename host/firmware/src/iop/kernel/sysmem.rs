//! `sysmem`: the allocator of the IOP's memory.

use iop::{RAM_SIZE, physical};

use super::libc::stdio;
use super::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::abi::{Call, KernelError, LibraryId};
use crate::iop::os::{Os, Placement};

/// The firmware claims at least this much, as a console's does more: a module near address zero
/// would find its pointers mistaken for null or for small integers.
const KERNEL_SPACE: u32 = 0x2_0000;

/// Set in the answer to a query about a block that is free.
const FREE_BLOCK: u32 = 1 << 31;

pub const ALLOCATE: u8 = 4;
pub const MEMORY_SIZE: u8 = 6;

pub static LIBRARY: Library = Library {
    id: LibraryId::Sysmem,
    name: "sysmem",
    module: Some(("System_Memory_Manager", 0x101)),
    functions: &[
        (ALLOCATE, Anywhere, allocate),
        (5, Anywhere, free),
        (MEMORY_SIZE, Anywhere, |_, _| give(RAM_SIZE as u32)),
        (7, Anywhere, largest_free),
        (8, Anywhere, |os, _| give(os.kernel.memory.0.free_bytes())),
        (9, Anywhere, |os, call| query_block(os, call.args[0], |start, _| start)),
        (10, Anywhere, |os, call| query_block(os, call.args[0], |start, end| end - start)),
        (14, Anywhere, stdio::printf),
        // KprintfSet would send Kprintf's text elsewhere. Here it all reaches the host already.
        (15, Anywhere, |_, _| DONE),
    ],
    ..Library::PLAIN
};

/// Claims what the kernel has left of its space.
pub fn reserve_kernel_space(os: &mut Os) {
    let unused = os.kernel.memory.0.gaps().next().map_or(KERNEL_SPACE, |gap| gap.start);
    os.allocate(KERNEL_SPACE.saturating_sub(unused));
}

fn allocate(os: &mut Os, call: &mut Call) -> Answer {
    let [mode, size, address, ..] = call.args;
    give(
        Placement::of(mode, address).and_then(|place| os.allocate_placed(size, place)).unwrap_or(0),
    )
}

fn free(os: &mut Os, call: &mut Call) -> Answer {
    KernelError::General.when(!os.free(call.args[0]))?;
    DONE
}

fn largest_free(os: &mut Os, _: &mut Call) -> Answer {
    give(os.kernel.memory.0.gaps().map(|gap| gap.end - gap.start).max().unwrap_or(0))
}

fn query_block(os: &Os, address: u32, describe: fn(u32, u32) -> u32) -> Answer {
    let (arena, address) = (&os.kernel.memory.0, physical(address));
    if let Some(block) = arena.block_around(address) {
        return give(describe(block.start, block.end));
    }
    let gap = arena.gaps().find(|gap| gap.contains(&address)).ok_or(KernelError::General)?;
    give(describe(gap.start, gap.end) | FREE_BLOCK)
}
