//! XGKICK.
//!
//! On the console PATH1 reads the packet a quadword at a time while the program runs on, so a store
//! soon after the XGKICK can still reach the packet's later part. The GIF takes a packet whole
//! here, so handing it over is put off while such a store may be coming.

use crate::decode::Lower;
use crate::ports::Port;
use crate::unit::UnitState;
use crate::unit::flow::Packet;

/// PATH1 moves a quadword in each cycle of the bus, which runs at half a unit's rate.
const CYCLES_PER_QUAD: u64 = 2;
/// How long a packet may be held back. Only the interpreter runs meanwhile.
const MAX_HOLD_CYCLES: u64 = 32;
/// How many pairs ahead to look for a store.
const LOOKAHEAD: u16 = 8;

impl UnitState {
    /// Starts a packet, first waiting for the last one to leave.
    pub(super) fn xgkick(&mut self, address: u16, port: &mut Port) {
        self.flush_path1(port);
        let wait = self.pipeline.idle(self.path1_free_at.saturating_sub(self.clock) as usize);
        self.stall(wait);
        self.flow.packet = Some(Packet { address, started_at: self.clock });
    }

    /// Hands over the packet that is leaving, if there is one.
    pub(super) fn flush_path1(&mut self, port: &mut Port) {
        if let (Some(Packet { address, started_at }), Port::Path1(path1)) =
            (self.flow.packet.take(), port)
        {
            let quads = path1.xgkick(self.data(), self.data_index(address));
            self.path1_free_at = started_at + CYCLES_PER_QUAD * u64::from(quads);
        }
    }

    /// Hands the packet over if PATH1 has passed `address`, so that a store there cannot change it.
    pub(super) fn flush_path1_before_store(&mut self, address: u16, port: &mut Port) {
        let Some(packet) = self.flow.packet else { return };
        let position = self.data_index(address.wrapping_sub(packet.address)) as u64;
        if packet.started_at + CYCLES_PER_QUAD * position <= self.clock {
            self.flush_path1(port);
        }
    }

    /// Hands the packet over unless a store is close ahead.
    pub(super) fn flush_path1_unless_store_follows(&mut self, port: &mut Port) {
        let Some(packet) = self.flow.packet else { return };
        let pc = self.flow.pc;
        let is_store = |ahead| {
            matches!(
                self.micro_memory.pair(pc.wrapping_add(ahead)).lower.operation,
                Lower::Store(_) | Lower::StoreInteger(_)
            )
        };
        if self.clock >= packet.started_at + MAX_HOLD_CYCLES || !(0..LOOKAHEAD).any(is_store) {
            self.flush_path1(port);
        }
    }
}
