//! The DMA controller's state, and its rules for where a channel may read and write next.
//! `engine::dma` does the moving.

mod channel;
mod id;
mod registers;
pub mod saved;
mod tag;

use std::ops::{Index, IndexMut};

use channel::{ADDRESS_MASK, Channel};
pub use id::ChannelId;
pub use registers::{Chcr, D_ENABLER, D_ENABLEW, D_STAT, offset};
use registers::{Ctrl, D_CTRL, D_PCR, D_RBOR, D_RBSR, D_SQWC, D_STADR, Pcr, Sqwc, Stat};
pub use tag::DmaTag;
use tag::TagId;

/// D_ENABLE's one bit with a meaning, which suspends every channel.
const CPND: u32 = 1 << 16;
const ENABLE_AT_RESET: u32 = 0x1201;

/// The addresses in D_RBSR, D_RBOR and D_STADR are in main memory.
const RAM_ADDRESS_MASK: u32 = ADDRESS_MASK >> 1 & ADDRESS_MASK;

/// The ten channels and the registers that they share.
pub struct Dmac {
    channels: [Channel; 10],
    ctrl: Ctrl,
    stat: Stat,
    pcr: Pcr,
    sqwc: Sqwc,
    /// The size of the MFIFO's ring buffer, as a mask.
    rbsr: u32,
    /// The ring buffer's base address.
    rbor: u32,
    /// The stall address.
    stadr: u32,
    /// D_ENABLER and D_ENABLEW.
    enable: u32,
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
            ctrl: Ctrl::new().with_dmae(true),
            stat: Stat::new(),
            pcr: Pcr::new(),
            sqwc: Sqwc::new(),
            rbsr: 0,
            rbor: 0,
            stadr: 0,
            enable: ENABLE_AT_RESET,
        }
    }

    #[inline]
    pub fn int1(&self) -> bool {
        self.stat.int1()
    }

    pub fn cop0_condition(&self) -> bool {
        self.pcr.cpc() & !self.stat.cis() == 0
    }

    /// Whether a channel is started and no control register holds it back.
    pub fn is_active(&self, id: ChannelId) -> bool {
        self[id].chcr.str()
            && self.ctrl.dmae()
            && self.enable & CPND == 0
            && (!self.pcr.pce() || self.pcr.cde() & id.bit() != 0)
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
        self[id].chcr.set_str(false);
        self.stat.set_cis(self.stat.cis() | id.bit());
    }

    /// Stops a channel that was pointed at an address with nothing behind it.
    pub fn bus_error(&mut self, id: ChannelId, address: u32) {
        tracing::debug!("DMA channel {id:?} stops with a bus error at {address:#010x}");
        self[id].chcr.set_str(false);
        self.stat.set_beis(true);
    }

    fn drains_mfifo(&self, id: ChannelId) -> bool {
        self.ctrl.mfifo_drain() == Some(id) && self[id].is_chain()
    }

    /// Whether a channel's current data lies in the MFIFO's ring.
    fn data_is_in_mfifo(&self, id: ChannelId) -> bool {
        match id {
            ChannelId::FromSpr => self.ctrl.mfifo_drain().is_some(),
            _ => self.drains_mfifo(id) && !self[id].chcr.tag().id().is_ref(),
        }
    }

    fn wrap_in_mfifo(&self, address: u32) -> u32 {
        self.rbor | address & self.rbsr
    }

    /// The quadwords between an address in the ring and the ring's writer.
    fn mfifo_quads_from(&self, address: u32) -> usize {
        (self[ChannelId::FromSpr].madr.wrapping_sub(address) & self.rbsr) as usize / 16
    }

    /// Notes whether a channel has caught up with its supplier, and says whether it only just has.
    fn becomes_starved(&mut self, id: ChannelId, starved: bool) -> bool {
        !std::mem::replace(&mut self[id].starved, starved) && starved
    }

    /// Where a source chain's next tag is, unless the MFIFO is empty.
    pub fn next_tag_address(&mut self, id: ChannelId) -> Option<u32> {
        if self.drains_mfifo(id) {
            self[id].tadr = self.wrap_in_mfifo(self[id].tadr);
            let empty = self.mfifo_quads_from(self[id].tadr) == 0;
            if self.becomes_starved(id, empty) {
                self.stat.set_meis(true);
            }
            return (!empty).then_some(self[id].tadr);
        }
        Some(self[id].tadr)
    }

    pub fn follow(&mut self, id: ChannelId, tag: DmaTag) {
        if tag.control().pce_write() {
            self.pcr.set_pce(tag.control().pce_value());
        }
        self[id].follow(tag);
    }

    /// How many quadwords a channel may move in one piece from MADR. 0 means that it must wait.
    pub fn next_length(&mut self, id: ChannelId) -> usize {
        let mut length = usize::from(self[id].qwc);
        if self[id].is_interleaved() && self.sqwc.tqwc() > 0 {
            length = length.min(
                u16::from(self.sqwc.tqwc()).saturating_sub(self[id].interleaved).max(1).into(),
            );
        }
        if self.data_is_in_mfifo(id) {
            self[id].madr = self.wrap_in_mfifo(self[id].madr);
            length = length.min((self.rbsr - (self[id].madr & self.rbsr)) as usize / 16 + 1);
            if id != ChannelId::FromSpr {
                length = length.min(self.mfifo_quads_from(self[id].madr));
                if self.becomes_starved(id, length == 0) {
                    self.stat.set_meis(true);
                }
            }
        } else if self.obeys_stall_address(id) {
            length = length.min(self.stadr.saturating_sub(self[id].madr) as usize / 16);
            if self.becomes_starved(id, length == 0) {
                self.stat.set_sis(true);
            }
        } else {
            self[id].starved = false;
        }
        length
    }

    fn obeys_stall_address(&self, id: ChannelId) -> bool {
        self.ctrl.stall_drain() == Some(id)
            && !self[id].writes_memory()
            && matches!(self[id].tag_id(), None | Some(TagId::Refs))
    }

    /// Accounts for data that a channel has moved.
    pub fn advance(&mut self, id: ChannelId, quads: usize) {
        let mut distance = quads as u32;
        if self[id].is_interleaved() {
            self[id].interleaved = self[id].interleaved.wrapping_add(quads as u16);
            // The last block is followed by a skip too (ps2autotests dma/spr/interleave).
            if self[id].interleaved >= self.sqwc.tqwc().into() {
                self[id].interleaved = 0;
                distance += if self.sqwc.tqwc() > 0 { self.sqwc.sqwc().into() } else { 0 };
            }
        }
        let address = self[id].madr.wrapping_add(distance * 16);
        let address = if self.data_is_in_mfifo(id) { self.wrap_in_mfifo(address) } else { address };
        let channel = &mut self[id];
        channel.madr = address;
        channel.qwc -= quads as u16;
        let tag = channel.tag_id();
        // TADR trails a `cnt` tag's data, and guests measure the MFIFO's free space by it.
        if tag == Some(TagId::Cnt) && !channel.writes_memory() {
            channel.tadr = address;
        }
        if self.ctrl.stall_source() == Some(id) && matches!(tag, None | Some(TagId::CNTS)) {
            self.stadr = address & RAM_ADDRESS_MASK;
        }
    }

    pub fn read(&self, address: u32) -> u32 {
        match address {
            D_CTRL => self.ctrl.into_bits(),
            D_STAT => self.stat.into_bits(),
            D_PCR => self.pcr.into_bits(),
            D_SQWC => self.sqwc.into_bits(),
            D_RBSR => self.rbsr,
            D_RBOR => self.rbor,
            D_STADR => self.stadr,
            D_ENABLER | D_ENABLEW => self.enable,
            _ => ChannelId::at(address).map_or(0, |id| self[id].read(address & offset::MASK)),
        }
    }

    pub fn write(&mut self, address: u32, value: u32) {
        match address {
            D_CTRL => self.ctrl = Ctrl::from_bits(value & Ctrl::WRITABLE),
            D_STAT => self.stat = self.stat.written(value),
            D_PCR => self.pcr = Pcr::from_bits(value & Pcr::WRITABLE),
            D_SQWC => self.sqwc = Sqwc::from_bits(value & Sqwc::WRITABLE),
            D_RBSR => self.rbsr = value & RAM_ADDRESS_MASK,
            D_RBOR => self.rbor = value & RAM_ADDRESS_MASK,
            D_STADR => self.stadr = value & RAM_ADDRESS_MASK,
            D_ENABLEW => self.enable = value,
            _ => {
                let Some(id) = ChannelId::at(address) else { return };
                let was_started = self[id].chcr.str();
                self[id].write(address & offset::MASK, value);
                // Stopped with all its data moved, a chain would read its last tag again on resuming.
                if was_started && !self[id].chcr.str() && self[id].is_done() {
                    self.complete(id);
                }
            }
        }
    }
}
