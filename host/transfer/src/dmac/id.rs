//! The ten channels.

/// A DMA channel, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    FromSpr,
    /// To the scratchpad.
    ToSpr,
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
        Self::FromSpr,
        Self::ToSpr,
    ];

    /// The channel whose registers are at an address.
    pub(crate) fn at(address: u32) -> Option<Self> {
        /// Bits 8 to 15 of each channel's addresses.
        const PAGES: [u32; 10] = [0x80, 0x90, 0xA0, 0xB0, 0xB4, 0xC0, 0xC4, 0xC8, 0xD0, 0xD4];
        PAGES.iter().position(|&page| page == address >> 8 & 0xFF).map(|index| Self::ALL[index])
    }

    /// Its bit in D_STAT and D_PCR.
    pub(crate) fn bit(self) -> u16 {
        1 << self as u16
    }

    pub(crate) fn serves_scratchpad(self) -> bool {
        matches!(self, Self::FromSpr | Self::ToSpr)
    }
}
