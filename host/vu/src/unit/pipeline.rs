//! The FMAC, FDIV, EFU and IALU pipelines: stalls, the arrival of Q and P, and what a branch sees.
//!
//! None of it depends on data. The interpreter follows it as a program runs, and the recompiler
//! follows it once, while compiling.

use super::registers::FMAC_LATENCY;
use crate::decode::{Lower, Pair, VfLanes};

/// What a pair has yet to write.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct InFlight {
    /// By its upper and its lower half.
    pub vf_writes: [VfLanes; 2],
    /// By ILW or ILWR.
    pub loaded_vi: u8,
}

impl InFlight {
    fn blocks(&self, pair: &Pair) -> bool {
        let read = |written: &VfLanes| {
            let ([a, b], [c, d]) = (pair.upper.usage.vf_reads, pair.lower.usage.vf_reads);
            written.register != 0
                && (a.overlaps(*written)
                    | b.overlaps(*written)
                    | c.overlaps(*written)
                    | d.overlaps(*written))
        };
        read(&self.vf_writes[0])
            || read(&self.vf_writes[1])
            || self.loaded_vi != 0 && pair.lower.usage.vi_reads.contains(&self.loaded_vi)
    }
}

/// The state of the pipelines between two pairs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pipeline {
    /// For each of the last cycles, newest first.
    pub in_flight: [InFlight; FMAC_LATENCY - 1],
    /// The integer register that each pair since the last stall wrote, newest first.
    pub ialu_writes: [u8; FMAC_LATENCY],
    /// The last pair read flags, whose result a branch sees at once.
    pub after_flag_read: bool,
    /// Cycles until Q arrives, counting the last pair's own; 0 when no division is under way.
    pub fdiv_cycles: u8,
    /// The same for P.
    pub efu_cycles: u8,
}

/// What happens before a pair executes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wait {
    /// Cycles of stall.
    pub stall: usize,
    pub q_arrives: bool,
    pub p_arrives: bool,
}

impl Pipeline {
    /// Moves on to the cycle in which `pair` can execute.
    pub fn wait_for(&mut self, pair: &Pair) -> Wait {
        let hazard = self
            .in_flight
            .iter()
            .position(|in_flight| in_flight.blocks(pair))
            .map_or(0, |age| FMAC_LATENCY - 1 - age);
        let needs_efu = matches!(pair.lower.operation, Lower::Efu(..) | Lower::WaitP);
        let busy = match pair.lower.operation {
            Lower::Fdiv(_) | Lower::WaitQ => self.fdiv_cycles.saturating_sub(1),
            // The EFU is free while it writes back, and nothing reads P in this pair.
            _ if needs_efu => self.efu_cycles.saturating_sub(2),
            _ => 0,
        };
        let stall = hazard.max(busy.into());
        self.insert_bubbles(stall);
        let q_arrives = count_down(&mut self.fdiv_cycles, stall + 1);
        let p_arrives = count_down(&mut self.efu_cycles, stall + 1 + usize::from(needs_efu));
        Wait { stall, q_arrives, p_arrives }
    }

    /// Lets cycles pass in which nothing is issued.
    pub fn idle(&mut self, cycles: usize) -> Wait {
        self.insert_bubbles(cycles);
        let q_arrives = count_down(&mut self.fdiv_cycles, cycles);
        Wait { stall: cycles, q_arrives, p_arrives: count_down(&mut self.efu_cycles, cycles) }
    }

    fn insert_bubbles(&mut self, stall: usize) {
        if stall > 0 {
            let older = |age: usize| age.checked_sub(stall).map(|age| self.in_flight[age]);
            self.in_flight = std::array::from_fn(|age| older(age).unwrap_or_default());
            self.ialu_writes = [0; FMAC_LATENCY];
        }
    }

    /// Records that `pair` has executed.
    pub fn issue(&mut self, pair: &Pair) {
        let Pair { upper, lower } = pair;
        let vi = lower.usage.vi_write;
        let newest = InFlight {
            vf_writes: [upper.usage.vf_write, lower.usage.vf_write],
            loaded_vi: if matches!(lower.operation, Lower::LoadInteger(_)) { vi } else { 0 },
        };
        self.in_flight = [newest, self.in_flight[0], self.in_flight[1]];
        let [first, second, third, _] = self.ialu_writes;
        self.ialu_writes = [vi, first, second, third];
        self.after_flag_read = lower.flags_read().is_some();
        match lower.operation {
            Lower::Fdiv(operation) => self.fdiv_cycles = operation.latency(),
            Lower::Efu(_, latency) => self.efu_cycles = latency,
            _ => {}
        }
    }

    /// If a conditional branch now would not see `register`'s present value, the age of the write
    /// whose replaced value it sees. When the pair just before a branch writes the register, the
    /// branch misses that write and any in the three pairs before it.
    pub fn stale_for_branch(&self, register: usize) -> Option<usize> {
        let written = |&write: &u8| usize::from(write) == register;
        if register == 0 || self.after_flag_read || !written(&self.ialu_writes[0]) {
            return None;
        }
        self.ialu_writes.iter().rposition(written)
    }
}

/// Returns whether the count ran out.
fn count_down(count: &mut u8, cycles: usize) -> bool {
    let was_running = *count > 0;
    *count = usize::from(*count).saturating_sub(cycles) as u8;
    was_running && *count == 0
}
