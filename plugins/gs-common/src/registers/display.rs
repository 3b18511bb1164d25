//! The privileged registers of the display circuits.

use bitfield_struct::bitfield;

/// PMODE.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Pmode {
    /// EN1.
    pub first_enabled: bool,
    /// EN2.
    pub second_enabled: bool,
    #[bits(3)]
    __: u64,
    /// MMOD.
    pub fixed_alpha: bool,
    #[bits(1)]
    __: u64,
    /// SLBG.
    pub over_background: bool,
    /// ALP.
    pub alpha: u8,
    #[bits(48)]
    __: u64,
}

/// SMODE1.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Smode1 {
    #[bits(13)]
    __: u64,
    /// CMOD: 2 for NTSC, 3 for PAL.
    #[bits(2)]
    pub color_system: u32,
    #[bits(49)]
    __: u64,
}

/// SMODE2.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Smode2 {
    /// INT.
    pub interlaced: bool,
    /// FFMD: each field shows the whole buffer.
    pub reads_every_line: bool,
    #[bits(62)]
    __: u64,
}

/// DISPFB.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct DispFb {
    /// FBP.
    #[bits(9)]
    pub page: u32,
    /// FBW.
    #[bits(6)]
    pub width: u32,
    /// PSM.
    #[bits(5)]
    pub format: u32,
    #[bits(12)]
    __: u64,
    /// DBX.
    #[bits(11)]
    pub x: u32,
    /// DBY.
    #[bits(11)]
    pub y: u32,
    #[bits(10)]
    __: u64,
}

/// DISPLAY. Horizontal figures count video clocks; sizes and factors are stored less one.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Display {
    /// DX.
    #[bits(12)]
    pub x: u32,
    /// DY.
    #[bits(11)]
    pub y: u32,
    /// MAGH.
    #[bits(4)]
    pub magnify_x: u32,
    /// MAGV.
    #[bits(2)]
    pub magnify_y: u32,
    #[bits(3)]
    __: u64,
    /// DW.
    #[bits(12)]
    pub width: u32,
    /// DH.
    #[bits(11)]
    pub height: u32,
    #[bits(9)]
    __: u64,
}
