//! The machine as debuggers and patches reach into it. Only memory answers, so looking has no effect.

use ee::{Cpu, RAM_SIZE};

use super::Machine;
use crate::Whereabouts;

/// The address bits that RAM's usual mirrors have in common.
const MIRROR_MASK: u32 = 0x0FFF_FFFF;

impl Machine {
    /// The CRC of the program that the EE runs, if it runs one.
    pub fn program_crc(&self) -> Option<u32> {
        self.program
    }

    /// Where each processor, thread and unit stands.
    pub fn whereabouts(&mut self) -> Whereabouts {
        // After a panic, no chip can be trusted even to answer.
        if self.has_panicked {
            return Whereabouts::default();
        }
        Whereabouts {
            ee: self.kernel.whereabouts(&self.cpu, &self.bus.devices().memory),
            iop: self.iop().whereabouts(),
            units: self.bus.units_at_work(),
        }
    }

    /// The EE, for its registers.
    pub fn ee(&mut self) -> &mut Cpu {
        &mut self.cpu
    }

    /// Copies from the EE's virtual `address`, or fails at the first page that is not memory.
    pub fn read_ee(&self, address: u32, into: &mut [u8]) -> Option<()> {
        self.cpu.read_virtual(&self.bus.devices().memory, address, into)
    }

    /// Copies to the EE's virtual `address`. Writing what is there keeps compiled code valid.
    pub fn write_ee(&mut self, address: u32, from: &[u8]) -> Option<()> {
        let mut present = vec![0; from.len()];
        self.read_ee(address, &mut present)?;
        if present == from {
            return Some(());
        }
        self.cpu.write_virtual(&mut self.bus.devices_mut().memory, address, from)
    }

    /// An address as cheats and trainers mean it, for whom all of RAM is always there.
    pub fn cheat_address(&self, address: u32) -> u32 {
        const KSEG0: u32 = 0x8000_0000;
        let is_ram =
            address >> 30 == 0 && address >> 28 != 1 && address & MIRROR_MASK < RAM_SIZE as u32;
        match self.cpu.translate(address) {
            None if is_ram => KSEG0 | address & MIRROR_MASK,
            _ => address,
        }
    }

    /// Copies to the IOP's RAM, if all of `from` fits.
    pub fn write_iop(&mut self, address: u32, from: &[u8]) -> Option<()> {
        let start = (address & MIRROR_MASK) as usize;
        let place = start..start + from.len();
        if self.iop().peek_ram().get(place.clone())? != from {
            self.iop().ram()[place].copy_from_slice(from);
        }
        Some(())
    }
}
