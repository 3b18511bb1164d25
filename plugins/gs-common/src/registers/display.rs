//! The privileged registers of the display circuits.

use bitfield_struct::bitfield;

/// PMODE.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Pmode {
    /// Enables read circuit 1.
    pub en1: bool,
    /// Enables read circuit 2.
    pub en2: bool,
    #[bits(3)]
    __: u64,
    /// The blend uses ALP, not circuit 1's alpha.
    pub mmod: bool,
    #[bits(1)]
    __: u64,
    /// Circuit 1 is blended with BGCOLOR, not circuit 2.
    pub slbg: bool,
    /// The fixed alpha.
    pub alp: u8,
    #[bits(48)]
    __: u64,
}

/// SMODE1.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Smode1 {
    #[bits(13)]
    __: u64,
    /// 2 for NTSC, 3 for PAL.
    #[bits(2)]
    pub cmod: u32,
    #[bits(49)]
    __: u64,
}

/// SMODE2.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Smode2 {
    /// Interlaced.
    pub int: bool,
    /// Each field shows the whole buffer.
    pub ffmd: bool,
    #[bits(62)]
    __: u64,
}

/// DISPFB.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct DispFb {
    /// The base, in pages.
    #[bits(9)]
    pub fbp: u32,
    /// The width, in units of 64 pixels.
    #[bits(6)]
    pub fbw: u32,
    /// The pixel format.
    #[bits(5)]
    pub psm: u32,
    #[bits(12)]
    __: u64,
    /// The left edge in the buffer.
    #[bits(11)]
    pub dbx: u32,
    /// The top edge in the buffer.
    #[bits(11)]
    pub dby: u32,
    #[bits(10)]
    __: u64,
}

/// DISPLAY. Horizontal figures count video clocks; sizes and factors are stored less one.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Display {
    /// The left edge on the screen.
    #[bits(12)]
    pub dx: u32,
    /// The top edge on the screen.
    #[bits(11)]
    pub dy: u32,
    /// The magnification across.
    #[bits(4)]
    pub magh: u32,
    /// The magnification down.
    #[bits(2)]
    pub magv: u32,
    #[bits(3)]
    __: u64,
    /// The width.
    #[bits(12)]
    pub dw: u32,
    /// The height.
    #[bits(11)]
    pub dh: u32,
    #[bits(9)]
    __: u64,
}
