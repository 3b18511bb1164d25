//! The layouts of the DMAC's registers and tags.

use bitfield_struct::bitfield;
use serde::{Deserialize, Serialize};

use super::ChannelId;
use crate::Quad;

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

/// What a tag does, by its name in a source chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TagId {
    /// Data elsewhere, then the end. In a destination chain this is `cnts`: see [`TagId::CNTS`].
    Refe,
    /// Data after the tag, and the next tag after that.
    Cnt,
    /// Data after the tag, and the next tag elsewhere.
    Next,
    /// Data elsewhere, and the next tag after this one.
    Ref,
    /// The same, under stall control.
    Refs,
    /// As `Next`, pushing where a `Cnt` would have gone.
    Call,
    /// Data after the tag, and the next tag popped.
    Ret,
    /// Data after the tag, then the end.
    End,
}

impl TagId {
    /// In a destination chain, data that moves the stall address.
    pub const CNTS: Self = Self::Refe;

    const fn into_bits(self) -> u8 {
        self as u8
    }

    const fn from_bits(bits: u8) -> Self {
        [Self::Refe, Self::Cnt, Self::Next, Self::Ref, Self::Refs, Self::Call, Self::Ret, Self::End]
            [bits as usize & 7]
    }

    /// Whether the data lies apart from the tag.
    pub fn refers(self) -> bool {
        matches!(self, Self::Refe | Self::Ref | Self::Refs)
    }
}

/// Bits 16 to 31 of a tag, which CHCR keeps.
#[bitfield(u16)]
pub struct TagControl {
    #[bits(10)]
    __: u16,
    /// Whether `priority_enable` goes to D_PCR.
    pub priority_enable: bool,
    pub sets_priority: bool,
    #[bits(3)]
    pub id: TagId,
    pub interrupt: bool,
}

/// The half of a tag that the DMAC reads.
#[bitfield(u64)]
pub struct Tag {
    pub length: u16,
    #[bits(16)]
    pub control: TagControl,
    pub address: u32,
}

impl Tag {
    pub fn of(quad: Quad) -> Self {
        Self::from_bits(u64::from(quad[1]) << 32 | u64::from(quad[0]))
    }
}

/// Dn_CHCR.
#[bitfield(u32)]
#[derive(Serialize, Deserialize)]
pub struct ChannelControl {
    pub reads_memory: bool,
    __: bool,
    #[bits(2)]
    pub mode: Mode,
    #[bits(2)]
    pub stack_depth: usize,
    pub transfers_tags: bool,
    pub tag_interrupts: bool,
    pub started: bool,
    #[bits(7)]
    __: u8,
    #[bits(16)]
    pub tag: TagControl,
}

impl ChannelControl {
    pub const WRITABLE: u32 = 0xFFFF_01FD;
}

/// D_CTRL.
#[bitfield(u32)]
#[derive(Serialize, Deserialize)]
pub struct Control {
    pub enabled: bool,
    cycle_stealing: bool,
    #[bits(2)]
    ring_drain_choice: usize,
    #[bits(2)]
    stall_source_choice: usize,
    #[bits(2)]
    stall_drain_choice: usize,
    #[bits(3)]
    release_cycle: u8,
    #[bits(21)]
    __: u32,
}

impl Control {
    pub const WRITABLE: u32 = 0x7FF;

    /// The channel that empties the MFIFO, if there is an MFIFO.
    pub fn ring_drain(self) -> Option<ChannelId> {
        [None, None, Some(ChannelId::Vif1), Some(ChannelId::Gif)][self.ring_drain_choice()]
    }

    /// The channel whose writes move D_STADR.
    pub fn stall_source(self) -> Option<ChannelId> {
        [None, Some(ChannelId::Sif0), Some(ChannelId::FromScratchpad), Some(ChannelId::FromIpu)]
            [self.stall_source_choice()]
    }

    /// The channel whose reads may not pass D_STADR.
    pub fn stall_drain(self) -> Option<ChannelId> {
        [None, Some(ChannelId::Vif1), Some(ChannelId::Gif), Some(ChannelId::Sif1)]
            [self.stall_drain_choice()]
    }
}

/// Either half of D_STAT: the causes of INT1 below, their enables above.
#[bitfield(u16)]
#[derive(Serialize, Deserialize)]
pub struct Causes {
    #[bits(10)]
    pub channels: u16,
    #[bits(3)]
    __: u8,
    pub stall: bool,
    pub ring_empty: bool,
    /// Has no enable.
    pub bus_error: bool,
}

impl Causes {
    pub const MASKABLE: u16 = 0x63FF;
}

/// D_PCR.
#[bitfield(u32)]
#[derive(Serialize, Deserialize)]
pub struct Priority {
    /// The channels that the COP0 condition waits for.
    #[bits(10)]
    pub awaited: u16,
    #[bits(6)]
    __: u8,
    /// The channels that may run while `enabled` is set.
    #[bits(10)]
    pub allowed: u16,
    #[bits(5)]
    __: u8,
    pub enabled: bool,
}

impl Priority {
    pub const WRITABLE: u32 = 0x83FF_03FF;
}

/// D_SQWC.
#[bitfield(u32)]
#[derive(Serialize, Deserialize)]
pub struct Interleave {
    pub skip: u8,
    __: u8,
    pub transfer: u8,
    __: u8,
}

impl Interleave {
    pub const WRITABLE: u32 = 0x00FF_00FF;
}
