//! Runs the DMA channels.
//!
//! A channel moves a slice of data at once and then stays busy for as long as the bus would have
//! taken. Units that wait for one another are simply tried again whenever anything has changed.

mod ends;
mod memory;

use crate::dmac::Tag;
use crate::ports::{Vif0Port, Vif1Port};
use crate::{ChannelId, Console, Event, Quad, Timing, Transfer};

/// The most quadwords that move at one instant.
const SLICE: usize = 512;
/// The IPU takes a few quadwords at a time, so fetching a whole slice for it would be wasted.
const IPU_PIECE: usize = 32;
/// How far a channel may get ahead of the console's, when transfers take no time or are hurried:
/// 4 MiB. Beyond that it waits after all, since a guest can keep it busy without end.
const LEAD_CYCLES: u64 = 1 << 19;
/// The bus moves a quadword per cycle, at half the EE's clock.
const CYCLES_PER_QUAD: u64 = 2;
/// What fetching a tag costs, in quadwords: it breaks the burst.
const TAG_COST: usize = 4;

/// A channel was pointed at this address, which has nothing behind it.
struct BusError(u32);

impl Transfer {
    /// Lets every FIFO and channel go as far as it can at this instant.
    pub(crate) fn pump(&mut self, console: &mut dyn Console) {
        loop {
            let mut moved = self.drain_fifos(console);
            for id in ChannelId::ALL {
                if self.dmac.can_run(id) {
                    moved |= self.run_channel(console, id, self.timing);
                }
            }
            if !moved {
                return;
            }
        }
    }

    /// Ends a transfer early because the guest is setting up the next. Programs that do so without
    /// waiting work on the console, where the EE loses the bus to DMA and falls behind.
    pub(crate) fn hurry(&mut self, console: &mut dyn Console, id: ChannelId) {
        if self.dmac.is_active(id) && self.dmac[id].busy {
            self.run_channel(console, id, Timing::Instant);
        }
    }

    fn drain_fifos(&mut self, console: &mut dyn Console) -> bool {
        let vif0 = self.vif0.drain(&mut Vif0Port { console, fill: &mut self.vif0_fill });
        self.update_path3_supply();
        self.output.gif.withdraw_request();
        let vif1 = self.vif1.drain(&mut Vif1Port { console, output: &mut self.output });
        self.output.drain_path3(console) || vif0 || vif1
    }

    fn update_path3_supply(&mut self) {
        let channel = &self.dmac[ChannelId::Gif];
        let feeding = self.dmac.is_active(ChannelId::Gif) && !channel.starved && !channel.is_done();
        self.output.gif.set_channel_feeding(feeding);
    }

    /// Moves one slice, or ends the transfer. Says whether the channel's state changed.
    fn run_channel(&mut self, console: &mut dyn Console, id: ChannelId, timing: Timing) -> bool {
        let instant = timing == Timing::Instant;
        let was_starved = self.dmac[id].starved;
        let now = console.now();
        let lead = self.dmac[id].bus_time.saturating_sub(now);
        let credit = (LEAD_CYCLES.saturating_sub(lead) / CYCLES_PER_QUAD) as usize;
        let allowance = if instant { credit } else { credit.min(SLICE) };
        let mut cost = 0;
        while cost < allowance && !self.dmac[id].is_done() {
            let step = match self.dmac[id].remaining {
                0 => self.fetch_tag(console, id),
                _ => self.move_data(console, id, (allowance - cost).min(SLICE)),
            };
            match step {
                Ok(0) => break,
                Ok(quads) => cost += quads,
                Err(BusError(address)) => {
                    self.dmac.fail(id, address);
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
                console.graphics().flush_vu1();
            }
            return true;
        }
        let delay = match timing {
            _ if cost >= credit => LEAD_CYCLES / 2,
            Timing::Console => cycles,
            Timing::Slow => 2 * cycles,
            Timing::Instant => 0,
        };
        if delay > 0 {
            channel.busy = true;
            console.schedule(Event::SliceEnd(id), now + delay);
        }
        cost > 0 || channel.starved != was_starved
    }

    /// Reads and follows the next tag. Returns its cost, or 0 if the channel has to wait.
    fn fetch_tag(&mut self, console: &mut dyn Console, id: ChannelId) -> Result<usize, BusError> {
        let mut tag = [Quad::default()];
        if self.dmac[id].writes_memory() {
            if self.take_from_peripheral(console, id, &mut tag) == 0 {
                return Ok(0);
            }
        } else {
            let Some(address) = self.dmac.next_tag_address(id) else { return Ok(0) };
            self.read_memory(console, address, &mut tag)?;
            if self.dmac[id].control.transfers_tags()
                && !self.give_tag_to_peripheral(console, id, tag[0])
            {
                return Ok(0);
            }
        }
        self.dmac.follow(id, Tag::of(tag[0]));
        Ok(TAG_COST)
    }

    /// Moves up to `limit` quadwords of the current block, and returns how many.
    fn move_data(
        &mut self,
        console: &mut dyn Console,
        id: ChannelId,
        limit: usize,
    ) -> Result<usize, BusError> {
        let limit = if id == ChannelId::ToIpu { limit.min(IPU_PIECE) } else { limit };
        let length = self.dmac.next_length(id).min(limit);
        if length == 0 || self.peripheral_is_full(id) {
            return Ok(0);
        }
        let address = self.dmac[id].address;
        let length = length.min(memory::extent(console, address)?);
        let mut staging = std::mem::take(&mut self.staging);
        staging.resize(SLICE, Quad::default());
        let data = &mut staging[..length];
        let moved = if self.dmac[id].writes_memory() {
            let taken = self.take_from_peripheral(console, id, data);
            memory::write(console, address, &data[..taken])?;
            taken
        } else {
            self.read_memory(console, address, data)?;
            self.give_to_peripheral(console, id, data)
        };
        self.staging = staging;
        if moved > 0 {
            self.dmac.advance(id, moved);
        }
        Ok(moved)
    }
}
