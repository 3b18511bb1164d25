//! VU0 as the EE's coprocessor 2: macro instructions, control registers and interlocks.
//!
//! A microprogram runs beside the EE on the console. Here it lags, and catches up with the EE's
//! clock whenever something could tell the difference.

use std::mem::offset_of;

use serde::{Deserialize, Serialize};

use crate::Quad;
use crate::decode::{Lanes, Lower, Macro};
use crate::kind::Kind;
use crate::ports::{Control, Outside, Vu1Link};
use crate::registers::{self, Registers};
use crate::unit::{Options, Stop, Vu};

/// An endless microprogram would stall the console's EE for ever. Here an interlock gives way after
/// about a frame, so that the host stays in control.
const LONGEST_INTERLOCK: u64 = 1 << 22;

/// The control registers that belong to the coprocessor rather than to the unit. What the reserved
/// ones read is from ps2autotests' cpu/vu0_macro/transfer.
mod number {
    pub const REVISION: usize = 19;
    pub const RESERVED: usize = 24;
    pub const CMSAR0: usize = 27;
    pub const FBRST: usize = 28;
    pub const VPU_STAT: usize = 29;
    pub const CMSAR1: usize = 31;
}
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
#[derive(Serialize, Deserialize)]
pub struct Vu0 {
    /// The unit itself, for its memories and settings.
    pub unit: Vu,
    /// The EE's cycle count when the microprogram started.
    started_at: u64,
    interrupt: bool,
    start_addresses: [u16; 2],
    vu1_enables: Control,
    reserved: u16,
}

impl Vu0 {
    /// The offset of a byte whose lowest bit is set while a microprogram runs. While the byte is
    /// zero, [`Vu0::synchronize`] does nothing.
    pub const RUNNING_OFFSET: usize = offset_of!(Self, unit) + offset_of!(Vu, status);
    /// The offset of the unit's [`Registers`].
    pub(crate) const REGISTERS_OFFSET: usize = offset_of!(Self, unit) + offset_of!(Vu, registers);

    /// The offset of the data memory's host address.
    pub(crate) const DATA_ADDRESS_OFFSET: usize =
        offset_of!(Self, unit) + offset_of!(Vu, data_address);

    /// The offset of a vector register, for generated code.
    pub const fn vf_offset(index: usize) -> usize {
        Self::REGISTERS_OFFSET + Registers::vf_offset(index % 32)
    }

    /// Where generated code can do what [`Vu0::write_control`] does with a store.
    pub fn writable_field(index: usize) -> Option<Field> {
        let at = |offset: usize| Self::REGISTERS_OFFSET + offset;
        match index {
            1..16 => Some(Field::Half(at(Registers::vi_offset(index)))),
            registers::number::I => Some(Field::Word(at(offset_of!(Registers, i)))),
            registers::number::Q => Some(Field::Word(at(offset_of!(Registers, q)))),
            _ => None,
        }
    }

    /// Where generated code can do what [`Vu0::read_control`] does with a load.
    pub fn readable_field(index: usize) -> Option<Field> {
        // A history's newest value comes first.
        let offset = match index {
            registers::number::MAC => offset_of!(Registers, mac),
            registers::number::CLIP => offset_of!(Registers, clip),
            _ => return Self::writable_field(index),
        };
        Some(Field::Word(Self::REGISTERS_OFFSET + offset))
    }

    /// VU0, with its memories cleared.
    pub fn new(options: Options) -> Self {
        Self {
            unit: Vu::new(Kind::Vu0, options),
            started_at: 0,
            interrupt: false,
            start_addresses: [0; 2],
            vu1_enables: Control::empty(),
            reserved: 0,
        }
    }

    /// Whether a saved unit could be VU0, with any microprogram at one of these times.
    pub fn is_possible(&self, times: &std::ops::Range<u64>) -> bool {
        self.unit.is_possible(Kind::Vu0)
            && (!self.unit.is_running() || times.contains(&self.time()))
    }

