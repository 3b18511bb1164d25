//! The subsystem interface: the mailbox registers and the two FIFOs between the EE and the IOP.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

/// Quadwords that SIF1 holds. The console's FIFO is far smaller, which only costs it time.
const SIF1_CAPACITY: usize = 1024;

// Each register's offset from either processor's base address.
const MAIN_ADDRESS: u32 = 0x00;
const SUB_ADDRESS: u32 = 0x10;
const MAIN_FLAGS: u32 = 0x20;
const SUB_FLAGS: u32 = 0x30;
const CONTROL: u32 = 0x40;
/// The IOP's ROM tells a console from a development board by this one.
const IDENTITY: u32 = 0x60;

// The bits of CONTROL.
const EE_BIT: u32 = 1 << 8;
/// One for each channel, which the IOP flips as it starts a transfer.
const CHANNEL_BITS: u32 = 0xF0;
const INTERRUPT_THE_IOP: u32 = 1 << 18;

/// Which processor makes an access.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// The EE, which the registers' names call main.
    Ee,
    /// The IOP, which they call sub.
    Iop,
}

/// The registers and FIFOs.
#[derive(Default, Serialize, Deserialize)]
pub struct Sif {
    main_address: u32,
    sub_address: u32,
    main_flags: u32,
    sub_flags: u32,
    control: u32,
    /// The IOP has asked to interrupt the EE, which has yet to hear it.
    pub interrupts_ee: bool,
    /// SIF0.
    pub to_ee: VecDeque<[u32; 4]>,
    /// SIF1.
    pub to_iop: VecDeque<[u32; 4]>,
}

impl Sif {
    /// Reads the register that the low byte of `address` names.
    pub fn read(&self, side: Side, address: u32) -> u32 {
        match (address & 0xF0, side) {
            (MAIN_ADDRESS, _) => self.main_address,
            (SUB_ADDRESS, _) => self.sub_address,
            (MAIN_FLAGS, _) => self.main_flags,
            (SUB_FLAGS, _) => self.sub_flags,
            (CONTROL, Side::Ee) => 0xF000_0102 | self.control,
            (CONTROL, Side::Iop) => 0xF000_0002 | self.control,
            (IDENTITY, Side::Ee) => 0x1D00_0060,
            _ => 0,
        }
    }

    /// Writes a register. Each side sets its own flags and clears the other's.
    pub fn write(&mut self, side: Side, address: u32, value: u32) {
        match (address & 0xF0, side) {
            (MAIN_ADDRESS, Side::Ee) => self.main_address = value,
            (SUB_ADDRESS, Side::Iop) => self.sub_address = value,
            (MAIN_FLAGS, Side::Ee) => self.main_flags |= value,
            (MAIN_FLAGS, Side::Iop) => self.main_flags &= !value,
            (SUB_FLAGS, Side::Iop) => self.sub_flags |= value,
            (SUB_FLAGS, Side::Ee) => self.sub_flags &= !value,
            (CONTROL, Side::Ee) => self.control = self.control & !EE_BIT | value & EE_BIT,
            (CONTROL, Side::Iop) => self.control ^= value & CHANNEL_BITS,
            _ => {}
        }
    }

    /// Whether this write of the EE's interrupts the IOP.
    pub fn interrupts_iop(address: u32, value: u32) -> bool {
        address & 0xF0 == CONTROL && value & INTERRUPT_THE_IOP != 0
    }

    /// How many more quadwords SIF1 takes.
    pub fn sif1_room(&self) -> usize {
        SIF1_CAPACITY.saturating_sub(self.to_iop.len())
    }

    /// Forgets what the IOP has said and what it has yet to hear.
    pub fn reset_iop_side(&mut self) {
        *self = Self {
            main_address: self.main_address,
            main_flags: self.main_flags,
            ..Self::default()
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_are_set_by_their_owner_and_cleared_by_the_other_side() {
        let mut sif = Sif::default();
        sif.write(Side::Iop, SUB_FLAGS, 0b11);
        sif.write(Side::Ee, SUB_FLAGS, 0b110);
        sif.write(Side::Ee, SUB_ADDRESS, 0x1234);
        assert_eq!([SUB_FLAGS, SUB_ADDRESS].map(|at| sif.read(Side::Ee, at)), [0b01, 0]);
    }
}
