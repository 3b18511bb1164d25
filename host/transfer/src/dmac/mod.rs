//! The DMA controller's state, and its rules for where a channel may read and write next.
//! The engine does the moving.

mod channel;
mod registers;

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

pub use channel::ChannelId;
use channel::{ADDRESS_MASK, Channel};
use registers::{Causes, Control, Interleave, Priority, TagId};
pub use registers::{ChannelControl, Tag};

/// D_ENABLER and D_ENABLEW.
pub const ENABLE_READ: u32 = 0x1000_F520;
pub const ENABLE_WRITE: u32 = 0x1000_F590;
/// Their one bit with a meaning, and what the rest hold after a reset.
const SUSPENDED: u32 = 1 << 16;
const ENABLE_AT_RESET: u32 = 0x1201;

const CTRL: u32 = 0x1000_E000;
/// The one register in which writing a bit does not store it.
pub const STAT: u32 = 0x1000_E010;
const PCR: u32 = 0x1000_E020;
const SQWC: u32 = 0x1000_E030;
const RBSR: u32 = 0x1000_E040;
const RBOR: u32 = 0x1000_E050;
const STADR: u32 = 0x1000_E060;

/// The addresses in RBSR, RBOR and STADR are in main memory.
const RAM_ADDRESS_MASK: u32 = ADDRESS_MASK >> 1 & ADDRESS_MASK;

/// The ten channels and the registers that they share.
#[derive(Serialize, Deserialize)]
pub struct Dmac {
    channels: [Channel; 10],
    control: Control,
    pending: Causes,
    enabled: Causes,
    priority: Priority,
    interleave: Interleave,
    ring_mask: u32,
    ring_base: u32,
    stall_address: u32,
    suspension: u32,
}

impl Index<ChannelId> for Dmac {
    type Output = Channel;

    fn index(&self, id: ChannelId) -> &Channel {
        &self.channels[id as usize]
    }
}

impl IndexMut<ChannelId> for Dmac {
    fn index_mut(&mut self, id: ChannelId) -> &mut Channel {
        &mut self.channels[id as usize]
    }
}

impl Dmac {
    pub fn new() -> Self {
        Self {
            channels: ChannelId::ALL.map(Channel::new),
            control: Control::new().with_enabled(true),
            pending: Causes::new(),
            enabled: Causes::new(),
            priority: Priority::new(),
            interleave: Interleave::new(),
            ring_mask: 0,
            ring_base: 0,
            stall_address: 0,
            suspension: ENABLE_AT_RESET,
        }
    }

    pub fn is_possible(&self) -> bool {
        ChannelId::ALL.into_iter().all(|id| self[id].is_possible(id))
    }

    pub fn int1(&self) -> bool {
        self.pending.into_bits() & self.enabled.into_bits() != 0 || self.pending.bus_error()
    }

    pub fn cop0_condition(&self) -> bool {
        self.priority.awaited() & !self.pending.channels() == 0
    }

    /// Whether a channel is started and no control register holds it back.
    pub fn is_active(&self, id: ChannelId) -> bool {
        self[id].control.started()
            && self.control.enabled()
            && self.suspension & SUSPENDED == 0
            && (!self.priority.enabled() || self.priority.allowed() & id.bit() != 0)
    }

    /// Whether a channel could move its next slice now.
    pub fn can_run(&self, id: ChannelId) -> bool {
        self.is_active(id) && !self[id].busy
    }

    pub fn any_busy(&self) -> bool {
        self.channels.iter().any(|channel| channel.busy)
    }

    /// Ends a transfer.
    pub fn complete(&mut self, id: ChannelId) {
        self[id].control.set_started(false);
        self.pending.set_channels(self.pending.channels() | id.bit());
    }

    /// Stops a channel that was pointed at an address with nothing behind it.
    pub fn fail(&mut self, id: ChannelId, address: u32) {
        tracing::debug!("DMA channel {id:?} stops with a bus error at {address:#010x}");
        self[id].control.set_started(false);
        self.pending.set_bus_error(true);
    }

    fn drains_ring(&self, id: ChannelId) -> bool {
        self.control.ring_drain() == Some(id) && self[id].is_chain()
    }

    /// Whether a channel's current data lies in the MFIFO's ring.
    fn data_is_in_ring(&self, id: ChannelId) -> bool {
        match id {
            ChannelId::FromScratchpad => self.control.ring_drain().is_some(),
            _ => self.drains_ring(id) && !self[id].control.tag().id().refers(),
        }
    }

    fn wrap(&self, address: u32) -> u32 {
        self.ring_base | address & self.ring_mask
    }

    /// The quadwords between an address in the ring and the ring's writer.
    fn ring_holds_from(&self, address: u32) -> usize {
        (self[ChannelId::FromScratchpad].address.wrapping_sub(address) & self.ring_mask) as usize
            / 16
    }

    /// Notes whether a channel has caught up with its supplier, and says whether it only just has.
    fn becomes_starved(&mut self, id: ChannelId, starved: bool) -> bool {
        !std::mem::replace(&mut self[id].starved, starved) && starved
    }

