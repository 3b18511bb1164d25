//! The GIF tag, and the registers of image transfers.

use bitfield_struct::bitfield;

/// The low half of a GIF tag. The high half holds the register descriptors.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Tag {
    /// NLOOP.
    #[bits(15)]
    pub loops: u32,
    /// EOP.
    pub ends_packet: bool,
    #[bits(30)]
    __: u64,
    /// PRE.
    pub sets_prim: bool,
    /// PRIM.
    #[bits(11)]
    pub prim: u64,
    /// FLG.
    #[bits(2)]
    pub mode: u32,
    /// NREG, where 0 means 16.
    #[bits(4)]
    pub descriptors: u32,
}

/// BITBLTBUF.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct BitBltBuf {
    /// SBP.
    #[bits(14)]
    pub source_base: u32,
    #[bits(2)]
    __: u64,
    /// SBW.
    #[bits(6)]
    pub source_width: u32,
    #[bits(2)]
    __: u64,
    /// SPSM.
    #[bits(6)]
    pub source_format: u32,
    #[bits(2)]
    __: u64,
    /// DBP.
    #[bits(14)]
    pub destination_base: u32,
    #[bits(2)]
    __: u64,
    /// DBW.
    #[bits(6)]
    pub destination_width: u32,
    #[bits(2)]
    __: u64,
    /// DPSM.
    #[bits(6)]
    pub destination_format: u32,
    #[bits(2)]
    __: u64,
}

/// TRXPOS.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct TrxPos {
    /// SSAX.
    #[bits(11)]
    pub source_x: u32,
    #[bits(5)]
    __: u64,
    /// SSAY.
    #[bits(11)]
    pub source_y: u32,
    #[bits(5)]
    __: u64,
    /// DSAX.
    #[bits(11)]
    pub destination_x: u32,
    #[bits(5)]
    __: u64,
    /// DSAY.
    #[bits(11)]
    pub destination_y: u32,
    #[bits(5)]
    __: u64,
}

/// TRXREG.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct TrxReg {
    /// RRW.
    #[bits(12)]
    pub width: u32,
    #[bits(20)]
    __: u64,
    /// RRH.
    #[bits(12)]
    pub height: u32,
    #[bits(20)]
    __: u64,
}
