//! The memory that paired iterations use beside the unit's own.

use std::mem::offset_of;

use dynasmrt::x64::Rq;
use float::recompiler::x64::Address;

use crate::recompiler::analysis::loops::MAX_TASKS;

/// Points at the scratch area.
pub const SCRATCH: u8 = Rq::R8 as u8;
/// Where the area has its `backoff`.
pub const BACKOFF: i32 = offset_of!(Area, backoff) as i32;
/// Where it has its `paired_iterations`.
pub const PAIRED_ITERATIONS: i32 = offset_of!(Area, paired_iterations) as i32;

/// Room for any one value.
type SpillSlot = [u32; 8];

#[repr(C, align(32))]
struct Area {
    /// One for each task.
    spill_slots: [SpillSlot; MAX_TASKS],
    /// Shifted right at each iteration. Until it is zero, iterations run singly.
    backoff: u32,
    paired_iterations: u64,
}

/// The scratch area, which all the loops of a unit share.
pub struct Scratch {
    area: Box<Area>,
    /// Whether loops are emitted with an instruction that counts their paired iterations.
    pub is_counting: bool,
}

impl Scratch {
    pub fn new() -> Self {
        let area = Area { spill_slots: [[0; 8]; MAX_TASKS], backoff: 0, paired_iterations: 0 };
        Self { area: Box::new(area), is_counting: false }
    }

    /// What generated code puts in [`SCRATCH`].
    pub fn address(&mut self) -> usize {
        &raw mut *self.area as usize
    }

    pub fn paired_iterations(&self) -> u64 {
        self.area.paired_iterations
    }
}

/// Where a task's result is spilled.
pub fn spill_slot(task: usize) -> Address {
    let offset = offset_of!(Area, spill_slots) + task * size_of::<SpillSlot>();
    Address { base: SCRATCH, offset: 0 }.plus(offset)
}
