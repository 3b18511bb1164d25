//! What tells the two units apart.

/// The address bit that takes VU0's loads and stores to VU1's registers.
pub const MAPPED_REGISTERS: u16 = 0x400;
/// How many quadwords that window has before it repeats.
pub const MAPPED_QUADS: usize = 64;

/// One of the two units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Vu0,
    Vu1,
}

impl Kind {
    /// As the manuals write it.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Vu0 => "VU0",
            Self::Vu1 => "VU1",
        }
    }

    /// The size of the data memory, in quadwords.
    pub const fn quads(self) -> usize {
        match self {
            Self::Vu0 => 256,
            Self::Vu1 => 1024,
        }
    }

    /// The size of the micro memory, in pairs.
    pub const fn pairs(self) -> usize {
        2 * self.quads()
    }

    /// Brings a program counter into the micro memory.
    pub const fn wrap(self, pc: u16) -> u16 {
        pc & (self.pairs() as u16 - 1)
    }

    /// The pair after `pc`.
    pub const fn after(self, pc: u16) -> u16 {
        self.wrap(pc.wrapping_add(1))
    }
}
