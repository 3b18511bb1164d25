//! Which blocks of the IOP's memory are in use.

use iop::{RAM_SIZE, physical};

use super::Os;
use super::arena::Arena;

/// The first block, which holds the first entry of the module list. Programs rely on that.
pub const FIRST_BLOCK: u32 = 0x800;

/// Blocks start and end at multiples of this.
const GRANULE: u32 = 0x100;

/// The blocks of RAM that are in use.
pub struct SystemMemory(pub Arena);

impl Default for SystemMemory {
    fn default() -> Self {
        Self(Arena::new(FIRST_BLOCK..RAM_SIZE as u32))
    }
}

const ALLOC_FIRST: u32 = 0;
const ALLOC_LAST: u32 = 1;
const ALLOC_ADDRESS: u32 = 2;

/// Where a block is wanted: as low as it fits, as high, or at one address.
#[derive(Clone, Copy)]
pub enum AllocMode {
    First,
    Last,
    Address(u32),
}

impl AllocMode {
    /// As a guest asks for one.
    pub fn of(mode: u32, address: u32) -> Option<Self> {
        match mode {
            ALLOC_FIRST => Some(Self::First),
            ALLOC_LAST => Some(Self::Last),
            ALLOC_ADDRESS => Some(Self::Address(physical(address))),
            _ => None,
        }
    }
}

impl Os<'_> {
    /// Takes a block of memory, with whatever it held before.
    pub fn alloc_sys_memory(&mut self, size: u32, mode: AllocMode) -> Option<u32> {
        let (arena, size) = (&mut self.kernel.memory.0, size.checked_next_multiple_of(GRANULE)?);
        match mode {
            AllocMode::First => arena.take_lowest(size),
            AllocMode::Last => arena.take_highest(size),
            AllocMode::Address(start) if start.is_multiple_of(GRANULE) => {
                arena.take_at(start, size)
            }
            AllocMode::Address(_) => None,
        }
    }

    /// Takes a block of memory and clears it.
    pub fn allocate(&mut self, size: u32) -> Option<u32> {
        let block = self.alloc_sys_memory(size, AllocMode::First)?;
        self.fill(block, size, 0);
        Some(block)
    }

    /// Takes a cleared block while the kernel boots, when memory cannot have run out.
    pub fn allocate_at_boot(&mut self, size: u32) -> u32 {
        self.allocate(size).unwrap_or_default()
    }

    /// Gives a block back, and says whether `address` was the start of one.
    pub fn free(&mut self, address: u32) -> bool {
        self.kernel.memory.0.release(physical(address))
    }
}
