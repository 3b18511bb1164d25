//! The peripheral end of each DMA channel.

use crate::ports::{Vif0Port, Vif1Port};
use crate::{ChannelId, Console, Peripheral, Quad, Transfer};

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
        console: &mut dyn Console,
        id: ChannelId,
        data: &[Quad],
    ) -> usize {
        let taken = match id {
            ChannelId::Vif0 | ChannelId::Vif1 => {
                self.give_to_vif(console, id, data.as_flattened()) / 4
            }
            ChannelId::Gif => self.output.accept_path3(console, data),
            ChannelId::ToIpu => console.push(Peripheral::ToIpu, data),
            ChannelId::Sif1 => console.push(Peripheral::Sif1, data),
            ChannelId::Sif2 => console.push(Peripheral::Sif2, data),
            ChannelId::ToScratchpad => {
                let window = self.scratchpad_window(console, id, data.len());
                window.copy_from_slice(&data[..window.len()]);
                window.len()
            }
            ChannelId::FromIpu | ChannelId::Sif0 | ChannelId::FromScratchpad => 0,
        };
        taken.min(data.len())
    }

    /// Offers a tag, as CHCR's TTE asks, and says whether the channel may go on.
    pub(super) fn give_tag_to_peripheral(
        &mut self,
        console: &mut dyn Console,
        id: ChannelId,
        tag: Quad,
    ) -> bool {
        match id {
            // A VIF reads the upper half as two commands.
            ChannelId::Vif0 | ChannelId::Vif1 => {
                !self.peripheral_is_full(id) && self.give_to_vif(console, id, &tag[2..]) > 0
            }
            ChannelId::Gif | ChannelId::ToIpu => true,
            _ => self.give_to_peripheral(console, id, &[tag]) > 0,
        }
    }

    fn give_to_vif(&mut self, console: &mut dyn Console, id: ChannelId, words: &[u32]) -> usize {
        match id {
            ChannelId::Vif0 => {
                self.vif0.accept(&mut Vif0Port { console, fill: &mut self.vif0_fill }, words)
            }
            _ => self.vif1.accept(&mut Vif1Port { console, output: &mut self.output }, words),
        }
    }

    /// Asks for data, and returns how many quadwords came.
    pub(crate) fn take_from_peripheral(
        &mut self,
        console: &mut dyn Console,
        id: ChannelId,
        data: &mut [Quad],
    ) -> usize {
        let given = match id {
            ChannelId::Vif1 => {
                console.graphics().read_back(data);
                self.output.gs.readback.consume(data.len());
                data.len()
            }
            ChannelId::FromIpu => console.pull(Peripheral::FromIpu, data),
            ChannelId::Sif0 => console.pull(Peripheral::Sif0, data),
            ChannelId::Sif2 => console.pull(Peripheral::Sif2, data),
            ChannelId::FromScratchpad => {
                let window = self.scratchpad_window(console, id, data.len());
                data[..window.len()].copy_from_slice(window);
                window.len()
            }
            ChannelId::Vif0
            | ChannelId::Gif
            | ChannelId::ToIpu
            | ChannelId::Sif1
            | ChannelId::ToScratchpad => 0,
        };
        given.min(data.len())
    }

    /// The next quadwords at a channel's SADR, up to the scratchpad's end. Moves SADR past them.
    fn scratchpad_window<'a>(
        &mut self,
        console: &'a mut dyn Console,
        id: ChannelId,
        limit: usize,
    ) -> &'a mut [Quad] {
        let channel = &mut self.dmac[id];
        let rest = &mut console.memory().scratchpad[channel.scratchpad_address as usize / 16..];
        let length = rest.len().min(limit);
        channel.advance_scratchpad(length);
        &mut rest[..length]
    }
}