    /// Where a source chain's next tag is, unless the MFIFO is empty.
    pub fn next_tag_address(&mut self, id: ChannelId) -> Option<u32> {
        if self.drains_ring(id) {
            self[id].tag_address = self.wrap(self[id].tag_address);
            let empty = self.ring_holds_from(self[id].tag_address) == 0;
            if self.becomes_starved(id, empty) {
                self.pending.set_ring_empty(true);
            }
            return (!empty).then_some(self[id].tag_address);
        }
        Some(self[id].tag_address)
    }

    pub fn follow(&mut self, id: ChannelId, tag: Tag) {
        if tag.control().sets_priority() {
            self.priority.set_enabled(tag.control().priority_enable());
        }
        self[id].follow(tag);
    }

    /// How many quadwords a channel may move in one piece from MADR. None means that it must wait.
    pub fn next_length(&mut self, id: ChannelId) -> usize {
        let mut length = usize::from(self[id].remaining);
        if self[id].is_interleaved() && self.interleave.transfer() > 0 {
            length = length.min(
                u16::from(self.interleave.transfer())
                    .saturating_sub(self[id].interleaved)
                    .max(1)
                    .into(),
            );
        }
        if self.data_is_in_ring(id) {
            self[id].address = self.wrap(self[id].address);
            length = length
                .min((self.ring_mask - (self[id].address & self.ring_mask)) as usize / 16 + 1);
            if id != ChannelId::FromScratchpad {
                length = length.min(self.ring_holds_from(self[id].address));
                if self.becomes_starved(id, length == 0) {
                    self.pending.set_ring_empty(true);
                }
            }
        } else if self.obeys_stall_address(id) {
            length = length.min(self.stall_address.saturating_sub(self[id].address) as usize / 16);
            if self.becomes_starved(id, length == 0) {
                self.pending.set_stall(true);
            }
        } else {
            self[id].starved = false;
        }
        length
    }

    fn obeys_stall_address(&self, id: ChannelId) -> bool {
        self.control.stall_drain() == Some(id)
            && !self[id].writes_memory()
            && matches!(self[id].tag_id(), None | Some(TagId::Refs))
    }

    /// Accounts for data that a channel has moved.
    pub fn advance(&mut self, id: ChannelId, quads: usize) {
        let mut distance = quads as u32;
        if self[id].is_interleaved() {
            self[id].interleaved = self[id].interleaved.wrapping_add(quads as u16);
            // The last block is followed by a skip too (ps2autotests dma/spr/interleave).
            if self[id].interleaved >= self.interleave.transfer().into() {
                self[id].interleaved = 0;
                distance +=
                    if self.interleave.transfer() > 0 { self.interleave.skip().into() } else { 0 };
            }
        }
        let address = self[id].address.wrapping_add(distance * 16);
        let address = if self.data_is_in_ring(id) { self.wrap(address) } else { address };
        let channel = &mut self[id];
        channel.address = address;
        channel.remaining -= quads as u16;
        let tag = channel.tag_id();
        // TADR trails a `cnt` tag's data, and guests measure the MFIFO's free space by it.
        if tag == Some(TagId::Cnt) && !channel.writes_memory() {
            channel.tag_address = address;
        }
        if self.control.stall_source() == Some(id) && matches!(tag, None | Some(TagId::CNTS)) {
            self.stall_address = address & RAM_ADDRESS_MASK;
        }
    }

    pub fn read(&self, address: u32) -> u32 {
        match address {
            CTRL => self.control.into_bits(),
            STAT => u32::from(self.enabled.into_bits()) << 16 | u32::from(self.pending.into_bits()),
            PCR => self.priority.into_bits(),
            SQWC => self.interleave.into_bits(),
            RBSR => self.ring_mask,
            RBOR => self.ring_base,
            STADR => self.stall_address,
            ENABLE_READ | ENABLE_WRITE => self.suspension,
            _ => ChannelId::at(address).map_or(0, |id| self[id].read(address & 0xFF)),
        }
    }

    pub fn write(&mut self, address: u32, value: u32) {
        match address {
            CTRL => self.control = Control::from_bits(value & Control::WRITABLE),
            STAT => {
                self.pending = Causes::from_bits(self.pending.into_bits() & !value as u16);
                self.enabled = Causes::from_bits(
                    self.enabled.into_bits() ^ (value >> 16) as u16 & Causes::MASKABLE,
                );
            }
            PCR => self.priority = Priority::from_bits(value & Priority::WRITABLE),
            SQWC => self.interleave = Interleave::from_bits(value & Interleave::WRITABLE),
            RBSR => self.ring_mask = value & RAM_ADDRESS_MASK,
            RBOR => self.ring_base = value & RAM_ADDRESS_MASK,
            STADR => self.stall_address = value & RAM_ADDRESS_MASK,
            ENABLE_WRITE => self.suspension = value,
            _ => {
                let Some(id) = ChannelId::at(address) else { return };
                let was_started = self[id].control.started();
                self[id].write(address & 0xFF, value);
                // Stopped with all its data moved, a chain would read its last tag again on resuming.
                if was_started && !self[id].control.started() && self[id].is_done() {
                    self.complete(id);
                }
            }
        }
    }
}
