//! The EE's interrupt controller.

use serde::{Deserialize, Serialize};

const STAT: u32 = 0x1000_F000;
const MASK: u32 = 0x1000_F010;
const ALL_CAUSES: u32 = 0x7FFF;

/// What can interrupt the EE through the INTC, by bit number.
#[derive(Clone, Copy, Debug)]
pub enum Cause {
    Gs = 0,
    Iop = 1,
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

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Intc {
    status: u32,
    mask: u32,
}

impl Intc {
    pub fn raise(&mut self, cause: Cause) {
        self.status |= 1 << cause as u32;
    }

    /// The level of the CPU's INT0 line.
    pub fn is_asserted(&self) -> bool {
        self.status & self.mask != 0
    }

    pub fn read(&self, address: u32) -> u32 {
        match address {
            STAT => self.status,
            MASK => self.mask,
            _ => 0,
        }
    }

    /// A 1 clears a status bit, and flips a mask bit.
    pub fn write(&mut self, address: u32, value: u32) {
        match address {
            STAT => self.status &= !value,
            MASK => self.mask ^= value & ALL_CAUSES,
            _ => {}
        }
    }
}
