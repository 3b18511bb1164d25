//! The i.Link (IEEE 1394) controller, with no cable in its socket: enough for a driver to start.

use super::saved;
use bitfield_struct::bitfield;

const BASE: u32 = 0x1F80_8400;
const WORDS: usize = 0x60;

// Registers, by their word's index.
const NODE_ID: usize = 0;
const CONTROL0: usize = 0x08 / 4;
const CONTROL2: usize = 0x10 / 4;
const PHY_ACCESS: usize = 0x14 / 4;
const CAUSES0: usize = 0x20 / 4;
const MASK0: usize = 0x24 / 4;
const CAUSES1: usize = 0x28 / 4;
const CAUSES2: usize = 0x30 / 4;
/// Its meaning is a guess.
const VERSION: usize = 0x7C / 4;

/// In CONTROL0: the resets of the bus id, the receiver and the transmitter, which finish at once.
const RESETS: u32 = 0b111 << 23;
// In CONTROL2.
const LINK_POWERED: u32 = 1 << 1;
const PHY_CLOCK_RUNS: u32 = 1 << 3;
/// In CAUSES0.
const PHY_WAS_READ: u32 = 1 << 30;

/// PHY_ACCESS: an answer in the low half, and a request, which reads as 0, in the high half.
#[bitfield(u32)]
struct PhyAccess {
    contents: u8,
    #[bits(4)]
    last_register: usize,
    #[bits(4)]
    __: u8,
    data: u8,
    #[bits(4)]
    register: usize,
    #[bits(2)]
    __: u8,
    writes: bool,
    reads: bool,
}

/// The link's registers, and those of the PHY, which drives the cable.
pub struct ILink {
    /// What each word reads as.
    registers: [u32; WORDS],
    phy: [u8; 16],
}

impl Default for ILink {
    fn default() -> Self {
        let mut registers = [0; WORDS];
        registers[NODE_ID] = 0xFFC0_0001;
        registers[VERSION] = 0x1000_0001;
        Self { registers, phy: [0; 16] }
    }
}

fn index_of(address: u32) -> usize {
    address.wrapping_sub(BASE) as usize / 4
}

impl ILink {
    pub fn read(&self, address: u32) -> u32 {
        self.registers.get(index_of(address)).copied().unwrap_or(0)
    }

    /// Returns whether to interrupt.
    #[must_use]
    pub fn write(&mut self, address: u32, value: u32) -> bool {
        let index = index_of(address);
        let Some(register) = self.registers.get_mut(index) else { return false };
        match index {
            NODE_ID | VERSION => {}
            CONTROL0 => *register = value & !RESETS,
            CONTROL2 if value & LINK_POWERED != 0 => *register = value | PHY_CLOCK_RUNS,
            CONTROL2 => *register = value & !PHY_CLOCK_RUNS,
            PHY_ACCESS => return self.access_phy(value.into()),
            CAUSES0 | CAUSES1 | CAUSES2 => *register &= !value,
            _ => *register = value,
        }
        false
    }

    /// Returns whether that leaves an unmasked cause.
    fn access_phy(&mut self, request: PhyAccess) -> bool {
        let register = request.register();
        if request.writes() {
            self.phy[register] = request.data();
        }
        if request.reads() {
            self.registers[CAUSES0] |= PHY_WAS_READ;
        }
        let answer =
            PhyAccess::new().with_last_register(register).with_contents(self.phy[register]);
        self.registers[PHY_ACCESS] = answer.into();
        self.registers[CAUSES0] & self.registers[MASK0] != 0
    }

    pub fn save(&self) -> saved::ILink {
        let Self { registers, phy } = self;
        saved::ILink { registers: registers.to_vec(), phy: *phy }
    }

    pub fn restore(saved::ILink { registers, phy }: saved::ILink) -> Result<Self, state::Error> {
        state::check(registers.len() == WORDS, "number of i.Link registers")?;
        Ok(Self { registers: std::array::from_fn(|index| registers[index]), phy })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_read_of_the_phy_sets_a_cause_that_interrupts_if_unmasked() {
        let mut link = ILink::default();
        assert!(!link.write(BASE + 0x14, 0x44C5_0000));
        assert_eq!(link.read(BASE + 0x20), 0);
        assert!(!link.write(BASE + 0x14, 0x8400_0000));
        assert_eq!([0x14, 0x20].map(|offset| link.read(BASE + offset)), [0x04C5, 0x4000_0000]);
        assert!(!link.write(BASE + 0x20, 0x4000_0000));
        assert_eq!(link.read(BASE + 0x20), 0);
        assert!(!link.write(BASE + 0x24, 0x4000_0000));
        assert!(link.write(BASE + 0x14, 0x8400_0000));
    }

    #[test]
    fn registers_keep_only_their_writable_bits() {
        let mut link = ILink::default();
        for (offset, written, read) in [
            (0x00, 0, 0xFFC0_0001),
            (0x08, u32::MAX, 0xFC7F_FFFF),
            (0x10, 0x2, 0xA),
            (0x10, 0x9, 0x1),
            (0x28, u32::MAX, 0),
            (0x30, u32::MAX, 0),
            (0x7C, 0, 0x1000_0001),
            (0x17C, u32::MAX, u32::MAX),
        ] {
            assert!(!link.write(BASE + offset, written));
            assert_eq!(link.read(BASE + offset), read, "{offset:X}");
        }
    }
}
