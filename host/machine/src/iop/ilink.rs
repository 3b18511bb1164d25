//! The i.Link (IEEE 1394) controller, with no cable in its socket: enough for a driver to start.

use super::saved;

const BASE: u32 = 0x1F80_8400;
const WORDS: usize = 0x60;

// Each register's index.
const NODE_ID: usize = 0x00;
const CONTROL_0: usize = 0x02;
const CONTROL_2: usize = 0x04;
const PHY_ACCESS: usize = 0x05;
/// Three pairs of a status and a mask.
const INTERRUPTS: [usize; 3] = [0x08, 0x0A, 0x0C];
const VERSION: usize = 0x1F;

/// The only node of the local bus.
const LONE_NODE: u32 = 0xFFC0_0001;
/// The bits of CONTROL_0 that reset a part, and clear when that is done.
const RESETS: u32 = 0x00B0_0000;
const CLOCK_RUNS: u32 = 1 << 3;
const READ_PHY: u32 = 1 << 31;
const WRITE_PHY: u32 = 1 << 30;
const PHY_ANSWERED: u32 = 1 << 30;

/// The link's registers, and those of the PHY, which drives the cable.
pub struct ILink {
    registers: [u32; WORDS],
    phy: [u8; 16],
}

impl Default for ILink {
    fn default() -> Self {
        let mut link = Self { registers: [0; WORDS], phy: [0; 16] };
        *link.register(NODE_ID) = LONE_NODE;
        *link.register(VERSION) = 0x1000_0001;
        link
    }
}

impl ILink {
    fn register(&mut self, index: usize) -> &mut u32 {
        &mut self.registers[index % WORDS]
    }

    pub fn read(&mut self, address: u32) -> u32 {
        *self.register(index_of(address))
    }

    /// Writes a register, and says whether to interrupt.
    #[must_use]
    pub fn write(&mut self, address: u32, value: u32) -> bool {
        let index = index_of(address);
        *self.register(index) = match index {
            NODE_ID | VERSION => return false,
            CONTROL_0 => value & !RESETS,
            CONTROL_2 => CLOCK_RUNS,
            PHY_ACCESS => self.access_phy(value),
            _ if INTERRUPTS.contains(&index) => *self.register(index) & !value,
            _ => value,
        };
        let [status, mask] = [0, 1].map(|offset| *self.register(INTERRUPTS[0] + offset));
        index == PHY_ACCESS && status & mask != 0
    }

    fn access_phy(&mut self, request: u32) -> u32 {
        let [.., data, address] = request.to_le_bytes();
        let place = &mut self.phy[usize::from(address % 16)];
        if request & WRITE_PHY != 0 {
            *place = data;
        }
        let answer = u32::from_le_bytes([*place, address % 16, 0, 0]);
        if request & READ_PHY != 0 {
            *self.register(INTERRUPTS[0]) |= PHY_ANSWERED;
        }
        answer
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

fn index_of(address: u32) -> usize {
    address.wrapping_sub(BASE) as usize / 4
}
