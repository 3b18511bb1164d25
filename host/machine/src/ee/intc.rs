//! INTC, the EE's interrupt controller.

const I_STAT: u32 = 0x1000_F000;
const I_MASK: u32 = 0x1000_F010;
const ALL_CAUSES: u32 = 0x7FFF;

/// What can interrupt the EE through the INTC, by bit number.
#[derive(Clone, Copy, Debug)]
pub enum Cause {
    Gs = 0,
    /// The IOP, over the sub-bus.
    Sbus = 1,
    VblankStart = 2,
    VblankEnd = 3,
    Vif0 = 4,
    Vif1 = 5,
    Vu0 = 6,
    Vu1 = 7,
    Ipu = 8,
    Timer0 = 9,
    Timer1 = 10,
    Timer2 = 11,
    Timer3 = 12,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Intc {
    pub(super) stat: u32,
    pub(super) mask: u32,
}

impl Intc {
    pub fn raise(&mut self, cause: Cause) {
        self.stat |= 1 << cause as u32;
    }

    /// The level of the CPU's INT0 line.
    pub fn is_asserted(&self) -> bool {
        self.stat & self.mask != 0
    }

    pub fn read(&self, address: u32) -> u32 {
        match address {
            I_STAT => self.stat,
            I_MASK => self.mask,
            _ => 0,
        }
    }

    /// A 1 clears a bit of I_STAT, and flips one of I_MASK.
    pub fn write(&mut self, address: u32, value: u32) {
        match address {
            I_STAT => self.stat &= !value,
            I_MASK => self.mask ^= value & ALL_CAUSES,
            _ => {}
        }
    }
}
