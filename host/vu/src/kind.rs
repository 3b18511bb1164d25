//! What tells the two units apart.

use serde::{Deserialize, Serialize};

/// The address bit that takes VU0's loads and stores to VU1's registers.
pub const MAPPED_REGISTERS: u16 = 0x400;
/// How many quadwords that window has before it repeats.
pub const MAPPED_QUADS: usize = 64;

/// One of the two units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    Vu0,
    Vu1,
}

impl Kind {
    /// The size of the data memory, in quadwords.
    pub const fn quads(self) -> usize {
        match self {
            Self::Vu0 => 256,
            Self::Vu1 => 1024,
        }
    }

    /// The size of the code memory, in pairs.
    pub const fn pairs(self) -> usize {
        2 * self.quads()
    }

    /// Brings a program counter into the code memory.
    pub const fn wrap(self, pc: u16) -> u16 {
        pc & (self.pairs() as u16 - 1)
    }

    /// The pair after `pc`.
    pub const fn after(self, pc: u16) -> u16 {
        self.wrap(pc.wrapping_add(1))
    }
}
