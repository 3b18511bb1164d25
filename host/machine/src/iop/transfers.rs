//! What each DMA channel moves. A channel moves all that its device will take, and is tried again
//! whenever that device has done something.

use bitfield_struct::bitfield;
use iop::{Ram, Size};

use super::devices::Devices;
use super::dma::{self, Channel};
use super::intc::line;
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
        self.address = tag.address();
        self.remaining = (words & dma::ADDRESS_MASK) * 4;
        self.is_last_tag = tag.end() || tag.interrupt();
    }
}

impl Devices {
    /// Lets a channel move what it can, if it is running.
    pub(super) fn move_data(&mut self, ram: &mut Ram, index: usize, now: u64) {
        let state = &mut self.state;
        let channel = &mut state.dma.channels[index];
        if !channel.control.busy() {
            return;
        }
        let block_bytes = channel.block_bytes() as usize;
        let is_done = match index {
            dma::SIF0 => send_to_ee(channel, ram, &mut state.sif),
            dma::SIF1 => receive_from_ee(channel, ram, &mut state.sif),
            dma::DRIVE => offer(channel, ram, |data| state.drive.dma_read(data, now)),
            dma::TO_SIO2 => offer(channel, ram, |data| {
                state.sio2.dma_write(data, block_bytes);
                data.len()
            }),
            dma::FROM_SIO2 => offer(channel, ram, |data| {
                if state.sio2.dma_read(data, block_bytes) { data.len() } else { 0 }
            }),
            _ if dma::SPU2.contains(&index) => {
                let (core, from_ram) =
                    (usize::from(index == dma::SPU2[1]), channel.control.from_ram());
                let is_empty = offer(channel, ram, |data| match from_ram {
                    true => self.sound.dma_write(now, core, data),
                    false => self.sound.dma_read(now, core, data),
                });
                is_empty && !self.sound.dma_busy(now, core)
            }
            // Nothing is attached to the others.
            _ => true,
        };
        if is_done {
            let was_interrupting = state.dma.is_interrupting();
            state.dma.finish(index);
            state.intc.raise_if(state.dma.is_interrupting() && !was_interrupting, line::DMA);
        }
    }
}

/// Offers a device what remains, as far as the end of RAM. Says whether nothing is left.
fn offer(channel: &mut Channel, ram: &mut Ram, device: impl FnOnce(&mut [u8]) -> usize) -> bool {
    if channel.remaining > 0 {
        let moved = device(ram.slice_mut(channel.address & !3, channel.remaining as usize));
        channel.consume(moved);
    }
    channel.remaining == 0
}

/// Follows tags in RAM, each of which ends with a tag for the EE's controller.
fn send_to_ee(channel: &mut Channel, ram: &Ram, sif: &mut Sif) -> bool {
    let quadword_at = |at: u32| [0, 4, 8, 12].map(|offset| ram.read(at + offset, Size::Word));
    while channel.remaining > 0 || !channel.is_last_tag {
        if sif.to_ee.len() >= SIF0_CAPACITY {
            return false;
        }
        if channel.remaining > 0 {
            sif.to_ee.push_back(quadword_at(channel.address));
            channel.consume(16);
        } else {
            let [tag, words, ee_tag, ee_address] = quadword_at(channel.tag_address);
            channel.tag_address = (channel.tag_address + 16) & dma::ADDRESS_MASK;
            channel.follow_tag(tag, words);
            sif.to_ee.push_back([ee_tag, ee_address, 0, 0]);
        }
    }
    true
}

/// Follows tags that come through the FIFO.
fn receive_from_ee(channel: &mut Channel, ram: &mut Ram, sif: &mut Sif) -> bool {
    while channel.remaining > 0 || !channel.is_last_tag {
        let Some(quadword) = sif.to_iop.pop_front() else { return false };
        if channel.remaining > 0 {
            let bytes = &bytemuck::bytes_of(&quadword)[..channel.remaining.min(16) as usize];
            ram.write_bytes(channel.address & !3, bytes);
            channel.consume(bytes.len());
        } else {
            channel.follow_tag(quadword[0], quadword[1]);
        }
    }
    true
}
