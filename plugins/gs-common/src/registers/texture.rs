//! The registers that describe a texture and its palette.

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

/// TEX0. TEX2 has the format and palette fields alone.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Tex0 {
    /// TBP0, in blocks.
    #[bits(14)]
    pub base: u32,
    /// TBW, in units of 64 texels.
    #[bits(6)]
    pub width: u32,
    /// PSM.
    #[bits(6)]
    pub format: u32,
    /// TW.
    #[bits(4)]
    pub width_log2: u32,
    /// TH.
    #[bits(4)]
    pub height_log2: u32,
    /// TCC.
    pub has_alpha: bool,
    /// TFX.
    #[bits(2)]
    pub function: u32,
    /// CBP, in blocks.
    #[bits(14)]
    pub palette_base: u32,
    /// CPSM.
    #[bits(4)]
    pub palette_format: u32,
    /// CSM: set for CSM2.
    pub palette_in_row: bool,
    /// CSA, in units of 16 entries.
    #[bits(5)]
    pub palette_offset: u32,
    /// CLD.
    #[bits(3)]
    pub palette_load: u32,
}

/// TEX1.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Tex1 {
    /// LCM.
    pub fixed_lod: bool,
    #[bits(1)]
    __: u64,
    /// MXL.
    #[bits(3)]
    pub last_level: u32,
    /// MMAG.
    pub magnify_linear: bool,
    /// MMIN.
    #[bits(3)]
    pub minify: u32,
    /// MTBA.
    pub automatic_levels: bool,
    #[bits(9)]
    __: u64,
    /// L.
    #[bits(2)]
    pub lod_shift: u32,
    #[bits(11)]
    __: u64,
    /// K, in sixteenths of a level.
    #[bits(12)]
    pub lod_bias: i32,
    #[bits(20)]
    __: u64,
}

/// CLAMP.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Clamp {
    /// WMS.
    #[bits(2)]
    pub mode_u: u32,
    /// WMT.
    #[bits(2)]
    pub mode_v: u32,
    /// MINU, or the mask of a repeated region.
    #[bits(10)]
    pub min_u: u32,
    /// MAXU, or the fixed bits of a repeated region.
    #[bits(10)]
    pub max_u: u32,
    /// MINV.
    #[bits(10)]
    pub min_v: u32,
    /// MAXV.
    #[bits(10)]
    pub max_v: u32,
    #[bits(20)]
    __: u64,
}

/// One of the three levels in MIPTBP1 or MIPTBP2.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct MipLevel {
    /// TBP, in blocks.
    #[bits(14)]
    pub base: u32,
    /// TBW.
    #[bits(6)]
    pub width: u32,
    #[bits(44)]
    __: u64,
}

/// TEXCLUT: where a CSM2 palette lies.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct TexClut {
    /// CBW.
    #[bits(6)]
    pub width: u32,
    /// COU, in units of 16 pixels.
    #[bits(6)]
    pub x: u32,
    /// COV.
    #[bits(10)]
    pub y: u32,
    #[bits(42)]
    __: u64,
}

/// TEXA: the alpha of 24-bit and 16-bit texels.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Texa {
    /// TA0: for an alpha bit that is clear or absent.
    pub alpha_clear: u8,
    #[bits(7)]
    __: u64,
    /// AEM.
    pub black_is_transparent: bool,
    #[bits(16)]
    __: u64,
    /// TA1.
    pub alpha_set: u8,
    #[bits(24)]
    __: u64,
}