    /// Executes a COP2 instruction that has bit 25 set, after an [`Access::InterlockedRead`].
    pub fn execute(&mut self, word: u32, now: u64, vu1: &mut dyn Vu1Link) {
        match Macro::decode(word) {
            Macro::Upper(instruction) => self.unit.execute_upper_around(&instruction, |_| ()),
            Macro::Lower(instruction) => {
                self.unit.execute_lower(&instruction, 0, &mut Outside::Vu1(vu1));
                if matches!(instruction.operation, Lower::Divide(_)) {
                    self.unit.registers.finish_division();
                }
            }
            Macro::Call(index) => self.start(Some(index), now),
            Macro::CallRegister => self.start(Some(self.start_addresses[0]), now),
        }
    }

    /// Prepares for a transfer, and returns how long the EE stalled.
    pub fn synchronize(&mut self, access: Access, now: u64, vu1: &mut dyn Vu1Link) -> u64 {
        self.catch_up(now, vu1);
        if access == Access::Plain || !self.unit.is_running() {
            return 0;
        }
        self.run(LONGEST_INTERLOCK, access == Access::InterlockedWrite, vu1);
        self.time().saturating_sub(now)
    }

    /// Runs the microprogram, if there is one, up to the EE's cycle `now`.
    pub fn catch_up(&mut self, now: u64, vu1: &mut dyn Vu1Link) {
        if self.unit.is_running() {
            self.run(now.saturating_sub(self.time()), false, vu1);
        }
    }

    fn run(&mut self, budget: u64, until_release: bool, vu1: &mut dyn Vu1Link) {
        self.interrupt |= self.unit.run_with(budget, until_release, &mut Outside::Vu1(vu1)).stop
            == Stop::DebugBreak;
    }

    /// How far the microprogram has come, on the EE's clock.
    fn time(&self) -> u64 {
        self.started_at.saturating_add(self.unit.clock)
    }

    /// Starts a microprogram at a pair, or where the last one stopped.
    pub fn start(&mut self, index: Option<u16>, now: u64) {
        match index {
            Some(index) => self.unit.start(index),
            None => self.unit.resume(),
        }
        self.started_at = now;
    }

    /// Whether a D or T bit has stopped the unit since the last call.
    pub fn take_interrupt(&mut self) -> bool {
        std::mem::take(&mut self.interrupt)
    }

    /// A vector register, for QMFC2 and SQC2.
    pub fn vf(&self, index: usize) -> Quad {
        self.unit.registers.vf[index % 32]
    }

    /// Writes a vector register, for QMTC2 and LQC2.
    pub fn set_vf(&mut self, index: usize, value: Quad) {
        self.unit.registers.set_vf(index % 32, Lanes::ALL, value);
    }

    /// CFC2.
    pub fn read_control(&mut self, index: usize, vu1: &mut dyn Vu1Link) -> u32 {
        match index {
            number::REVISION => REVISION,
            number::RESERVED => self.reserved.into(),
            number::CMSAR0 => self.start_addresses[0].into(),
            number::CMSAR1 => self.start_addresses[1].into(),
            number::FBRST => {
                u16::from_le_bytes([self.unit.enables.bits(), self.vu1_enables.bits()]).into()
            }
            number::VPU_STAT => {
                u16::from_le_bytes([self.unit.status.bits(), vu1.status().bits()]).into()
            }
            _ => self.unit.read_control(index),
        }
    }

    /// CTC2.
    pub fn write_control(&mut self, index: usize, value: u32, vu1: &mut dyn Vu1Link) {
        match index {
            number::RESERVED => self.reserved = value as u16 & RESERVED_BITS,
            number::CMSAR0 => self.start_addresses[0] = value as u16,
            number::CMSAR1 => {
                self.start_addresses[1] = value as u16;
                vu1.start(value as u16);
            }
            number::FBRST => {
                let [own, other] = (value as u16).to_le_bytes().map(Control::from_bits_truncate);
                self.unit.control(own);
                self.vu1_enables = other.kept();
                vu1.control(other);
            }
            _ => self.unit.registers.set_control(index, value),
        }
    }
}
