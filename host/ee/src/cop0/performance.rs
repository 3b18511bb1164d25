//! The two performance counters.

use bitfield_struct::bitfield;

use super::{Privilege, Status};

/// The events that advance with time: cycles, and completed instructions at one a cycle. The
/// others are of caches and pipelines that are not modelled, and never happen.
const TIMED_EVENTS: [u8; 2] = [1, 12];

/// One counter's fields of PCCR: the modes in which it counts, and what it counts.
#[bitfield(u16)]
struct CounterControl {
    /// In level 1 exception handlers.
    exl: bool,
    /// In kernel, supervisor and user mode.
    k: bool,
    s: bool,
    u: bool,
    #[bits(5)]
    event: u8,
    #[bits(7)]
    __: u8,
}

/// The performance counter control register.
#[bitfield(u32)]
#[derive(PartialEq)]
pub(crate) struct Pccr {
    __: bool,
    /// Each is a [`CounterControl`].
    #[bits(9)]
    pcr0: u16,
    __: bool,
    #[bits(9)]
    pcr1: u16,
    #[bits(11)]
    __: u16,
    /// The counters are enabled.
    cte: bool,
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

/// The counters, advanced only when they are accessed or the mode changes.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Counters {
    pub pccr: Pccr,
    /// PCR0 and PCR1, as of the cycle `updated_at`.
    pub pcr: [u32; 2],
    pub updated_at: u64,
}

impl Counters {
    /// Any number reads PCCR, and a counter goes by its number's parity (cpu/ee_cop0/performance).
    pub fn read(&self, select: u32, status: Status, cycle: u64) -> u32 {
        let select = Select::from_bits(select);
        if select.is_counter() {
            self.counts_at(status, cycle)[select.number() % 2]
        } else {
            self.pccr.into_bits()
        }
    }

    /// Only number 0 writes PCCR (cpu/ee_cop0/performance).
    pub fn write(&mut self, select: u32, value: u32, status: Status, cycle: u64) {
        self.catch_up(status, cycle);
        let select = Select::from_bits(select);
        if select.is_counter() {
            self.pcr[select.number() % 2] = value;
        } else if select.number() == 0 {
            let new = Pccr::from_bits(value);
            self.pccr = Pccr::new().with_pcr0(new.pcr0()).with_pcr1(new.pcr1()).with_cte(new.cte());
        }
    }

    /// Counts the time up to `cycle`, all of which was spent in `status`.
    pub fn catch_up(&mut self, status: Status, cycle: u64) {
        self.pcr = self.counts_at(status, cycle);
        self.updated_at = cycle;
    }

    /// Whether a counter's top bit asks for the counter exception.
    #[inline]
    pub fn overflowed(&self, status: Status, cycle: u64) -> bool {
        self.pccr.cte()
            && !status.erl()
            && self.counts_at(status, cycle).iter().any(|&count| (count as i32) < 0)
    }

    fn counts_at(&self, status: Status, cycle: u64) -> [u32; 2] {
        let mut counts = self.pcr;
        if self.pccr.cte() && !status.erl() {
            for (count, control) in counts.iter_mut().zip([self.pccr.pcr0(), self.pccr.pcr1()]) {
                if CounterControl::from_bits(control).counts_time_in(status) {
                    *count = count.wrapping_add(cycle.wrapping_sub(self.updated_at) as u32);
                }
            }
        }
        counts
    }
}

impl CounterControl {
    fn counts_time_in(self, status: Status) -> bool {
        let in_mode = match status.privilege() {
            _ if status.exl() => self.exl(),
            Privilege::Kernel => self.k(),
            Privilege::Supervisor => self.s(),
            Privilege::User => self.u(),
        };
        in_mode && TIMED_EVENTS.contains(&self.event())
    }
}
