//! XGKICK.
//!
//! On the console PATH1 reads the packet a quadword at a time while the program runs on, so a store
//! soon after the kick can still reach the packet's later part. The port takes a packet whole, so
//! handing it over is put off while such a store may be coming.

use serde::{Deserialize, Serialize};

use crate::decode::Lower;
use crate::ports::Outside;
use crate::unit::Vu;

/// PATH1 moves a quadword in each cycle of the bus, which runs at half a unit's rate.
const CYCLES_PER_QUAD: u64 = 2;
/// How long a packet may be held back. Only the interpreter runs meanwhile.
const LONGEST_HOLD: u64 = 32;
/// How many pairs ahead to look for a store.
const LOOKAHEAD: u16 = 8;

/// A packet that has begun to leave but that the port has not yet been given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sending {
    address: u16,
    pub since: u64,
}

impl Vu {
    /// Starts a packet, first waiting for the last one to leave.
    pub(super) fn kick(&mut self, address: u16, outside: &mut Outside) {
        self.deliver(outside);
        let wait = self.pipeline.idle(self.path_free_at.saturating_sub(self.clock) as usize);
        self.apply(wait);
        self.flow.sending = Some(Sending { address, since: self.clock });
    }

    /// Hands over the packet that is leaving, if there is one.
    pub(super) fn deliver(&mut self, outside: &mut Outside) {
        if let (Some(Sending { address, since }), Outside::Gif(port)) =
            (self.flow.sending.take(), outside)
        {
            let quads = port.kick(self.data(), self.data_index(address));
            self.path_free_at = since + CYCLES_PER_QUAD * u64::from(quads);
        }
    }

    /// Hands the packet over if PATH1 has passed `address`, so that a store there cannot change it.
    pub(super) fn deliver_before_store(&mut self, address: u16, outside: &mut Outside) {
        let Some(sending) = self.flow.sending else { return };
        let position = self.data_index(address.wrapping_sub(sending.address)) as u64;
        if sending.since + CYCLES_PER_QUAD * position <= self.clock {
            self.deliver(outside);
        }
    }

    /// Hands the packet over unless a store is close ahead.
    pub(super) fn deliver_unless_store_follows(&mut self, outside: &mut Outside) {
        let Some(sending) = self.flow.sending else { return };
        let pc = self.flow.pc;
        let is_store = |ahead| {
            matches!(
                self.code.pair(pc.wrapping_add(ahead)).lower.operation,
                Lower::Store(_) | Lower::StoreInteger(_)
            )
        };
        if self.clock >= sending.since + LONGEST_HOLD || !(0..LOOKAHEAD).any(is_store) {
            self.deliver(outside);
        }
    }
}
