//! Entering and leaving exception handlers.

use super::{CONTEXT_PTE_BASE, Cop0};
use crate::decode::Coprocessor;

const RAM_VECTORS: u32 = 0x8000_0000;
const ROM_VECTORS: u32 = 0xBFC0_0200;
const REFILL_VECTOR: u32 = 0x000;
const COUNTER_VECTOR: u32 = 0x080;
const COMMON_VECTOR: u32 = 0x180;
const INTERRUPT_VECTOR: u32 = 0x200;
/// Cause.EXC2 for a performance counter's overflow.
const COUNTER_OVERFLOW: u8 = 2;

/// The values of Cause.ExcCode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExceptionCode {
    /// Int.
    Interrupt = 0,
    /// Mod.
    TlbModified = 1,
    /// TLBL.
    TlbLoad = 2,
    /// TLBS.
    TlbStore = 3,
    /// AdEL.
    AddressLoad = 4,
    /// AdES.
    AddressStore = 5,
    /// IBE.
    BusFetch = 6,
    /// DBE.
    BusData = 7,
    /// Sys.
    Syscall = 8,
    /// Bp.
    Break = 9,
    /// RI.
    ReservedInstruction = 10,
    /// CpU.
    CoprocessorUnusable = 11,
    /// Ov.
    Overflow = 12,
    /// Tr.
    Trap = 13,
}

/// Why memory is being accessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AccessKind {
    Fetch,
    Load,
    Store,
}

/// Something that stops an instruction from completing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exception {
    /// One that its code says everything about.
    Plain(ExceptionCode),
    /// The address is misaligned, or forbidden in this mode.
    Address(AccessKind, u32),
    /// The address has no valid translation.
    Unmapped(AccessKind, u32),
    /// A store to a page that the TLB does not mark dirty.
    ReadOnly(u32),
    /// Nothing answered at this physical address.
    Bus(AccessKind, u32),
    Unusable(Coprocessor),
}

impl Exception {
    fn code(self) -> ExceptionCode {
        match self {
            Self::Plain(code) => code,
            Self::Address(AccessKind::Store, _) => ExceptionCode::AddressStore,
            Self::Address(..) => ExceptionCode::AddressLoad,
            Self::Unmapped(AccessKind::Store, _) => ExceptionCode::TlbStore,
            Self::Unmapped(..) => ExceptionCode::TlbLoad,
            Self::ReadOnly(_) => ExceptionCode::TlbModified,
            Self::Bus(AccessKind::Fetch, _) => ExceptionCode::BusFetch,
            Self::Bus(..) => ExceptionCode::BusData,
            Self::Unusable(_) => ExceptionCode::CoprocessorUnusable,
        }
    }
}

impl Cop0 {
    /// Takes `exception` at the instruction at `pc`, and returns the handler's address.
    pub(crate) fn enter(
        &mut self,
        exception: Exception,
        pc: u32,
        in_delay_slot: bool,
        cycle: u64,
    ) -> u32 {
        let nested = self.status.exl();
        let vector = match exception {
            Exception::Plain(ExceptionCode::Interrupt) => INTERRUPT_VECTOR,
            Exception::Unmapped(_, address) if !nested && !self.tlb.covers(address) => {
                REFILL_VECTOR
            }
            _ => COMMON_VECTOR,
        };
        match exception {
            Exception::Plain(_) => {}
            Exception::Address(_, address) => self.bad_vaddr = address,
            Exception::Unmapped(_, address) | Exception::ReadOnly(address) => {
                self.bad_vaddr = address;
                self.context = self.context & CONTEXT_PTE_BASE | address >> 13 << 4;
                self.tlb.stage_address(address);
            }
            Exception::Bus(_, physical) => self.bad_paddr = physical & !15,
            Exception::Unusable(coprocessor) => self.cause.set_ce(coprocessor as u8),
        }
        self.cause.set_exc_code(exception.code() as u8);
        if !nested {
            self.epc = if in_delay_slot { pc.wrapping_sub(4) } else { pc };
            self.cause.set_bd(in_delay_slot);
            self.set_status(self.status.with_exl(true), cycle);
        }
        vector + if self.status.bev() { ROM_VECTORS } else { RAM_VECTORS }
    }

    /// If a performance counter has overflowed, takes that exception at `pc` and returns the
    /// handler's address.
    #[inline]
    pub(crate) fn enter_counter_overflow(&mut self, pc: u32, cycle: u64) -> Option<u32> {
        if !self.counters.overflowed(self.status, cycle) {
            return None;
        }
        self.error_epc = pc;
        self.cause = self.cause.with_exc2(COUNTER_OVERFLOW).with_bd2(false);
        self.set_status(self.status.with_erl(true), cycle);
        Some(COUNTER_VECTOR + if self.status.dev() { ROM_VECTORS } else { RAM_VECTORS })
    }

    /// ERET: leaves the innermost handler, and returns the address to go on at.
    pub(crate) fn leave(&mut self, cycle: u64) -> u32 {
        if self.status.erl() {
            self.set_status(self.status.with_erl(false), cycle);
            self.error_epc
        } else {
            self.set_status(self.status.with_exl(false), cycle);
            self.epc
        }
    }
}
