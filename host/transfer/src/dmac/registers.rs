//! The layouts of the DMAC's registers.

use bitfield_struct::bitfield;

use super::id::ChannelId;
use super::tag::TagControl;

pub const D_CTRL: u32 = 0x1000_E000;
pub const D_STAT: u32 = 0x1000_E010;
pub const D_PCR: u32 = 0x1000_E020;
pub const D_SQWC: u32 = 0x1000_E030;
pub const D_RBSR: u32 = 0x1000_E040;
pub const D_RBOR: u32 = 0x1000_E050;
pub const D_STADR: u32 = 0x1000_E060;
pub const D_ENABLER: u32 = 0x1000_F520;
pub const D_ENABLEW: u32 = 0x1000_F590;

/// Where a channel's registers lie in its page.
pub mod offset {
    /// The bits of an address that choose among them.
    pub const MASK: u32 = 0xFF;

    pub const CHCR: u32 = 0x00;
    pub const MADR: u32 = 0x10;
    pub const QWC: u32 = 0x20;
    pub const TADR: u32 = 0x30;
    pub const ASR0: u32 = 0x40;
    pub const ASR1: u32 = 0x50;
    pub const SADR: u32 = 0x80;
}

/// CHCR's MOD field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Normal = 0,
    Chain = 1,
    Interleave = 2,
}

impl Mode {
    const fn into_bits(self) -> u8 {
        self as u8
    }

    /// The undefined fourth value acts as a chain.
    const fn from_bits(bits: u8) -> Self {
        match bits {
            0 => Self::Normal,
            2 => Self::Interleave,
            _ => Self::Chain,
        }
    }
}

/// Dn_CHCR, a channel's control register.
#[bitfield(u32)]
pub struct Chcr {
    /// The direction: set for a transfer from memory.
    pub dir: bool,
    __: bool,
    #[bits(2)]
    pub mode: Mode,
    /// The address stack pointer: how many of ASR0 and ASR1 are in use.
    #[bits(2)]
    pub asp: usize,
    /// Tag transfer enable: tags go to the peripheral too.
    pub tte: bool,
    /// Tag interrupt enable: a tag's IRQ ends the transfer.
    pub tie: bool,
    /// Start: set while the channel runs.
    pub str: bool,
    #[bits(7)]
    __: u8,
    #[bits(16)]
    pub tag: TagControl,
}

impl Chcr {
    pub const WRITABLE: u32 = 0xFFFF_01FD;
}

/// D_CTRL.
#[bitfield(u32)]
pub struct Ctrl {
    /// DMA enable.
    pub dmae: bool,
    /// Cycle stealing, which has no effect here.
    rele: bool,
    #[bits(2)]
    mfd: usize,
    #[bits(2)]
    sts: usize,
    #[bits(2)]
    std: usize,
    /// The period of cycle stealing.
    #[bits(3)]
    rcyc: u8,
    #[bits(21)]
    __: u32,
}

impl Ctrl {
    pub const WRITABLE: u32 = 0x7FF;

    /// MFD: the channel that empties the MFIFO, if there is an MFIFO.
    pub fn mfifo_drain(self) -> Option<ChannelId> {
        [None, None, Some(ChannelId::Vif1), Some(ChannelId::Gif)][self.mfd()]
    }

    /// STS: the channel whose writes move D_STADR.
    pub fn stall_source(self) -> Option<ChannelId> {
        [None, Some(ChannelId::Sif0), Some(ChannelId::FromSpr), Some(ChannelId::FromIpu)]
            [self.sts()]
    }

    /// STD: the channel whose reads may not pass D_STADR.
    pub fn stall_drain(self) -> Option<ChannelId> {
        [None, Some(ChannelId::Vif1), Some(ChannelId::Gif), Some(ChannelId::Sif1)][self.std()]
    }
}

/// D_STAT: the causes of INT1 in the lower half, and their masks in the upper.
#[bitfield(u32)]
pub struct Stat {
    /// Channel interrupt status: a bit for each channel that has ended.
    #[bits(10)]
    pub cis: u16,
    #[bits(3)]
    __: u8,
    /// Stall interrupt status.
    pub sis: bool,
    /// MFIFO empty interrupt status.
    pub meis: bool,
    /// Bus error interrupt status, which has no mask.
    pub beis: bool,
    /// CIM, SIM and MEIM, each 16 bits above its cause. A set bit enables the interrupt.
    masks: u16,
}

impl Stat {
    const MASKABLE: u16 = 0x63FF;

    /// The level of INT1.
    #[inline]
    pub fn int1(self) -> bool {
        self.into_bits() as u16 & self.masks() != 0 || self.beis()
    }

    /// After a write, in which a 1 clears a cause and flips a mask.
    pub fn written(self, value: u32) -> Self {
        let masks = self.masks() ^ Self::from_bits(value).masks() & Self::MASKABLE;
        Self::from_bits(self.into_bits() & !value).with_masks(masks)
    }
}

/// D_PCR, priority control.
#[bitfield(u32)]
pub struct Pcr {
    /// The channels that the COP0 condition waits for.
    #[bits(10)]
    pub cpc: u16,
    #[bits(6)]
    __: u8,
    /// The channels that may run while PCE is set.
    #[bits(10)]
    pub cde: u16,
    #[bits(5)]
    __: u8,
    /// Priority control enable.
    pub pce: bool,
}

impl Pcr {
    pub const WRITABLE: u32 = 0x83FF_03FF;
}

/// D_SQWC, the pattern of interleave mode.
#[bitfield(u32)]
pub struct Sqwc {
    /// The quadwords to skip.
    pub sqwc: u8,
    __: u8,
    /// The quadwords to transfer between skips.
    pub tqwc: u8,
    __: u8,
}

impl Sqwc {
    pub const WRITABLE: u32 = 0x00FF_00FF;
}
