//! The program counter, and what waits for the end of a delay slot.

use crate::kind::Kind;

/// Where a microprogram stands, and what takes effect after its next pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flow {
    /// The next pair to execute.
    pub pc: u16,
    /// The one after it, which in a delay slot is the branch's target.
    pub next: u16,
    /// The last pair had the E bit.
    pub ending: bool,
    /// The address that the last pair's XGKICK gave.
    pub xgkick: Option<u16>,
    pub packet: Option<Packet>,
}

/// A packet that PATH1 has begun to read, but that the GIF has not yet been given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packet {
    pub address: u16,
    /// On the unit's clock.
    pub started_at: u64,
}

impl Flow {
    /// At `pc`, with nothing pending.
    pub fn at(pc: u16, kind: Kind) -> Self {
        Self { pc: kind.wrap(pc), next: kind.after(pc), ending: false, xgkick: None, packet: None }
    }

    /// Moves past a pair, before that pair has its own effect on the flow.
    pub fn advance(&mut self, kind: Kind) {
        *self = Self { packet: self.packet, ..Self::at(self.next, kind) };
    }
}
