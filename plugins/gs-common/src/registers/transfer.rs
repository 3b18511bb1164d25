//! The GIF tag, and the registers of image transfers.

use bitfield_struct::bitfield;

/// The low half of a GIF tag. The high half holds the register descriptors.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Tag {
    /// How often the descriptors repeat.
    #[bits(15)]
    pub nloop: u32,
    /// The packet ends with this tag's data.
    pub eop: bool,
    #[bits(30)]
    __: u64,
    /// PRIM is written.
    pub pre: bool,
    /// PRIM.
    #[bits(11)]
    pub prim: u64,
    /// PACKED, REGLIST or IMAGE.
    #[bits(2)]
    pub flg: u32,
    /// The number of descriptors, where 0 means 16.
    #[bits(4)]
    pub nreg: u32,
}

/// BITBLTBUF.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct BitBltBuf {
    /// The source's base, in blocks.
    #[bits(14)]
    pub sbp: u32,
    #[bits(2)]
    __: u64,
    /// Its width, in units of 64 pixels.
    #[bits(6)]
    pub sbw: u32,
    #[bits(2)]
    __: u64,
    /// Its pixel format.
    #[bits(6)]
    pub spsm: u32,
    #[bits(2)]
    __: u64,
    /// The destination's base, in blocks.
    #[bits(14)]
    pub dbp: u32,
    #[bits(2)]
    __: u64,
    /// Its width, in units of 64 pixels.
    #[bits(6)]
    pub dbw: u32,
    #[bits(2)]
    __: u64,
    /// Its pixel format.
    #[bits(6)]
    pub dpsm: u32,
    #[bits(2)]
    __: u64,
}

/// TRXPOS.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct TrxPos {
    /// The source's left edge.
    #[bits(11)]
    pub ssax: u32,
    #[bits(5)]
    __: u64,
    /// The source's top edge.
    #[bits(11)]
    pub ssay: u32,
    #[bits(5)]
    __: u64,
    /// The destination's left edge.
    #[bits(11)]
    pub dsax: u32,
    #[bits(5)]
    __: u64,
    /// The destination's top edge.
    #[bits(11)]
    pub dsay: u32,
    #[bits(5)]
    __: u64,
}

/// TRXREG.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct TrxReg {
    /// The width.
    #[bits(12)]
    pub rrw: u32,
    #[bits(20)]
    __: u64,
    /// The height.
    #[bits(12)]
    pub rrh: u32,
    #[bits(20)]
    __: u64,
}
