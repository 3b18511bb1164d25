//! One DMA channel: its registers, and how tags move them.

use super::id::ChannelId;
use super::registers::{Chcr, Mode, offset};
use super::tag::{DmaTag, TagId};

/// Addresses are of whole quadwords. Bit 31 chooses the scratchpad.
pub const ADDRESS_MASK: u32 = !0xF;
/// SADR is a quadword's address within the scratchpad.
pub const SADR_MASK: u32 = 0x3FF0;

/// A channel's registers, and where it stands in its transfer.
#[derive(Clone)]
pub struct Channel {
    pub(super) id: ChannelId,
    pub chcr: Chcr,
    /// The memory address of the next data.
    pub madr: u32,
    /// The quadwords left of the current block.
    pub qwc: u16,
    /// The address of the next tag.
    pub tadr: u32,
    /// The return addresses of `call` tags.
    pub(super) asr: [u32; 2],
    /// The scratchpad address, for the two SPR channels.
    pub sadr: u32,
    /// The transfer ends when QWC runs out.
    pub(super) last_block: bool,
    /// Quadwords moved since the last skip, in interleave mode.
    pub interleaved: u16,
    /// The last slice still occupies the bus.
    pub busy: bool,
    /// When the console would have finished with the data moved so far.
    pub bus_time: u64,
    /// It has caught up with the MFIFO's writer or D_STADR, and has raised that interrupt.
    pub starved: bool,
}

impl Channel {
    pub fn new(id: ChannelId) -> Self {
        Self {
            id,
            chcr: Chcr::new(),
            madr: 0,
            qwc: 0,
            tadr: 0,
            asr: [0; 2],
            sadr: 0,
            last_block: false,
            interleaved: 0,
            busy: false,
            bus_time: 0,
            starved: false,
        }
    }

    pub fn is_chain(&self) -> bool {
        self.chcr.mode() == Mode::Chain
    }

    pub fn is_interleaved(&self) -> bool {
        self.chcr.mode() == Mode::Interleave && self.id.serves_scratchpad()
    }

    /// Whether data flows into memory. Only VIF1 and SIF2 have a choice, and not for a chain.
    pub fn writes_memory(&self) -> bool {
        match self.id {
            ChannelId::FromIpu | ChannelId::Sif0 | ChannelId::FromSpr => true,
            ChannelId::Vif1 | ChannelId::Sif2 => !self.chcr.dir() && !self.is_chain(),
            _ => false,
        }
    }

    /// Whether nothing is left to move.
    pub fn is_done(&self) -> bool {
        self.qwc == 0 && self.last_block
    }

    /// The kind of tag that the current data belongs to, if any.
    pub fn tag_id(&self) -> Option<TagId> {
        self.is_chain().then(|| self.chcr.tag().id())
    }

    /// Whether the last tag read asks for the transfer to end.
    fn tag_ends_transfer(&self) -> bool {
        let tag = self.chcr.tag();
        tag.id() == TagId::End
            || tag.id() == TagId::Refe && !self.writes_memory()
            || tag.irq() && self.chcr.tie()
    }

    /// Prepares the transfer that CHCR describes. A chain with data left goes on under the tag in
    /// CHCR, which is how guests resume one.
    fn begin(&mut self) {
        self.last_block = !self.is_chain() || self.qwc > 0 && self.tag_ends_transfer();
        self.interleaved = 0;
        self.busy = false;
        self.starved = false;
    }

    /// Takes a tag, which in a source chain was read at TADR.
    pub fn follow(&mut self, tag: DmaTag) {
        self.chcr.set_tag(tag.control());
        self.qwc = tag.qwc();
        self.last_block = self.tag_ends_transfer();
        let target = tag.addr() & ADDRESS_MASK;
        if self.writes_memory() {
            return self.set_madr(target);
        }
        let after_tag = self.tadr.wrapping_add(16);
        let id = tag.control().id();
        self.set_madr(if id.is_ref() { target } else { after_tag });
        let depth = self.chcr.asp();
        match id {
            TagId::Refe | TagId::Ref | TagId::Refs | TagId::Cnt => self.tadr = after_tag,
            TagId::Next => self.tadr = target,
            TagId::Call if depth < self.asr.len() => {
                self.asr[depth] = after_tag.wrapping_add(u32::from(tag.qwc()) * 16);
                self.chcr.set_asp(depth + 1);
                self.tadr = target;
            }
            TagId::Ret if (1..=self.asr.len()).contains(&depth) => {
                self.chcr.set_asp(depth - 1);
                self.tadr = self.asr[depth - 1];
            }
            TagId::Call | TagId::Ret | TagId::End => self.last_block = true,
        }
    }

    /// The scratchpad's channels have no bit 31 in MADR (ps2autotests dma/spr/normal).
    fn set_madr(&mut self, address: u32) {
        self.madr = address
            & ADDRESS_MASK
            & if self.id.serves_scratchpad() { u32::MAX >> 1 } else { u32::MAX };
    }

    /// Moves SADR on, wrapping at the scratchpad's end.
    pub fn advance_sadr(&mut self, quads: usize) {
        self.sadr = (self.sadr + quads as u32 * 16) & SADR_MASK;
    }

    pub fn read(&self, offset: u32) -> u32 {
        match offset {
            offset::CHCR => self.chcr.into_bits(),
            offset::MADR => self.madr,
            offset::QWC => self.qwc.into(),
            offset::TADR => self.tadr,
            offset::ASR0 => self.asr[0],
            offset::ASR1 => self.asr[1],
            offset::SADR => self.sadr,
            _ => 0,
        }
    }

    pub fn write(&mut self, offset: u32, value: u32) {
        match offset {
            // While a channel runs, only STR can be written.
            offset::CHCR if self.chcr.str() => self.chcr.set_str(Chcr::from_bits(value).str()),
            offset::CHCR => {
                self.chcr = Chcr::from_bits(value & Chcr::WRITABLE);
                self.begin();
            }
            offset::MADR => self.set_madr(value),
            offset::QWC => self.qwc = value as u16,
            offset::TADR => self.tadr = value & ADDRESS_MASK,
            offset::ASR0 => self.asr[0] = value & ADDRESS_MASK,
            offset::ASR1 => self.asr[1] = value & ADDRESS_MASK,
            offset::SADR => self.sadr = value & SADR_MASK,
            _ => {}
        }
    }
}
