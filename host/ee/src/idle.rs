//! What the CPU keeps for detecting idle loops: when to check, and what an iteration has done.
//! The check itself is in `interpreter::idle_loop`.

use crate::Memory;
use crate::clock::{Ticks, ticks};

/// The cycles between checks grow from the first figure to the second while the guest is busy.
/// A check costs about as much as running the first figure's worth of compiled code.
const MIN_INTERVAL: u64 = 4096;
const MAX_INTERVAL: u64 = 1 << 19;
const INTERVAL_GROWTH: u64 = 4;
/// This many reads in a row of one steady device register bring the next check forward.
const POLLS_BEFORE_CHECK: u32 = 8;
/// The most quadwords that an idle loop is expected to store to.
const MAX_STORES: usize = 16;

/// When to look for an idle loop. Finding one ends a run early, so save states hold this too.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct IdleDetector {
    pub next_check: Ticks,
    /// The cycles from the last check to the next.
    pub interval: u64,
    /// The device register that was read last, and how many times in a row.
    pub polled_address: u32,
    pub polls: u32,
    /// If the last check found an idle loop, its length in instructions.
    pub loop_length: Option<u32>,
}

impl IdleDetector {
    /// Notes a read of a steady register. Such reads are slow, so a loop of them is caught early.
    pub fn note_poll(&mut self, physical: u32) {
        self.polls = if physical == self.polled_address { self.polls.saturating_add(1) } else { 1 };
        self.polled_address = physical;
        if self.polls >= POLLS_BEFORE_CHECK && self.polls.is_power_of_two() {
            self.next_check = 0;
        }
    }

    /// Notes a device access that no idle loop makes.
    pub fn note_work(&mut self) {
        self.polls = 0;
    }

    /// Backs off, after a check that found no idle loop.
    pub fn found_busy(&mut self, now: Ticks) {
        self.loop_length = None;
        self.interval =
            self.interval.saturating_mul(INTERVAL_GROWTH).clamp(MIN_INTERVAL, MAX_INTERVAL);
        self.next_check = now.saturating_add(ticks(self.interval));
    }
}

/// What the interpreter reports about an iteration of a loop, besides the registers.
#[derive(Default)]
pub(crate) struct SideEffects {
    /// Something happened that another iteration might not repeat exactly.
    pub unrepeatable: bool,
    /// While an iteration is watched: the offset and first value of each quadword stored to.
    pub overwritten: Option<Vec<(u32, u128)>>,
}

impl SideEffects {
    /// To be called before each store to memory.
    #[inline]
    pub fn note_store(&mut self, offset: u32, memory: &Memory) {
        let Some(overwritten) = &mut self.overwritten else { return };
        let offset = offset & !15;
        if overwritten.len() == MAX_STORES {
            self.unrepeatable = true;
        } else if overwritten.iter().all(|&(seen, _)| seen != offset) {
            overwritten.push((offset, memory.load(offset)));
        }
    }
}
