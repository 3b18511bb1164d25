//! `sysmem`: the allocator of the IOP's memory.

use iop::{RAM_SIZE, physical};
use serde::{Deserialize, Serialize};

use super::KernelError;
use super::arena::Arena;
use super::libc::stdio;
use super::library::{Answer, Context::*, DONE, Library, give};
use crate::iop::module::{Call, Os};

/// The first block, which holds the first entry of the module list. Programs rely on that.
pub const FIRST_BLOCK: u32 = 0x800;

/// Blocks start and end at multiples of this.
const GRANULE: u32 = 0x100;

/// The firmware claims at least this much, as a console's does more: a module near address zero
/// would find its pointers mistaken for null or for small integers.
const KERNEL_SPACE: u32 = 0x2_0000;

/// Set in the answer to a query about a block that is free.
const FREE_BLOCK: u32 = 1 << 31;

pub const ALLOCATE: u8 = 4;
pub const MEMORY_SIZE: u8 = 6;

pub static LIBRARY: Library = Library {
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

/// The blocks of RAM that are in use.
#[derive(Serialize, Deserialize)]
pub struct SystemMemory(Arena);

impl Default for SystemMemory {
    fn default() -> Self {
        Self(Arena::new(FIRST_BLOCK..RAM_SIZE as u32))
    }
}

/// Where a block is wanted.
#[derive(Clone, Copy)]
pub enum Placement {
    Lowest,
    Highest,
    At(u32),
}

impl Placement {
    /// As a guest asks for one.
    pub fn of(mode: u32, address: u32) -> Option<Self> {
        [Self::Lowest, Self::Highest, Self::At(physical(address))].get(mode as usize).copied()
    }
}

impl Os<'_> {
    /// Takes a block of memory, with whatever it held before.
    pub fn allocate_placed(&mut self, size: u32, placement: Placement) -> Option<u32> {
        let (arena, size) = (&mut self.kernel.memory.0, size.checked_next_multiple_of(GRANULE)?);
        match placement {
            Placement::Lowest => arena.take_lowest(size),
            Placement::Highest => arena.take_highest(size),
            Placement::At(start) if start.is_multiple_of(GRANULE) => arena.take_at(start, size),
            Placement::At(_) => None,
        }
    }

    /// Takes a block of memory and clears it.
    pub fn allocate(&mut self, size: u32) -> Option<u32> {
        let block = self.allocate_placed(size, Placement::Lowest)?;
        self.fill(block, size, 0);
        Some(block)
    }

    /// Takes a cleared block while the kernel boots, when memory cannot have run out.
    pub(in crate::iop) fn allocate_at_boot(&mut self, size: u32) -> u32 {
        self.allocate(size).unwrap_or_default()
    }

    /// Gives a block back, and says whether `address` was the start of one.
    pub fn free(&mut self, address: u32) -> bool {
        self.kernel.memory.0.release(physical(address))
    }
}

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
