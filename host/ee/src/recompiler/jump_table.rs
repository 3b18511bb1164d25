//! A direct-mapped cache from guest addresses to code, which indirect jumps search inline.

use super::analysis::Mode;

const SLOTS: usize = 8192;
/// The bits of a guest address that choose its slot.
pub(super) const INDEX_BITS: u32 = (SLOTS as u32 - 1) * 4;

/// An empty slot holds the code that reports a miss, so it is right whatever its `pc` matches.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Slot {
    pub pc: u32,
    pub code: usize,
}

/// A table for each mode.
pub(super) struct JumpTable {
    slots: Vec<Slot>,
    empty: Slot,
}

impl JumpTable {
    pub fn new(miss: usize) -> Self {
        let empty = Slot { pc: 0, code: miss };
        Self { slots: vec![empty; SLOTS * Mode::COUNT], empty }
    }

    /// One mode's slots, for generated code. They never move.
    pub fn address(&self, mode: Mode) -> *const Slot {
        self.slots.as_ptr().wrapping_add(index(0, mode))
    }

    #[inline]
    pub fn get(&self, pc: u32, mode: Mode) -> Option<usize> {
        let slot = self.slots[index(pc, mode)];
        (slot.pc == pc && slot.code != self.empty.code).then_some(slot.code)
    }

    pub fn set(&mut self, pc: u32, mode: Mode, code: usize) {
        self.slots[index(pc, mode)] = Slot { pc, code };
    }

    pub fn remove(&mut self, pc: u32, mode: Mode) {
        self.slots[index(pc, mode)] = self.empty;
    }

    pub fn clear(&mut self) {
        self.slots.fill(self.empty);
    }
}

#[inline]
fn index(pc: u32, mode: Mode) -> usize {
    mode.index() * SLOTS + (pc & INDEX_BITS) as usize / 4
}
