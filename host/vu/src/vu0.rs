//! VU0 as the EE's coprocessor 2: macro instructions, control registers and interlocks.
//!
//! A microprogram runs beside the EE on the console. Here it lags, and catches up with the EE's
//! clock whenever something could tell the difference.

use std::mem::offset_of;

use crate::decode::{Lanes, Lower, Macro};
use crate::kind::Kind;
use crate::ports::{Port, Vu1Link};
use crate::unit::control::number;
use crate::unit::{Fbrst, Quad, Registers, UnitState};
use crate::vu::{Options, Stop, Vu};

/// An endless microprogram would stall the console's EE for ever. Here an interlock gives way after
/// about a frame, so that the host stays in control.
const MAX_INTERLOCK_CYCLES: u64 = 1 << 22;

/// What the reserved registers read, or keep of a write (ps2autotests, cpu/vu0_macro/transfer).
const REVISION: u32 = 0x2E30;
const RESERVED_BITS: u16 = 0x0C0C;

/// How a transfer between the EE and VU0 relates to a running microprogram.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// It does not wait.
    Plain,
    /// QMFC2.I and CFC2.I wait for the end.
    InterlockedRead,
    /// QMTC2.I and CTC2.I wait for the end or an M bit.
    InterlockedWrite,
}

/// A control register that is plain memory, by its offset in a [`Vu0`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    /// 16 bits.
    Half(usize),
    /// 32 bits.
    Word(usize),
}

/// VU0 with the registers through which the EE controls both units.
#[repr(C)]
pub struct Vu0 {
    /// The unit itself, for its memories and settings.
    pub unit: Vu,
    /// The EE's cycle count when the microprogram started.
    pub(crate) started_at: u64,
    /// A D or T bit has stopped the unit, and the INTC is yet to be told.
    pub(crate) interrupt: bool,
    pub(crate) cmsar0: u16,
    pub(crate) cmsar1: u16,
    /// VU1's byte of FBRST.
    pub(crate) vu1_fbrst: Fbrst,
    /// The reserved control register that keeps some bits.
    pub(crate) reserved: u16,
}

// Generated code takes the address of a `Vu0` for that of its state.
const _: () = assert!(offset_of!(Vu0, unit.state) == 0);

impl Vu0 {
    /// The offset of a byte whose lowest bit is set while a microprogram runs. While the byte is
    /// zero, [`Vu0::synchronize`] does nothing.
    pub const RUNNING_OFFSET: usize = offset_of!(Self, unit.state.vpu_stat);
    const REGISTERS_OFFSET: usize = offset_of!(Self, unit.state.registers);

    /// The offset of a vector register, for generated code.
    pub const fn vf_offset(index: usize) -> usize {
        Self::REGISTERS_OFFSET + Registers::vf_offset(index % 32)
    }

    /// Where generated code can do what [`Vu0::write_control`] does with a store.
    pub fn writable_field(index: usize) -> Option<Field> {
        let at = |offset: usize| Self::REGISTERS_OFFSET + offset;
        match index {
            1..16 => Some(Field::Half(at(Registers::vi_offset(index)))),
            number::I => Some(Field::Word(at(offset_of!(Registers, i)))),
            number::Q => Some(Field::Word(at(offset_of!(Registers, q)))),
            _ => None,
        }
    }

    /// Where generated code can do what [`Vu0::read_control`] does with a load.
    pub fn readable_field(index: usize) -> Option<Field> {
        // A history's newest value comes first.
        let offset = match index {
            number::MAC => offset_of!(Registers, mac),
            number::CLIP => offset_of!(Registers, clip),
            _ => return Self::writable_field(index),
        };
        Some(Field::Word(Self::REGISTERS_OFFSET + offset))
    }

    /// VU0, with its memories cleared.
    pub fn new(options: Options) -> Self {
        let mut unit = Vu::interpreted(UnitState::new(Kind::Vu0));
        unit.configure(options);
        Self {
            unit,
            started_at: 0,
            interrupt: false,
            cmsar0: 0,
            cmsar1: 0,
            vu1_fbrst: Fbrst::empty(),
            reserved: 0,
        }
    }

