//! One DMA channel: its registers, and how tags move them.

use serde::{Deserialize, Serialize};

use super::registers::{ChannelControl, Mode, Tag, TagId};
use crate::{NEVER_REACHED, Peripheral};

/// Addresses are of whole quadwords. Bit 31 chooses the scratchpad.
pub const ADDRESS_MASK: u32 = !0xF;
/// SADR's bits.
const SCRATCHPAD_MASK: u32 = 0x3FF0;

/// Where a channel's registers lie in its page.
mod offset {
    pub const CHCR: u32 = 0x00;
    pub const MADR: u32 = 0x10;
    pub const QWC: u32 = 0x20;
    pub const TADR: u32 = 0x30;
    pub const ASR0: u32 = 0x40;
    pub const ASR1: u32 = 0x50;
    pub const SADR: u32 = 0x80;
}

/// A DMA channel, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ChannelId {
    /// To VIF0.
    Vif0,
    /// To VIF1, or back from the GS.
    Vif1,
    /// To the GIF, as PATH3.
    Gif,
    /// From the IPU.
    FromIpu,
    /// To the IPU.
    ToIpu,
    /// From the IOP.
    Sif0,
    /// To the IOP.
    Sif1,
    /// To or from the IOP.
    Sif2,
    /// From the scratchpad.
    FromScratchpad,
    /// To the scratchpad.
    ToScratchpad,
}

impl ChannelId {
    pub(crate) const ALL: [Self; 10] = [
        Self::Vif0,
        Self::Vif1,
        Self::Gif,
        Self::FromIpu,
        Self::ToIpu,
        Self::Sif0,
        Self::Sif1,
        Self::Sif2,
        Self::FromScratchpad,
        Self::ToScratchpad,
    ];

    /// The channel whose registers are at an address.
    pub(crate) fn at(address: u32) -> Option<Self> {
        const PAGES: [u32; 10] = [0x80, 0x90, 0xA0, 0xB0, 0xB4, 0xC0, 0xC4, 0xC8, 0xD0, 0xD4];
        PAGES.iter().position(|&page| page == address >> 8 & 0xFF).map(|index| Self::ALL[index])
    }

    pub(crate) fn of(peripheral: Peripheral) -> Self {
        match peripheral {
            Peripheral::FromIpu => Self::FromIpu,
            Peripheral::ToIpu => Self::ToIpu,
            Peripheral::Sif0 => Self::Sif0,
            Peripheral::Sif1 => Self::Sif1,
            Peripheral::Sif2 => Self::Sif2,
        }
    }

    /// Its bit in D_STAT and D_PCR.
    pub(crate) fn bit(self) -> u16 {
        1 << self as u16
    }

    pub(crate) fn serves_scratchpad(self) -> bool {
        matches!(self, Self::FromScratchpad | Self::ToScratchpad)
    }
}

/// A channel's registers, and where it stands in its transfer.
#[derive(Clone, Serialize, Deserialize)]
pub struct Channel {
    id: ChannelId,
    /// CHCR.
    pub control: ChannelControl,
    /// MADR.
    pub address: u32,
    /// QWC.
    pub remaining: u16,
    /// TADR.
    pub tag_address: u32,
    /// ASR0 and ASR1.
    stack: [u32; 2],
    /// SADR.
    pub scratchpad_address: u32,
    /// The transfer ends when `remaining` runs out.
    last_block: bool,
    /// Quadwords moved since the last skip, in interleave mode.
    pub interleaved: u16,
    /// The last slice is still having its time on the bus.
    pub busy: bool,
    /// When the console would have finished with the data moved so far.
    pub bus_time: u64,
    /// It has caught up with the MFIFO's writer or the stall address, and has said so.
    pub starved: bool,
}

impl Channel {
    pub fn new(id: ChannelId) -> Self {
        Self {
            id,
            control: ChannelControl::new(),
            address: 0,
            remaining: 0,
            tag_address: 0,
            stack: [0; 2],
            scratchpad_address: 0,
            last_block: false,
            interleaved: 0,
            busy: false,
            bus_time: 0,
            starved: false,
        }
    }

    /// Whether a saved channel could be this one.
    pub fn is_possible(&self, id: ChannelId) -> bool {
        self.id == id
            && self.scratchpad_address & !SCRATCHPAD_MASK == 0
            && self.bus_time < NEVER_REACHED
    }

    pub fn is_chain(&self) -> bool {
        self.control.mode() == Mode::Chain
    }

