//! When things happen: stalls, the arrival of Q and P, and what a branch sees.
//!
//! None of it depends on data. The interpreter follows it as a program runs, and the recompiler
//! follows it once, while compiling.

use serde::{Deserialize, Serialize};

use crate::decode::{Lower, Pair, VectorUse};
use crate::registers::DEPTH;

/// What a pair has yet to write.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Pending {
    vectors: [VectorUse; 2],
    loaded_integer: u8,
}

impl Pending {
    fn blocks(&self, pair: &Pair) -> bool {
        let read = |written: &VectorUse| {
            let ([a, b], [c, d]) = (pair.upper.usage.vector_reads, pair.lower.usage.vector_reads);
            written.register != 0
                && (a.overlaps(*written)
                    | b.overlaps(*written)
                    | c.overlaps(*written)
                    | d.overlaps(*written))
        };
        read(&self.vectors[0])
            || read(&self.vectors[1])
            || self.loaded_integer != 0
                && pair.lower.usage.integer_reads.contains(&self.loaded_integer)
    }
}

/// The state of the pipelines between two pairs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Pipeline {
    /// For each of the last cycles, newest first.
    pending: [Pending; DEPTH - 1],
    /// The integer register that each pair since the last stall wrote, newest first.
    integer_writes: [u8; DEPTH],
    /// The last pair read flags, whose result a branch sees at once.
    after_flag_read: bool,
    /// Cycles until Q arrives, counting the last pair's own; 0 when no division is under way.
    until_q: u8,
    /// The same for P.
    until_p: u8,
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
            .pending
            .iter()
            .position(|pending| pending.blocks(pair))
            .map_or(0, |age| DEPTH - 1 - age);
        let needs_efu = matches!(pair.lower.operation, Lower::Elementary(..) | Lower::WaitP);
        let busy = match pair.lower.operation {
            Lower::Divide(_) | Lower::WaitQ => self.until_q.saturating_sub(1),
            // The function unit is free while it writes back, and nothing reads P in this pair.
            _ if needs_efu => self.until_p.saturating_sub(2),
            _ => 0,
        };
        let stall = hazard.max(busy.into());
        self.forget(stall);
        let q_arrives = count_down(&mut self.until_q, stall + 1);
        let p_arrives = count_down(&mut self.until_p, stall + 1 + usize::from(needs_efu));
        Wait { stall, q_arrives, p_arrives }
    }

    /// Lets cycles pass in which nothing is issued.
    pub fn idle(&mut self, cycles: usize) -> Wait {
        self.forget(cycles);
        let q_arrives = count_down(&mut self.until_q, cycles);
        Wait { stall: cycles, q_arrives, p_arrives: count_down(&mut self.until_p, cycles) }
    }

    fn forget(&mut self, stall: usize) {
        if stall > 0 {
            let older = |age: usize| age.checked_sub(stall).map(|age| self.pending[age]);
            self.pending = std::array::from_fn(|age| older(age).unwrap_or_default());
            self.integer_writes = [0; DEPTH];
        }
    }

    /// Records that `pair` has executed.
    pub fn issue(&mut self, pair: &Pair) {
        let Pair { upper, lower } = pair;
        let integer = lower.usage.integer_write;
        let newest = Pending {
            vectors: [upper.usage.vector_write, lower.usage.vector_write],
            loaded_integer: if matches!(lower.operation, Lower::LoadInteger(_)) {
                integer
            } else {
                0
            },
        };
        self.pending = [newest, self.pending[0], self.pending[1]];
        let [first, second, third, _] = self.integer_writes;
        self.integer_writes = [integer, first, second, third];
        self.after_flag_read = lower.flags_read().is_some();
        match lower.operation {
            Lower::Divide(division) => self.until_q = division.latency(),
            Lower::Elementary(_, latency) => self.until_p = latency,
            _ => {}
        }
    }

    /// If a conditional branch now would not see `register`'s present value, the age of the write
    /// whose replaced value it sees. When the pair just before a branch writes the register, the
    /// branch misses that write and any in the three pairs before it.
    pub fn stale_for_branch(&self, register: usize) -> Option<usize> {
        let written = |&write: &u8| usize::from(write) == register;
        if register == 0 || self.after_flag_read || !written(&self.integer_writes[0]) {
            return None;
        }
        self.integer_writes.iter().rposition(written)
    }
}

/// Returns whether the count ran out.
fn count_down(count: &mut u8, cycles: usize) -> bool {
    let was_running = *count > 0;
    *count = usize::from(*count).saturating_sub(cycles) as u8;
    was_running && *count == 0
}
