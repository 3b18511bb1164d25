//! Runs the DMA channels.
//!
//! A channel moves a slice of data at once and then stays busy for as long as the bus would have
//! taken. Units that wait for one another are simply tried again whenever anything has changed.

use super::vif_ports::{Vif0Port, Vif1Port};
use super::{Timing, Transfer, dma_memory};
use crate::bus::{Event, TransferBus};
use crate::dmac::{ChannelId, DmaTag};
use crate::quad::Quad;

/// The most quadwords that move at one instant.
const SLICE_QUADS: usize = 512;
/// The IPU takes a few quadwords at a time, so fetching a whole slice for it would be wasted.
const IPU_SLICE_QUADS: usize = 32;
/// How far a channel may get ahead of the console's, when transfers take no time or end early:
/// 4 MiB. Beyond that it waits after all, since a guest can keep it busy without end.
const MAX_LEAD_CYCLES: u64 = 1 << 19;
/// The bus moves a quadword per cycle, at half the EE's clock.
const CYCLES_PER_QUAD: u64 = 2;
/// What fetching a tag costs, in quadwords: it breaks the burst.
const TAG_COST: usize = 4;

/// A channel was pointed at this address, which has nothing behind it.
pub(super) struct BusError(pub u32);

impl Transfer {
    /// Lets every FIFO and channel go as far as it can at this instant.
    pub(super) fn pump(&mut self, bus: &mut dyn TransferBus) {
        loop {
            let mut moved = self.drain_fifos(bus);
            for id in ChannelId::ALL {
                if self.dmac.can_run(id) {
                    moved |= self.run_channel(bus, id, self.timing);
                }
            }
            if !moved {
                return;
            }
        }
    }

    /// Ends a transfer early because the guest is setting up the next. Programs that do so without
    /// waiting work on the console, where the EE loses the bus to DMA and falls behind.
    pub(super) fn finish_early(&mut self, bus: &mut dyn TransferBus, id: ChannelId) {
        if self.dmac.is_active(id) && self.dmac[id].busy {
            self.run_channel(bus, id, Timing::Instant);
        }
    }

    fn drain_fifos(&mut self, bus: &mut dyn TransferBus) -> bool {
        let vif0 = self.vif0.drain(&mut Vif0Port { bus, fill: &mut self.vif0_fill });
        self.update_path3_supply();
        self.paths.gif.withdraw_request();
        let vif1 = self.vif1.drain(&mut Vif1Port { bus, paths: &mut self.paths });
        self.paths.drain_path3(bus) || vif0 || vif1
    }

    fn update_path3_supply(&mut self) {
        let channel = &self.dmac[ChannelId::Gif];
        let feeding = self.dmac.is_active(ChannelId::Gif) && !channel.starved && !channel.is_done();
        self.paths.gif.set_dma_feeding(feeding);
    }

    /// Moves one slice, or ends the transfer. Says whether the channel's state changed.
    fn run_channel(&mut self, bus: &mut dyn TransferBus, id: ChannelId, timing: Timing) -> bool {
        let instant = timing == Timing::Instant;
        let was_starved = self.dmac[id].starved;
        let now = bus.now();
        let lead = self.dmac[id].bus_time.saturating_sub(now);
        let credit = (MAX_LEAD_CYCLES.saturating_sub(lead) / CYCLES_PER_QUAD) as usize;
        let allowance = if instant { credit } else { credit.min(SLICE_QUADS) };
        let mut cost = 0;
        while cost < allowance && !self.dmac[id].is_done() {
            let step = match self.dmac[id].qwc {
                0 => self.fetch_tag(bus, id),
                _ => self.move_data(bus, id, (allowance - cost).min(SLICE_QUADS)),
            };
            match step {
                Ok(0) => break,
                Ok(quads) => cost += quads,
                Err(BusError(address)) => {
                    self.dmac.bus_error(id, address);
                    return true;
                }
            }
        }
        let cycles = cost as u64 * CYCLES_PER_QUAD;
        let channel = &mut self.dmac[id];
        channel.bus_time = now + lead + cycles;
        if channel.is_done() && (instant || cost == 0) {
            self.dmac.complete(id);
            if id == ChannelId::Vif1 {
                bus.graphics().flush_vu1();
            }
            return true;
        }
        let delay = match timing {
            _ if cost >= credit => MAX_LEAD_CYCLES / 2,
            Timing::Console => cycles,
            Timing::Slow => 2 * cycles,
            Timing::Instant => 0,
        };
        if delay > 0 {
            channel.busy = true;
            bus.schedule(Event::SliceEnd(id), now + delay);
        }
        cost > 0 || channel.starved != was_starved
    }

    /// Reads and follows the next tag. Returns its cost, or 0 if the channel has to wait.
    fn fetch_tag(&mut self, bus: &mut dyn TransferBus, id: ChannelId) -> Result<usize, BusError> {
        let mut tag = [Quad::default()];
        if self.dmac[id].writes_memory() {
            if self.take_from_peripheral(bus, id, &mut tag) == 0 {
                return Ok(0);
            }
        } else {
            let Some(address) = self.dmac.next_tag_address(id) else { return Ok(0) };
            self.read_memory(bus, address, &mut tag)?;
            if self.dmac[id].chcr.tte() && !self.give_tag_to_peripheral(bus, id, tag[0]) {
                return Ok(0);
            }
        }
        self.dmac.follow(id, DmaTag::of(tag[0]));
        Ok(TAG_COST)
    }

    /// Moves up to `limit` quadwords of the current block, and returns how many.
    fn move_data(
        &mut self,
        bus: &mut dyn TransferBus,
        id: ChannelId,
        limit: usize,
    ) -> Result<usize, BusError> {
        let limit = if id == ChannelId::ToIpu { limit.min(IPU_SLICE_QUADS) } else { limit };
        let length = self.dmac.next_length(id).min(limit);
        if length == 0 || self.peripheral_is_full(id) {
            return Ok(0);
        }
        let address = self.dmac[id].madr;
        let length = length.min(dma_memory::extent(bus, address)?);
        let mut staging = std::mem::take(&mut self.staging);
        staging.resize(SLICE_QUADS, Quad::default());
        let data = &mut staging[..length];
        let moved = if self.dmac[id].writes_memory() {
            let taken = self.take_from_peripheral(bus, id, data);
            dma_memory::write(bus, address, &data[..taken])?;
            taken
        } else {
            self.read_memory(bus, address, data)?;
            self.give_to_peripheral(bus, id, data)
        };
        self.staging = staging;
        if moved > 0 {
            self.dmac.advance(id, moved);
        }
        Ok(moved)
    }
}
