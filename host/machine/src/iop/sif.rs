//! SIF, the subsystem interface: the mailbox registers and the two FIFOs between the EE and the IOP.

use std::collections::VecDeque;

use super::saved;

/// Quadwords that SIF1 holds. The console's FIFO is far smaller, which only costs it time.
const SIF1_CAPACITY: usize = 1024;

// Each register's offset from either processor's base address. MS is from the EE to the IOP.
const MSCOM: u32 = 0x00;
const SMCOM: u32 = 0x10;
const MSFLG: u32 = 0x20;
const SMFLG: u32 = 0x30;
const CTRL: u32 = 0x40;
/// The IOP's ROM tells a console from a development board by this one.
const BD6: u32 = 0x60;

// The bits of CTRL.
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
#[derive(Default)]
pub struct Sif {
    mscom: u32,
    smcom: u32,
    msflg: u32,
    smflg: u32,
    ctrl: u32,
    /// The IOP has asked to interrupt the EE, which has yet to hear it.
    pub interrupts_ee: bool,
    /// To the EE.
    pub sif0_fifo: VecDeque<[u32; 4]>,
    /// To the IOP.
    pub sif1_fifo: VecDeque<[u32; 4]>,
}

impl Sif {
    /// Reads the register that the low byte of `address` names.
    pub fn read(&self, side: Side, address: u32) -> u32 {
        match (address & 0xF0, side) {
            (MSCOM, _) => self.mscom,
            (SMCOM, _) => self.smcom,
            (MSFLG, _) => self.msflg,
            (SMFLG, _) => self.smflg,
            (CTRL, Side::Ee) => 0xF000_0102 | self.ctrl,
            (CTRL, Side::Iop) => 0xF000_0002 | self.ctrl,
            (BD6, Side::Ee) => 0x1D00_0060,
            _ => 0,
        }
    }

    /// Writes a register. Each side sets its own flags and clears the other's.
    pub fn write(&mut self, side: Side, address: u32, value: u32) {
        match (address & 0xF0, side) {
            (MSCOM, Side::Ee) => self.mscom = value,
            (SMCOM, Side::Iop) => self.smcom = value,
            (MSFLG, Side::Ee) => self.msflg |= value,
            (MSFLG, Side::Iop) => self.msflg &= !value,
            (SMFLG, Side::Iop) => self.smflg |= value,
            (SMFLG, Side::Ee) => self.smflg &= !value,
            (CTRL, Side::Ee) => self.ctrl = self.ctrl & !EE_BIT | value & EE_BIT,
            (CTRL, Side::Iop) => self.ctrl ^= value & CHANNEL_BITS,
            _ => {}
        }
    }

    /// Whether this write of the EE's interrupts the IOP.
    pub fn interrupts_iop(address: u32, value: u32) -> bool {
        address & 0xF0 == CTRL && value & INTERRUPT_THE_IOP != 0
    }

    /// How many more quadwords SIF1 takes.
    pub fn sif1_room(&self) -> usize {
        SIF1_CAPACITY.saturating_sub(self.sif1_fifo.len())
    }

    /// Forgets what the IOP has said and what it has yet to hear.
    pub fn reset_iop_side(&mut self) {
        *self = Self { mscom: self.mscom, msflg: self.msflg, ..Self::default() };
    }

    pub fn save(&self) -> saved::Sif {
        let Self { mscom, smcom, msflg, smflg, ctrl, interrupts_ee, ref sif0_fifo, ref sif1_fifo } =
            *self;
        let (sif0_fifo, sif1_fifo) = (sif0_fifo.clone().into(), sif1_fifo.clone().into());
        saved::Sif { mscom, smcom, msflg, smflg, ctrl, interrupts_ee, sif0_fifo, sif1_fifo }
    }

    pub fn restore(saved: saved::Sif) -> Self {
        let saved::Sif { mscom, smcom, msflg, smflg, ctrl, interrupts_ee, sif0_fifo, sif1_fifo } =
            saved;
        let (sif0_fifo, sif1_fifo) = (sif0_fifo.into(), sif1_fifo.into());
        Self { mscom, smcom, msflg, smflg, ctrl, interrupts_ee, sif0_fifo, sif1_fifo }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_are_set_by_their_owner_and_cleared_by_the_other_side() {
        let mut sif = Sif::default();
        sif.write(Side::Iop, SMFLG, 0b11);
        sif.write(Side::Ee, SMFLG, 0b110);
        sif.write(Side::Ee, SMCOM, 0x1234);
        assert_eq!([SMFLG, SMCOM].map(|at| sif.read(Side::Ee, at)), [0b01, 0]);
    }
}