    pub fn is_interleaved(&self) -> bool {
        self.control.mode() == Mode::Interleave && self.id.serves_scratchpad()
    }

    /// Whether data flows into memory. Only VIF1 and SIF2 have a choice, and not for a chain.
    pub fn writes_memory(&self) -> bool {
        match self.id {
            ChannelId::FromIpu | ChannelId::Sif0 | ChannelId::FromScratchpad => true,
            ChannelId::Vif1 | ChannelId::Sif2 => !self.control.reads_memory() && !self.is_chain(),
            _ => false,
        }
    }

    /// Whether nothing is left to move.
    pub fn is_done(&self) -> bool {
        self.remaining == 0 && self.last_block
    }

    /// The kind of tag that the current data belongs to, if any.
    pub fn tag_id(&self) -> Option<TagId> {
        self.is_chain().then(|| self.control.tag().id())
    }

    /// Whether the last tag read asks for the transfer to end.
    fn tag_ends_transfer(&self) -> bool {
        let tag = self.control.tag();
        tag.id() == TagId::End
            || tag.id() == TagId::Refe && !self.writes_memory()
            || tag.interrupt() && self.control.tag_interrupts()
    }

    /// Prepares the transfer that CHCR describes. A chain with data left goes on under the tag in
    /// CHCR, which is how guests resume one.
    fn begin(&mut self) {
        self.last_block = !self.is_chain() || self.remaining > 0 && self.tag_ends_transfer();
        self.interleaved = 0;
        self.busy = false;
        self.starved = false;
    }

    /// Takes a tag, which in a source chain was read at TADR.
    pub fn follow(&mut self, tag: Tag) {
        self.control.set_tag(tag.control());
        self.remaining = tag.length();
        self.last_block = self.tag_ends_transfer();
        let target = tag.address() & ADDRESS_MASK;
        if self.writes_memory() {
            return self.set_address(target);
        }
        let after_tag = self.tag_address.wrapping_add(16);
        let id = tag.control().id();
        self.set_address(if id.refers() { target } else { after_tag });
        let depth = self.control.stack_depth();
        match id {
            TagId::Refe | TagId::Ref | TagId::Refs | TagId::Cnt => self.tag_address = after_tag,
            TagId::Next => self.tag_address = target,
            TagId::Call if depth < self.stack.len() => {
                self.stack[depth] = after_tag.wrapping_add(u32::from(tag.length()) * 16);
                self.control.set_stack_depth(depth + 1);
                self.tag_address = target;
            }
            TagId::Ret if (1..=self.stack.len()).contains(&depth) => {
                self.control.set_stack_depth(depth - 1);
                self.tag_address = self.stack[depth - 1];
            }
            TagId::Call | TagId::Ret | TagId::End => self.last_block = true,
        }
    }

    /// The scratchpad's channels have no bit 31 in MADR (ps2autotests dma/spr/normal).
    fn set_address(&mut self, address: u32) {
        self.address = address
            & ADDRESS_MASK
            & if self.id.serves_scratchpad() { u32::MAX >> 1 } else { u32::MAX };
    }

    /// Moves SADR on, wrapping at the scratchpad's end.
    pub fn advance_scratchpad(&mut self, quads: usize) {
        self.scratchpad_address = (self.scratchpad_address + quads as u32 * 16) & SCRATCHPAD_MASK;
    }

    pub fn read(&self, offset: u32) -> u32 {
        match offset {
            offset::CHCR => self.control.into_bits(),
            offset::MADR => self.address,
            offset::QWC => self.remaining.into(),
            offset::TADR => self.tag_address,
            offset::ASR0 => self.stack[0],
            offset::ASR1 => self.stack[1],
            offset::SADR => self.scratchpad_address,
            _ => 0,
        }
    }

    pub fn write(&mut self, offset: u32, value: u32) {
        match offset {
            // While a channel runs, only its start bit can be written.
            offset::CHCR if self.control.started() => {
                self.control.set_started(ChannelControl::from_bits(value).started())
            }
            offset::CHCR => {
                self.control = ChannelControl::from_bits(value & ChannelControl::WRITABLE);
                self.begin();
            }
            offset::MADR => self.set_address(value),
            offset::QWC => self.remaining = value as u16,
            offset::TADR => self.tag_address = value & ADDRESS_MASK,
            offset::ASR0 => self.stack[0] = value & ADDRESS_MASK,
            offset::ASR1 => self.stack[1] = value & ADDRESS_MASK,
            offset::SADR => self.scratchpad_address = value & SCRATCHPAD_MASK,
            _ => {}
        }
    }
}
