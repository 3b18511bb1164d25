//! What each DMA channel moves. A channel moves all that its device will take, and is tried again
//! whenever that device has done something.

use bitfield_struct::bitfield;
use iop::{Ram, Size};

use super::devices::Devices;
use super::dma::{self, Channel};
use super::intc::irq;
use super::sif::Sif;

/// The SIF0 channel waits while the EE has this many quadwords to take.
const SIF0_CAPACITY: usize = 1024;

/// The first word of a SIF channel's tag. The second is a count of words.
#[bitfield(u32)]
struct Tag {
    #[bits(24)]
    address: u32,
    #[bits(6)]
    __: u8,
    interrupt: bool,
    end: bool,
}

impl Channel {
    fn follow_tag(&mut self, tag: u32, words: u32) {
        let tag = Tag::from_bits(tag);
        self.madr = tag.address();
        self.bytes_left = (words & dma::ADDRESS_MASK) * 4;
        self.is_last_tag = tag.end() || tag.interrupt();
    }
}

impl Devices {
    /// Lets a channel move what it can, if it is running.
    pub(super) fn move_data(&mut self, ram: &mut Ram, index: usize, now: u64) {
        let state = &mut self.state;
        let channel = &mut state.dma.channels[index];
        if !channel.chcr.busy() {
            return;
        }
        let block_bytes = channel.block_bytes() as usize;
        let is_done = match index {
            dma::SIF0 => send_to_ee(channel, ram, &mut state.sif),
            dma::SIF1 => receive_from_ee(channel, ram, &mut state.sif),
            dma::CDVD => offer(channel, ram, |data| self.peripherals.drive.dma_read(data, now)),
            dma::SIO2_IN => offer(channel, ram, |data| {
                state.sio2.dma_write(data, block_bytes);
                data.len()
            }),
            dma::SIO2_OUT => offer(channel, ram, |data| {
                if state.sio2.dma_read(data, block_bytes) { data.len() } else { 0 }
            }),
            _ if dma::SPU2.contains(&index) => {
                let (core, from_ram) =
                    (usize::from(index == dma::SPU2[1]), channel.chcr.from_ram());
                let is_empty = offer(channel, ram, |data| match from_ram {
                    true => self.spu2.dma_write(now, core, data),
                    false => self.spu2.dma_read(now, core, data),
                });
                is_empty && !self.spu2.dma_busy(now, core)
            }
            // Nothing is attached to the others.
            _ => true,
        };
        if is_done {
            let was_interrupting = state.dma.is_interrupting();
            state.dma.finish(index);
            state.intc.raise_if(state.dma.is_interrupting() && !was_interrupting, irq::DMA);
        }
    }
}

/// Offers a device what remains, as far as the end of RAM. Says whether nothing is left.
fn offer(channel: &mut Channel, ram: &mut Ram, device: impl FnOnce(&mut [u8]) -> usize) -> bool {
    if channel.bytes_left > 0 {
        let moved = device(ram.slice_mut(channel.madr & !3, channel.bytes_left as usize));
        channel.consume(moved);
    }
    channel.bytes_left == 0
}

/// Follows tags in RAM, each of which ends with a tag for the EE's controller.
fn send_to_ee(channel: &mut Channel, ram: &Ram, sif: &mut Sif) -> bool {
    let quadword_at = |at: u32| [0, 4, 8, 12].map(|offset| ram.read(at + offset, Size::Word));
    while channel.bytes_left > 0 || !channel.is_last_tag {
        if sif.sif0_fifo.len() >= SIF0_CAPACITY {
            return false;
        }
        if channel.bytes_left > 0 {
            sif.sif0_fifo.push_back(quadword_at(channel.madr));
            channel.consume(16);
        } else {
            let [tag, words, ee_tag, ee_address] = quadword_at(channel.tadr);
            channel.tadr = (channel.tadr + 16) & dma::ADDRESS_MASK;
            channel.follow_tag(tag, words);
            sif.sif0_fifo.push_back([ee_tag, ee_address, 0, 0]);
        }
    }
    true
}

/// Follows tags that come through the FIFO.
fn receive_from_ee(channel: &mut Channel, ram: &mut Ram, sif: &mut Sif) -> bool {
    while channel.bytes_left > 0 || !channel.is_last_tag {
        let Some(quadword) = sif.sif1_fifo.pop_front() else { return false };
        if channel.bytes_left > 0 {
            let bytes = &bytemuck::bytes_of(&quadword)[..channel.bytes_left.min(16) as usize];
            ram.write_bytes(channel.madr & !3, bytes);
            channel.consume(bytes.len());
        } else {
            channel.follow_tag(quadword[0], quadword[1]);
        }
    }
    true
}
