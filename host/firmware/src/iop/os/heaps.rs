//! Heaps of small blocks, for `heaplib` and for pools of variable size.
//!
//! The overheads are the console's, which ps2autotests' kernel/iop/vpool measures.

use std::collections::BTreeMap;

use super::arena::Arena;
use super::{AllocMode, Os};

/// Blocks come in units of this size, and each has one more unit before it.
const UNIT: u32 = 8;

/// Bytes of each chunk that cannot be handed out.
const CHUNK_OVERHEAD: u32 = 40;

/// What any call about a heap that does not exist returns.
pub const NO_HEAP: i32 = -4;

/// Every heap, by the address of its first chunk.
pub type Heaps = BTreeMap<u32, Heap>;

/// One or more chunks of system memory.
pub struct Heap {
    /// By address.
    pub(super) chunks: BTreeMap<u32, Arena>,
    /// The least size of a further chunk, if the heap may grow.
    pub(super) growth: Option<u32>,
    pub(super) from_top: bool,
}

impl Os<'_> {
    fn new_chunk(&mut self, size: u32, from_top: bool) -> Option<(u32, Arena)> {
        let usable = size.checked_next_multiple_of(4)?.checked_sub(CHUNK_OVERHEAD)? / UNIT * UNIT;
        let mode = if from_top { AllocMode::Last } else { AllocMode::First };
        let address = self.alloc_sys_memory(size, mode)?;
        let start = address + CHUNK_OVERHEAD - UNIT;
        Some((address, Arena::new(start..start + usable)))
    }

    pub fn create_heap(&mut self, size: u32, grows: bool, from_top: bool) -> Option<u32> {
        let (address, arena) = self.new_chunk(size, from_top)?;
        let (chunks, growth) = ([(address, arena)].into(), grows.then_some(size));
        self.kernel.heaps.insert(address, Heap { chunks, growth, from_top });
        Some(address)
    }

    pub fn delete_heap(&mut self, heap: u32) {
        let chunks = self.kernel.heaps.remove(&heap).map(|heap| heap.chunks).unwrap_or_default();
        for address in chunks.into_keys() {
            self.free(address);
        }
    }

    pub fn heap_allocate(&mut self, id: u32, size: u32) -> Option<u32> {
        // The console's rounding wraps, so sizes from -7 to -1 take a header and nothing more.
        let size = (size.max(UNIT).wrapping_add(UNIT - 1) / UNIT * UNIT).checked_add(UNIT)?;
        let heap = self.kernel.heaps.get_mut(&id)?;
        if let Some(block) = heap.chunks.values_mut().find_map(|chunk| chunk.take_highest(size)) {
            return Some(block + UNIT);
        }
        let (growth, from_top) = (heap.growth?, heap.from_top);
        let chunk_size = growth.max(size.checked_add(CHUNK_OVERHEAD)?);
        let (address, mut chunk) = self.new_chunk(chunk_size, from_top)?;
        let block = chunk.take_highest(size);
        self.kernel.heaps.get_mut(&id)?.chunks.insert(address, chunk);
        block.map(|block| block + UNIT)
    }

    /// Says whether `block` was a block of the heap.
    pub fn heap_free(&mut self, id: u32, block: u32) -> bool {
        let Some(heap) = self.kernel.heaps.get_mut(&id) else { return false };
        let start = block.wrapping_sub(UNIT);
        let Some((&address, chunk)) = heap.chunks.range_mut(..=start).next_back() else {
            return false;
        };
        let released = chunk.release(start);
        if chunk.is_unused() && address != id {
            heap.chunks.remove(&address);
            self.free(address);
        }
        released
    }

    pub fn heap_free_bytes(&self, id: u32) -> i32 {
        let total = |heap: &Heap| {
            heap.chunks.values().map(Arena::free_bytes).fold(0, u32::wrapping_add) as i32
        };
        self.kernel.heaps.get(&id).map_or(NO_HEAP, total)
    }
}
