//! The peripheral end of each DMA channel.

use super::Transfer;
use super::vif_ports::{Vif0Port, Vif1Port};
use crate::bus::{Peripheral, TransferBus};
use crate::dmac::ChannelId;
use crate::quad::Quad;

impl Transfer {
    /// Whether a VIF is known to take nothing, which saves fetching data for it.
    pub(super) fn peripheral_is_full(&self, id: ChannelId) -> bool {
        match id {
            ChannelId::Vif0 => self.vif0.room() == 0,
            ChannelId::Vif1 => self.vif1.room() == 0 && !self.dmac[id].writes_memory(),
            _ => false,
        }
    }

    /// Offers data, and returns how many quadwords were taken.
    pub(super) fn give_to_peripheral(
        &mut self,
        bus: &mut dyn TransferBus,
        id: ChannelId,
        data: &[Quad],
    ) -> usize {
        let taken = match id {
            ChannelId::Vif0 | ChannelId::Vif1 => self.give_to_vif(bus, id, data.as_flattened()) / 4,
            ChannelId::Gif => self.paths.accept_path3(bus, data),
            ChannelId::ToIpu => bus.push(Peripheral::ToIpu, data),
            ChannelId::Sif1 => bus.push(Peripheral::Sif1, data),
            ChannelId::Sif2 => bus.push(Peripheral::Sif2, data),
            ChannelId::ToSpr => {
                let span = self.take_scratchpad_span(bus, id, data.len());
                span.copy_from_slice(&data[..span.len()]);
                span.len()
            }
            ChannelId::FromIpu | ChannelId::Sif0 | ChannelId::FromSpr => 0,
        };
        taken.min(data.len())
    }

    /// Offers a tag, as CHCR's TTE asks, and says whether the channel may go on.
    pub(super) fn give_tag_to_peripheral(
        &mut self,
        bus: &mut dyn TransferBus,
        id: ChannelId,
        tag: Quad,
    ) -> bool {
        match id {
            // A VIF reads the upper half as two VIFcodes.
            ChannelId::Vif0 | ChannelId::Vif1 => {
                !self.peripheral_is_full(id) && self.give_to_vif(bus, id, &tag[2..]) > 0
            }
            ChannelId::Gif | ChannelId::ToIpu => true,
            _ => self.give_to_peripheral(bus, id, &[tag]) > 0,
        }
    }

    fn give_to_vif(&mut self, bus: &mut dyn TransferBus, id: ChannelId, words: &[u32]) -> usize {
        match id {
            ChannelId::Vif0 => {
                self.vif0.accept(&mut Vif0Port { bus, fill: &mut self.vif0_fill }, words)
            }
            _ => self.vif1.accept(&mut Vif1Port { bus, paths: &mut self.paths }, words),
        }
    }

    /// Asks for data, and returns how many quadwords came.
    pub(super) fn take_from_peripheral(
        &mut self,
        bus: &mut dyn TransferBus,
        id: ChannelId,
        data: &mut [Quad],
    ) -> usize {
        let given = match id {
            ChannelId::Vif1 => {
                bus.graphics().read_back(data);
                self.paths.gs.readback.consume(data.len());
                data.len()
            }
            ChannelId::FromIpu => bus.pull(Peripheral::FromIpu, data),
            ChannelId::Sif0 => bus.pull(Peripheral::Sif0, data),
            ChannelId::Sif2 => bus.pull(Peripheral::Sif2, data),
            ChannelId::FromSpr => {
                let span = self.take_scratchpad_span(bus, id, data.len());
                data[..span.len()].copy_from_slice(span);
                span.len()
            }
            ChannelId::Vif0
            | ChannelId::Gif
            | ChannelId::ToIpu
            | ChannelId::Sif1
            | ChannelId::ToSpr => 0,
        };
        given.min(data.len())
    }

    /// The next quadwords at a channel's SADR, up to the scratchpad's end. Moves SADR past them.
    fn take_scratchpad_span<'a>(
        &mut self,
        bus: &'a mut dyn TransferBus,
        id: ChannelId,
        limit: usize,
    ) -> &'a mut [Quad] {
        let channel = &mut self.dmac[id];
        let rest = &mut bus.memory().scratchpad[channel.sadr as usize / 16..];
        let length = rest.len().min(limit);
        channel.advance_sadr(length);
        &mut rest[..length]
    }
}
