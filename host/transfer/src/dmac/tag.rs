//! The DMAtag, which heads each block of a chain.

use bitfield_struct::bitfield;

use crate::quad::Quad;

/// A tag's ID, by its name in a source chain.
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
    pub fn is_ref(self) -> bool {
        matches!(self, Self::Refe | Self::Ref | Self::Refs)
    }
}

/// Bits 16 to 31 of a tag, which CHCR keeps as its TAG field.
#[bitfield(u16)]
pub struct TagControl {
    #[bits(10)]
    __: u16,
    /// PCE's low bit: the value for D_PCR's PCE.
    pub pce_value: bool,
    /// PCE's high bit: whether the tag writes that value.
    pub pce_write: bool,
    #[bits(3)]
    pub id: TagId,
    /// Ends the transfer after this block, if CHCR's TIE is set.
    pub irq: bool,
}

/// The half of a tag that the DMAC reads.
#[bitfield(u64)]
pub struct DmaTag {
    /// The block's length in quadwords.
    pub qwc: u16,
    #[bits(16)]
    pub control: TagControl,
    /// With SPR, the choice of the scratchpad, in bit 31.
    pub addr: u32,
}

impl DmaTag {
    pub fn of(quad: Quad) -> Self {
        Self::from_bits(u64::from(quad[1]) << 32 | u64::from(quad[0]))
    }
}
