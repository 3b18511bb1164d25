//! The registers that describe a texture and its CLUT.

use bitfield_struct::bitfield;

/// ST.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct St {
    /// S, as a float's bits.
    pub s: u32,
    /// T, likewise.
    pub t: u32,
}

/// UV, in sixteenths of a texel.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Uv {
    /// U.
    #[bits(14)]
    pub u: u32,
    #[bits(2)]
    __: u64,
    /// V.
    #[bits(14)]
    pub v: u32,
    #[bits(34)]
    __: u64,
}

/// TEX0. TEX2 has the format and CLUT fields alone.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Tex0 {
    /// The base, in blocks.
    #[bits(14)]
    pub tbp0: u32,
    /// The buffer's width, in units of 64 texels.
    #[bits(6)]
    pub tbw: u32,
    /// The pixel format.
    #[bits(6)]
    pub psm: u32,
    /// The log2 of the width.
    #[bits(4)]
    pub tw: u32,
    /// The log2 of the height.
    #[bits(4)]
    pub th: u32,
    /// The texture's alpha is used.
    pub tcc: bool,
    /// Modulate, decal, highlight or highlight 2.
    #[bits(2)]
    pub tfx: u32,
    /// The CLUT's base, in blocks.
    #[bits(14)]
    pub cbp: u32,
    /// The CLUT's pixel format.
    #[bits(4)]
    pub cpsm: u32,
    /// Set for CSM2, in which the CLUT is one row.
    pub csm: bool,
    /// The offset in the CLUT buffer, in units of 16 entries.
    #[bits(5)]
    pub csa: u32,
    /// When the CLUT buffer is loaded.
    #[bits(3)]
    pub cld: u32,
}

/// TEX1.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Tex1 {
    /// The level of detail is K alone.
    pub lcm: bool,
    #[bits(1)]
    __: u64,
    /// The last mipmap level.
    #[bits(3)]
    pub mxl: u32,
    /// Magnifying is bilinear.
    pub mmag: bool,
    /// The filter for minifying.
    #[bits(3)]
    pub mmin: u32,
    /// Levels 1 to 3 get their bases from TEX0.
    pub mtba: bool,
    #[bits(9)]
    __: u64,
    /// Shifts the level of detail.
    #[bits(2)]
    pub l: u32,
    #[bits(11)]
    __: u64,
    /// Its bias, in sixteenths of a level.
    #[bits(12)]
    pub k: i32,
    #[bits(20)]
    __: u64,
}

/// CLAMP.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Clamp {
    /// The wrap mode across.
    #[bits(2)]
    pub wms: u32,
    /// The wrap mode down.
    #[bits(2)]
    pub wmt: u32,
    /// The left limit, or the mask of a repeated region.
    #[bits(10)]
    pub minu: u32,
    /// The right limit, or the fixed bits of a repeated region.
    #[bits(10)]
    pub maxu: u32,
    /// The top limit, likewise.
    #[bits(10)]
    pub minv: u32,
    /// The bottom limit, likewise.
    #[bits(10)]
    pub maxv: u32,
    #[bits(20)]
    __: u64,
}

/// One of the three levels in MIPTBP1 or MIPTBP2.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct MipLevel {
    /// The base, in blocks.
    #[bits(14)]
    pub tbp: u32,
    /// The buffer's width, in units of 64 texels.
    #[bits(6)]
    pub tbw: u32,
    #[bits(44)]
    __: u64,
}

/// TEXCLUT: where a CSM2 CLUT lies.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct TexClut {
    /// The buffer's width, in units of 64 pixels.
    #[bits(6)]
    pub cbw: u32,
    /// The row's start, in units of 16 pixels.
    #[bits(6)]
    pub cou: u32,
    /// The row.
    #[bits(10)]
    pub cov: u32,
    #[bits(42)]
    __: u64,
}

/// TEXA: the alpha of 24-bit and 16-bit texels.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Texa {
    /// For an alpha bit that is clear or absent.
    pub ta0: u8,
    #[bits(7)]
    __: u64,
    /// Black is transparent.
    pub aem: bool,
    #[bits(16)]
    __: u64,
    /// For an alpha bit that is set.
    pub ta1: u8,
    #[bits(24)]
    __: u64,
}