    /// Executes a COP2 instruction that has bit 25 set, after an [`Access::InterlockedRead`].
    pub fn execute(&mut self, word: u32, now: u64, vu1: &mut dyn Vu1Link) {
        match Macro::decode(word) {
            Macro::Upper(instruction) => self.unit.state.execute_upper_around(&instruction, |_| ()),
            Macro::Lower(instruction) => {
                self.unit.state.execute_lower(&instruction, 0, &mut Port::Vu1(vu1));
                if matches!(instruction.operation, Lower::Fdiv(_)) {
                    self.unit.state.registers.finish_fdiv();
                }
            }
            Macro::Vcallms(index) => self.start(Some(index), now),
            Macro::Vcallmsr => self.start(Some(self.cmsar0), now),
        }
    }

    /// Prepares for a transfer, and returns how long the EE stalled.
    #[inline]
    pub fn synchronize(&mut self, access: Access, now: u64, vu1: &mut dyn Vu1Link) -> u64 {
        self.catch_up(now, vu1);
        if access == Access::Plain || !self.unit.is_running() {
            return 0;
        }
        self.run(MAX_INTERLOCK_CYCLES, access == Access::InterlockedWrite, vu1);
        self.time().saturating_sub(now)
    }

    /// Runs the microprogram, if there is one, up to the EE's cycle `now`.
    #[inline]
    pub fn catch_up(&mut self, now: u64, vu1: &mut dyn Vu1Link) {
        if self.unit.is_running() {
            self.run(now.saturating_sub(self.time()), false, vu1);
        }
    }

    fn run(&mut self, budget: u64, until_m_bit: bool, vu1: &mut dyn Vu1Link) {
        self.interrupt |=
            self.unit.run_with(budget, until_m_bit, &mut Port::Vu1(vu1)).stop == Stop::DebugBreak;
    }

    /// How far the microprogram has come, on the EE's clock.
    pub(crate) fn time(&self) -> u64 {
        self.started_at.saturating_add(self.unit.state.clock)
    }

    /// Starts a microprogram at a pair, or at TPC.
    pub fn start(&mut self, index: Option<u16>, now: u64) {
        match index {
            Some(index) => self.unit.start(index),
            None => self.unit.resume(),
        }
        self.started_at = now;
    }

    /// Whether a D or T bit has stopped the unit since the last call.
    #[inline]
    pub fn take_interrupt(&mut self) -> bool {
        std::mem::take(&mut self.interrupt)
    }

    /// A vector register, for QMFC2 and SQC2.
    #[inline]
    pub fn vf(&self, index: usize) -> Quad {
        self.unit.state.registers.vf[index % 32]
    }

    /// Writes a vector register, for QMTC2 and LQC2.
    #[inline]
    pub fn set_vf(&mut self, index: usize, value: Quad) {
        self.unit.state.registers.set_vf(index % 32, Lanes::ALL, value);
    }

    /// CFC2.
    pub fn read_control(&mut self, index: usize, vu1: &mut dyn Vu1Link) -> u32 {
        match index {
            number::REVISION => REVISION,
            number::RESERVED => self.reserved.into(),
            number::CMSAR0 => self.cmsar0.into(),
            number::CMSAR1 => self.cmsar1.into(),
            number::FBRST => {
                u16::from_le_bytes([self.unit.state.fbrst.bits(), self.vu1_fbrst.bits()]).into()
            }
            number::VPU_STAT => {
                u16::from_le_bytes([self.unit.vpu_stat().bits(), vu1.vpu_stat().bits()]).into()
            }
            _ => self.unit.state.read_control(index),
        }
    }

    /// CTC2.
    pub fn write_control(&mut self, index: usize, value: u32, vu1: &mut dyn Vu1Link) {
        match index {
            number::RESERVED => self.reserved = value as u16 & RESERVED_BITS,
            number::CMSAR0 => self.cmsar0 = value as u16,
            number::CMSAR1 => {
                self.cmsar1 = value as u16;
                vu1.start(value as u16);
            }
            number::FBRST => {
                let [own, other] = (value as u16).to_le_bytes().map(Fbrst::from_bits_truncate);
                self.unit.write_fbrst(own);
                self.vu1_fbrst = other.latched();
                vu1.write_fbrst(other);
            }
            _ => self.unit.state.registers.set_control(index, value),
        }
    }
}
