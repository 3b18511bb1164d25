//! The registers of the IOP's DMA controller. Priorities and enables are kept, but not heeded.

use bitfield_struct::bitfield;

use super::saved;

pub const CDVD: usize = 3;
/// The channels of the SPU2's two cores.
pub const SPU2: [usize; 2] = [4, 7];
pub const SIF0: usize = 9;
pub const SIF1: usize = 10;
pub const SIO2_IN: usize = 11;
pub const SIO2_OUT: usize = 12;

/// The channels before this one are the PlayStation's, and have the first of each pair of registers.
const FIRST_NEW: usize = 7;

// Offsets among a channel's registers. CHCR is the other.
const MADR: u32 = 0x0;
const BCR: u32 = 0x4;
const TADR: u32 = 0xC;

/// An address has this many bits.
pub const ADDRESS_MASK: u32 = 0x00FF_FFFF;

/// A channel's control register.
#[bitfield(u32)]
pub struct Chcr {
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

/// A channel's block control register.
#[bitfield(u32)]
struct Bcr {
    block_words: u16,
    blocks: u16,
}

/// DICR and DICR2, the interrupt registers.
#[bitfield(u32)]
struct Dicr {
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
#[derive(Default)]
pub struct Channel {
    pub madr: u32,
    bcr: Bcr,
    pub chcr: Chcr,
    pub tadr: u32,
    /// Bytes of the transfer, or of the current tag's part of it, that have yet to move.
    pub bytes_left: u32,
    /// The current tag is the last.
    pub is_last_tag: bool,
}

impl Channel {
    pub fn block_bytes(&self) -> u32 {
        let words = self.bcr.block_words();
        if words == 0 { 0x1_0000 * 4 } else { u32::from(words) * 4 }
    }

    /// Records that `bytes` have moved.
    pub fn consume(&mut self, bytes: usize) {
        self.madr = (self.madr + bytes as u32) & ADDRESS_MASK;
        self.bytes_left = self.bytes_left.saturating_sub(bytes as u32);
        if self.chcr.mode() != 0 {
            let blocks_left = self.bytes_left.div_ceil(self.block_bytes()) as u16;
            self.bcr.set_blocks(self.bcr.blocks().min(blocks_left));
        }
    }

    fn start(&mut self, uses_tags: bool) {
        let blocks = if self.chcr.mode() == 0 { 1 } else { self.bcr.blocks().into() };
        self.bytes_left = if uses_tags { 0 } else { self.block_bytes().saturating_mul(blocks) };
        self.is_last_tag = false;
    }

    fn save(&self) -> saved::Channel {
        let Self { madr, bcr: Bcr(bcr), chcr: Chcr(chcr), tadr, bytes_left, is_last_tag } = *self;
        saved::Channel { madr, bcr, chcr, tadr, bytes_left, is_last_tag }
    }

    fn restore(saved: saved::Channel) -> Self {
        let saved::Channel { madr, bcr, chcr, tadr, bytes_left, is_last_tag } = saved;
        Self { madr, bcr: Bcr(bcr), chcr: Chcr(chcr), tadr, bytes_left, is_last_tag }
    }
}

/// The controller.
pub struct Dma {
    pub channels: [Channel; 13],
    /// The priorities.
    dpcr: [u32; 2],
    dicr: [Dicr; 2],
    dmacen: u32,
    dmacinten: u32,
}

impl Default for Dma {
    fn default() -> Self {
        const ALL_LOWEST: u32 = 0x0777_7777;
        Self {
            channels: Default::default(),
            dpcr: [ALL_LOWEST; 2],
            dicr: Default::default(),
            dmacen: 0,
            dmacinten: 0,
        }
    }
}

/// A register's place.
enum Register {
    Channel(usize, u32),
    Dpcr(usize),
    Dicr(usize),
    Dmacen,
    Dmacinten,
}

impl Register {
    fn at(address: u32) -> Option<Self> {
        let row = address as usize >> 4 & 7;
        Some(match address & 0xFFF {
            0x080..0x0F0 => Self::Channel(row, address % 16),
            0x500..0x560 => Self::Channel(FIRST_NEW + row, address % 16),
            0x0F0 => Self::Dpcr(0),
            0x570 => Self::Dpcr(1),
            0x0F4 => Self::Dicr(0),
            0x574 => Self::Dicr(1),
            0x578 => Self::Dmacen,
            0x57C => Self::Dmacinten,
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
                [channel.madr, channel.bcr.0, channel.chcr.0, channel.tadr][offset as usize / 4]
            }
            Some(Register::Dpcr(half)) => self.dpcr[half],
            Some(Register::Dicr(half)) => {
                self.dicr[half].with_master_flag(half == 0 && self.is_interrupting()).0
            }
            Some(Register::Dmacen) => self.dmacen,
            Some(Register::Dmacinten) => self.dmacinten,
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
                    MADR => channel.madr = word & ADDRESS_MASK,
                    BCR => channel.bcr = Bcr(word),
                    TADR => channel.tadr = word & ADDRESS_MASK,
                    _ => {
                        let uses_tags = matches!(index, SIF0 | SIF1);
                        // Starting a SIF channel that is running leaves it where it is in its tag.
                        let resumes = uses_tags && channel.chcr.busy();
                        channel.chcr = Chcr(word);
                        if !resumes {
                            channel.start(uses_tags);
                        }
                        return channel.chcr.busy().then_some(index);
                    }
                }
            }
            Register::Dpcr(half) => self.dpcr[half] = word,
            Register::Dicr(half) => {
                let flags = self.dicr[half].flags() & !Dicr(value).flags();
                self.dicr[half] = Dicr(word).with_flags(flags).with_master_flag(false);
            }
            Register::Dmacen => self.dmacen = word,
            Register::Dmacinten => self.dmacinten = word,
        }
        None
    }

    /// The level of the controller's interrupt.
    pub fn is_interrupting(&self) -> bool {
        let any_flag = self.dicr.iter().any(|half| half.flags() != 0);
        self.dicr[0].bus_error() || self.dicr[0].master_enable() && any_flag
    }

    /// Stops a channel that is done, and flags it if its interrupt is enabled.
    pub fn finish(&mut self, index: usize) {
        self.channels[index].chcr.set_busy(false);
        let half = &mut self.dicr[index / FIRST_NEW];
        half.set_flags(half.flags() | half.enables() & 1 << (index % FIRST_NEW));
    }

    pub fn save(&self) -> saved::Dma {
        let Self { ref channels, dpcr, dicr, dmacen, dmacinten } = *self;
        let (channels, dicr) = (channels.each_ref().map(Channel::save), dicr.map(Dicr::into_bits));
        saved::Dma { channels, dpcr, dicr, dmacen, dmacinten }
    }

    pub fn restore(saved: saved::Dma) -> Result<Self, state::Error> {
        let saved::Dma { channels, dpcr, dicr, dmacen, dmacinten } = saved;
        let in_range =
            channels.iter().all(|channel| channel.madr.max(channel.tadr) <= ADDRESS_MASK);
        state::check(in_range, "address in the IOP's DMA")?;
        let (channels, dicr) = (channels.map(Channel::restore), dicr.map(Dicr));
        Ok(Self { channels, dpcr, dicr, dmacen, dmacinten })
    }
}
