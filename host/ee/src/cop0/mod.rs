//! The system control coprocessor: modes, exceptions, the timer, the TLB and performance counters.

mod exception;
mod performance;
mod status;
mod tlb;

use std::mem::offset_of;

pub use exception::ExceptionCode;
pub(crate) use exception::{AccessKind, Exception};
pub(crate) use performance::{Counters, Pccr};
pub(crate) use status::Privilege;
pub use status::{Cause, Status};
pub(crate) use tlb::{Page, Tlb};
pub use tlb::{TLB_ENTRIES, TlbEntry};

use crate::Interrupts;

/// The registers' numbers, as MFC0 and MTC0 give them.
pub mod number {
    pub const INDEX: usize = 0;
    pub const RANDOM: usize = 1;
    pub const ENTRY_LO0: usize = 2;
    pub const ENTRY_LO1: usize = 3;
    pub const CONTEXT: usize = 4;
    pub const PAGE_MASK: usize = 5;
    pub const WIRED: usize = 6;
    pub const BAD_VADDR: usize = 8;
    pub const COUNT: usize = 9;
    pub const ENTRY_HI: usize = 10;
    pub const COMPARE: usize = 11;
    pub const STATUS: usize = 12;
    pub const CAUSE: usize = 13;
    pub const EPC: usize = 14;
    pub const PRID: usize = 15;
    pub const CONFIG: usize = 16;
    pub const BAD_PADDR: usize = 23;
    pub const DEBUG: usize = 24;
    pub const PERF: usize = 25;
    pub const TAG_LO: usize = 28;
    pub const TAG_HI: usize = 29;
    pub const ERROR_EPC: usize = 30;
}

/// The processor's implementation and revision numbers.
const PRID: u32 = 0x2E20;
/// Config's fixed part: a 16 KiB instruction cache and an 8 KiB data cache.
pub(crate) const CONFIG_CACHE_SIZES: u32 = 0x440;
pub(crate) const CONFIG_WRITABLE: u32 = 0x0007_3007;
/// Context.PTEBase, which software sets. Exceptions fill the rest.
const CONTEXT_PTE_BASE: u32 = 0xFF80_0000;
/// Count's period, in cycles.
const COUNT_PERIOD: u64 = 1 << 32;

/// COP0's registers.
#[derive(Clone, Debug, PartialEq)]
pub struct Cop0 {
    pub status: Status,
    pub cause: Cause,
    pub epc: u32,
    pub error_epc: u32,
    pub bad_vaddr: u32,
    pub bad_paddr: u32,
    pub(crate) tlb: Tlb,
    pub(crate) context: u32,
    pub(crate) config: u32,
    /// Count, less the cycle.
    pub(crate) count_offset: u32,
    pub(crate) compare: u32,
    /// The cycle at which Count next reaches Compare.
    pub(crate) compare_cycle: u64,
    pub(crate) counters: Counters,
    /// BPC, then from index 2 IAB, IABM, DAB, DABM, DVB and DVBM. No breakpoint ever fires.
    pub(crate) debug: [u32; 8],
    /// TagLo and TagHi. There are no caches for them to describe.
    pub(crate) tags: [u32; 2],
}

/// The state after a reset.
impl Default for Cop0 {
    fn default() -> Self {
        Self {
            status: Status::new().with_erl(true).with_bev(true),
            cause: Cause::new(),
            epc: 0,
            error_epc: 0,
            bad_vaddr: 0,
            bad_paddr: 0,
            tlb: Tlb::default(),
            context: 0,
            config: 0,
            count_offset: 0,
            compare: 0,
            compare_cycle: COUNT_PERIOD,
            counters: Counters::default(),
            debug: [0; 8],
            tags: [0; 2],
        }
    }
}

impl Cop0 {
    /// Where generated code finds what to add to the cycle to make Count.
    pub(crate) const COUNT_OFFSET_FIELD: usize = offset_of!(Self, count_offset);

    /// Where generated code finds a register that is often read, and is stored as it reads.
    pub(crate) fn field_of(register: usize) -> Option<usize> {
        match register {
            number::STATUS => Some(offset_of!(Self, status)),
            number::EPC => Some(offset_of!(Self, epc)),
            number::TAG_LO => Some(offset_of!(Self, tags)),
            _ => None,
        }
    }

