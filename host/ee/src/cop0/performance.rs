//! The two performance counters.

use bitfield_struct::bitfield;
use serde::{Deserialize, Serialize};

use super::{Privilege, Status};

/// The events that advance with time: cycles, and completed instructions at one a cycle. The
/// others are of caches and pipelines that are not modelled, and never happen.
const TIMED_EVENTS: [u8; 2] = [1, 12];

/// What one counter counts, and in which modes.
#[bitfield(u16)]
struct Selection {
    in_handlers: bool,
    kernel: bool,
    supervisor: bool,
    user: bool,
    #[bits(5)]
    event: u8,
    #[bits(7)]
    __: u8,
}

/// PCCR.
#[bitfield(u32)]
#[derive(PartialEq, Serialize, Deserialize)]
struct Control {
    __: bool,
    #[bits(9)]
    first: u16,
    __: bool,
    #[bits(9)]
    second: u16,
    #[bits(11)]
    __: u16,
    enabled: bool,
}

/// Which register an MFPS, MTPS, MFPC or MTPC names.
#[bitfield(u32)]
struct Select {
    is_counter: bool,
    #[bits(5)]
    number: usize,
    #[bits(26)]
    __: u32,
}

/// The counters, advanced only when someone looks or the mode changes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Counters {
    control: Control,
    /// The counts as of the cycle `settled`.
    counts: [u32; 2],
    settled: u64,
}

impl Counters {
    /// Any number reads PCCR, and a counter goes by its number's parity (cpu/ee_cop0/performance).
    pub fn read(&self, select: u32, status: Status, cycle: u64) -> u32 {
        let select = Select::from_bits(select);
        if select.is_counter() {
            self.counts_at(status, cycle)[select.number() % 2]
        } else {
            self.control.into_bits()
        }
    }

    /// Only number 0 writes PCCR (cpu/ee_cop0/performance).
    pub fn write(&mut self, select: u32, value: u32, status: Status, cycle: u64) {
        self.settle(status, cycle);
        let select = Select::from_bits(select);
        if select.is_counter() {
            self.counts[select.number() % 2] = value;
        } else if select.number() == 0 {
            let new = Control::from_bits(value);
            self.control = Control::new()
                .with_first(new.first())
                .with_second(new.second())
                .with_enabled(new.enabled());
        }
    }

    /// Counts the time up to `cycle`, all of which was spent in `status`.
    pub fn settle(&mut self, status: Status, cycle: u64) {
        self.counts = self.counts_at(status, cycle);
        self.settled = cycle;
    }

    /// Whether a counter's top bit asks for the counter exception.
    #[inline]
    pub fn overflowed(&self, status: Status, cycle: u64) -> bool {
        self.control.enabled()
            && !status.erl()
            && self.counts_at(status, cycle).iter().any(|&count| (count as i32) < 0)
    }

    fn counts_at(&self, status: Status, cycle: u64) -> [u32; 2] {
        let mut counts = self.counts;
        if self.control.enabled() && !status.erl() {
            for (count, selection) in
                counts.iter_mut().zip([self.control.first(), self.control.second()])
            {
                if Selection::from_bits(selection).counts_time_in(status) {
                    *count = count.wrapping_add(cycle.wrapping_sub(self.settled) as u32);
                }
            }
        }
        counts
    }
}

impl Selection {
    fn counts_time_in(self, status: Status) -> bool {
        let in_mode = match status.privilege() {
            _ if status.exl() => self.in_handlers(),
            Privilege::Kernel => self.kernel(),
            Privilege::Supervisor => self.supervisor(),
            Privilege::User => self.user(),
        };
        in_mode && TIMED_EVENTS.contains(&self.event())
    }
}
