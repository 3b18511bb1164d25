//! The registers of the IOP's DMA controller. Priorities and enables are kept, but not heeded.

use bitfield_struct::bitfield;
use serde::{Deserialize, Serialize};

pub const DRIVE: usize = 3;
/// The channels of the SPU2's two cores.
pub const SPU2: [usize; 2] = [4, 7];
pub const SIF0: usize = 9;
pub const SIF1: usize = 10;
pub const TO_SIO2: usize = 11;
pub const FROM_SIO2: usize = 12;

/// The channels before this one are the PlayStation's, and have the first of each pair of registers.
const FIRST_NEW: usize = 7;

/// An address has this many bits.
pub const ADDRESS_MASK: u32 = 0x00FF_FFFF;

/// CHCR.
#[bitfield(u32)]
#[derive(Serialize, Deserialize)]
pub struct Control {
    pub from_ram: bool,
    __: u8,
    /// Zero for one burst, which ignores the count of blocks.
    #[bits(2)]
    mode: u8,
    #[bits(13)]
    __: u16,
    pub busy: bool,
    #[bits(7)]
    __: u8,
}

/// DICR and DICR2.
#[bitfield(u32)]
#[derive(Serialize, Deserialize)]
struct Interrupts {
    #[bits(15)]
    __: u16,
    /// Only DICR has it. It interrupts whatever is enabled.
    bus_error: bool,
    #[bits(7)]
    enables: u8,
    /// Only DICR has it, for all channels.
    master_enable: bool,
    #[bits(7)]
    flags: u8,
    master_flag: bool,
}

/// One channel.
#[derive(Default, Serialize, Deserialize)]
pub struct Channel {
    /// MADR.
    pub address: u32,
    block_words: u16,
    blocks: u16,
    pub control: Control,
    /// TADR.
    pub tag_address: u32,
    /// Bytes of the transfer, or of the current tag's part of it, that have yet to move.
    pub remaining: u32,
    /// The current tag is the last.
    pub is_last_tag: bool,
}

impl Channel {
    pub fn block_bytes(&self) -> u32 {
        if self.block_words == 0 { 0x1_0000 * 4 } else { u32::from(self.block_words) * 4 }
    }

    /// Records that `bytes` have moved.
    pub fn consume(&mut self, bytes: usize) {
        self.address = (self.address + bytes as u32) & ADDRESS_MASK;
        self.remaining = self.remaining.saturating_sub(bytes as u32);
        if self.control.mode() != 0 {
            self.blocks = self.blocks.min(self.remaining.div_ceil(self.block_bytes()) as u16);
        }
    }

    fn start(&mut self, uses_tags: bool) {
        let blocks = if self.control.mode() == 0 { 1 } else { self.blocks.into() };
        self.remaining = if uses_tags { 0 } else { self.block_bytes().saturating_mul(blocks) };
        self.is_last_tag = false;
    }
}

/// The controller.
#[derive(Serialize, Deserialize)]
pub struct Dma {
    pub channels: [Channel; 13],
    priorities: [u32; 2],
    interrupts: [Interrupts; 2],
    /// DMACEN and DMACINTEN.
    switches: [u32; 2],
}

impl Default for Dma {
    fn default() -> Self {
        const ALL_LOWEST: u32 = 0x0777_7777;
        Self {
            channels: Default::default(),
            priorities: [ALL_LOWEST; 2],
            interrupts: Default::default(),
            switches: [0; 2],
        }
    }
}

/// A register's place.
enum Register {
    Channel(usize, u32),
    Priorities(usize),
    Interrupts(usize),
    Switch(usize),
}

impl Register {
    fn at(address: u32) -> Option<Self> {
        let row = address as usize >> 4 & 7;
        Some(match address & 0xFFF {
            0x080..0x0F0 => Self::Channel(row, address % 16),
            0x500..0x560 => Self::Channel(FIRST_NEW + row, address % 16),
            0x0F0 => Self::Priorities(0),
            0x570 => Self::Priorities(1),
            0x0F4 => Self::Interrupts(0),
            0x574 => Self::Interrupts(1),
            0x578 => Self::Switch(0),
            0x57C => Self::Switch(1),
            _ => return None,
        })
    }
}

impl Dma {
    /// Reads the aligned word at `address`.
    pub fn read(&self, address: u32) -> u32 {
        match Register::at(address) {
            Some(Register::Channel(index, offset)) => {
                let channel = &self.channels[index];
                let sizes = u32::from(channel.blocks) << 16 | u32::from(channel.block_words);
                [channel.address, sizes, channel.control.0, channel.tag_address]
                    [offset as usize / 4]
            }
            Some(Register::Priorities(half)) => self.priorities[half],
            Some(Register::Interrupts(half)) => {
                self.interrupts[half].with_master_flag(half == 0 && self.is_interrupting()).0
            }
            Some(Register::Switch(index)) => self.switches[index],
            None => 0,
        }
    }

    /// Writes the bits in `lanes` of the aligned word at `address`. Gives the channel that starts.
    #[must_use]
    pub fn write(&mut self, address: u32, value: u32, lanes: u32) -> Option<usize> {
        let word = self.read(address) & !lanes | value;
        match Register::at(address)? {
            Register::Channel(index, offset) => {
                let channel = &mut self.channels[index];
                match offset {
                    0 => channel.address = word & ADDRESS_MASK,
                    4 => (channel.blocks, channel.block_words) = ((word >> 16) as u16, word as u16),
                    12 => channel.tag_address = word & ADDRESS_MASK,
                    _ => {
                        let uses_tags = matches!(index, SIF0 | SIF1);
                        // Starting a SIF channel that is running leaves it where it is in its tag.
                        let resumes = uses_tags && channel.control.busy();
                        channel.control = Control(word);
                        if !resumes {
                            channel.start(uses_tags);
                        }
                        return channel.control.busy().then_some(index);
                    }
                }
            }
            Register::Priorities(half) => self.priorities[half] = word,
            Register::Interrupts(half) => {
                let flags = self.interrupts[half].flags() & !Interrupts(value).flags();
                self.interrupts[half] = Interrupts(word).with_flags(flags).with_master_flag(false);
            }
            Register::Switch(index) => self.switches[index] = word,
        }
        None
    }

    /// The level of the controller's interrupt.
    pub fn is_interrupting(&self) -> bool {
        let any_flag = self.interrupts.iter().any(|half| half.flags() != 0);
        self.interrupts[0].bus_error() || self.interrupts[0].master_enable() && any_flag
    }

    /// Stops a channel that is done, and flags it if its interrupt is enabled.
    pub fn finish(&mut self, index: usize) {
        self.channels[index].control.set_busy(false);
        let half = &mut self.interrupts[index / FIRST_NEW];
        half.set_flags(half.flags() | half.enables() & 1 << (index % FIRST_NEW));
    }
}