    /// MFC0. `select`, the instruction's low bits, picks among the debug and performance registers.
    pub(crate) fn read(&self, register: usize, select: u32, cycle: u64) -> u32 {
        match register {
            number::INDEX => self.tlb.index,
            number::RANDOM => self.tlb.random(cycle),
            number::ENTRY_LO0 => self.tlb.staged.entry_lo[0],
            number::ENTRY_LO1 => self.tlb.staged.entry_lo[1],
            number::CONTEXT => self.context,
            number::PAGE_MASK => self.tlb.staged.page_mask,
            number::WIRED => self.tlb.wired,
            number::BAD_VADDR => self.bad_vaddr,
            number::COUNT => self.count(cycle),
            number::ENTRY_HI => self.tlb.staged.entry_hi,
            number::COMPARE => self.compare,
            number::STATUS => self.status.into_bits(),
            number::CAUSE => self.cause.into_bits(),
            number::EPC => self.epc,
            number::PRID => PRID,
            number::CONFIG => self.config | CONFIG_CACHE_SIZES,
            number::BAD_PADDR => self.bad_paddr,
            number::DEBUG => self.debug[select as usize % 8],
            number::PERF => self.counters.read(select, self.status, cycle),
            number::TAG_LO => self.tags[0],
            number::TAG_HI => self.tags[1],
            number::ERROR_EPC => self.error_epc,
            _ => 0,
        }
    }

    /// MTC0.
    pub(crate) fn write(&mut self, register: usize, select: u32, value: u32, cycle: u64) {
        match register {
            number::INDEX => self.tlb.index = value & tlb::INDEX_MASK,
            number::ENTRY_LO0 => self.tlb.staged.entry_lo[0] = value & tlb::ENTRY_LO_MASKS[0],
            number::ENTRY_LO1 => self.tlb.staged.entry_lo[1] = value & tlb::ENTRY_LO_MASKS[1],
            number::CONTEXT => {
                self.context = self.context & !CONTEXT_PTE_BASE | value & CONTEXT_PTE_BASE
            }
            number::PAGE_MASK => self.tlb.staged.page_mask = value & tlb::PAGE_MASK_MASK,
            number::WIRED => self.tlb.wired = value & tlb::INDEX_MASK,
            number::COUNT => {
                self.sample_timer(cycle);
                self.count_offset = value.wrapping_sub(cycle as u32);
                self.schedule_compare(cycle);
            }
            number::ENTRY_HI => self.tlb.staged.entry_hi = value & tlb::ENTRY_HI_MASK,
            number::COMPARE => {
                self.compare = value;
                self.cause.set_ip7(false);
                self.schedule_compare(cycle);
            }
            number::STATUS => self.set_status(Status::from_bits(value & Status::WRITABLE), cycle),
            number::EPC => self.epc = value,
            number::CONFIG => self.config = value & CONFIG_WRITABLE,
            number::DEBUG => self.debug[select as usize % 8] = value,
            number::PERF => self.counters.write(select, value, self.status, cycle),
            number::TAG_LO => self.tags[0] = value,
            number::TAG_HI => self.tags[1] = value,
            number::ERROR_EPC => self.error_epc = value,
            _ => {}
        }
    }

    /// Brings Cause's pending interrupts up to date.
    #[inline]
    pub(crate) fn sample_interrupts(&mut self, lines: Interrupts, cycle: u64) {
        self.cause.set_ip2(lines.intc);
        self.cause.set_ip3(lines.dmac);
        self.sample_timer(cycle);
    }

    #[inline]
    fn sample_timer(&mut self, cycle: u64) {
        if cycle >= self.compare_cycle {
            self.cause.set_ip7(true);
            self.schedule_compare(cycle);
        }
    }

    /// Whether an interrupt is pending and allowed.
    #[inline]
    pub(crate) fn interrupt_due(&self) -> bool {
        let Self { status, cause, .. } = self;
        let pending = cause.ip2() && status.im2()
            || cause.ip3() && status.im3()
            || cause.ip7() && status.im7();
        pending && status.ie() && status.eie() && !status.exl() && !status.erl()
    }

    /// The cycle at which the timer next raises its interrupt.
    #[inline]
    pub(crate) fn timer_deadline(&self) -> u64 {
        self.compare_cycle
    }

    /// The counters count by mode, so they catch up whenever it may change.
    fn set_status(&mut self, status: Status, cycle: u64) {
        self.counters.catch_up(self.status, cycle);
        self.status = status;
    }

    pub(crate) fn count(&self, cycle: u64) -> u32 {
        (cycle as u32).wrapping_add(self.count_offset)
    }

    fn schedule_compare(&mut self, cycle: u64) {
        let wait = match self.compare.wrapping_sub(self.count(cycle)) {
            0 => COUNT_PERIOD,
            wait => wait.into(),
        };
        self.compare_cycle = cycle + wait;
    }
}
