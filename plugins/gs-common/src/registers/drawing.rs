//! The registers that say what is drawn, and how it reaches the frame buffer.

use bitfield_struct::bitfield;

/// PRIM, and PRMODE, which ignores the kind.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Prim {
    /// Point, line, line strip, triangle, strip, fan or sprite.
    #[bits(3)]
    pub kind: u32,
    /// IIP.
    pub gouraud: bool,
    /// TME.
    pub textured: bool,
    /// FGE.
    pub fogged: bool,
    /// ABE.
    pub blended: bool,
    /// AA1.
    pub antialiased: bool,
    /// FST: UV rather than STQ.
    pub uses_uv: bool,
    /// CTXT.
    #[bits(1)]
    pub context: usize,
    #[bits(54)]
    __: u64,
}

/// XYZ2 and XYZ3. X and Y count sixteenths of a pixel.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Xyz {
    /// X.
    pub x: u16,
    /// Y.
    pub y: u16,
    /// Z.
    pub z: u32,
}

/// XYZF2 and XYZF3.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Xyzf {
    /// X.
    pub x: u16,
    /// Y.
    pub y: u16,
    /// Z.
    #[bits(24)]
    pub z: u32,
    /// F.
    pub fog: u8,
}

/// RGBAQ.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Rgbaq {
    /// R in the low byte, then G, B and A.
    pub color: u32,
    /// Q, as a float's bits.
    pub q: u32,
}

/// XYOFFSET, in sixteenths of a pixel.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct XyOffset {
    /// OFX.
    pub x: u16,
    #[bits(16)]
    __: u64,
    /// OFY.
    pub y: u16,
    #[bits(16)]
    __: u64,
}

/// SCISSOR. All four edges are inside.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Scissor {
    /// SCAX0.
    #[bits(11)]
    pub left: u32,
    #[bits(5)]
    __: u64,
    /// SCAX1.
    #[bits(11)]
    pub right: u32,
    #[bits(5)]
    __: u64,
    /// SCAY0.
    #[bits(11)]
    pub top: u32,
    #[bits(5)]
    __: u64,
    /// SCAY1.
    #[bits(11)]
    pub bottom: u32,
    #[bits(5)]
    __: u64,
}

/// ALPHA: the operands of (A - B) * C / 128 + D.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Alpha {
    /// A.
    #[bits(2)]
    pub a: u32,
    /// B.
    #[bits(2)]
    pub b: u32,
    /// C.
    #[bits(2)]
    pub c: u32,
    /// D.
    #[bits(2)]
    pub d: u32,
    #[bits(24)]
    __: u64,
    /// FIX.
    pub fixed: u8,
    #[bits(24)]
    __: u64,
}

/// TEST.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Test {
    /// ATE.
    pub alpha_test: bool,
    /// ATST.
    #[bits(3)]
    pub alpha_method: u32,
    /// AREF.
    pub alpha_reference: u8,
    /// AFAIL.
    #[bits(2)]
    pub alpha_failure: u32,
    /// DATE.
    pub destination_test: bool,
    /// DATM: the alpha bit that passes.
    pub destination_alpha: bool,
    /// ZTE.
    pub depth_test: bool,
    /// ZTST.
    #[bits(2)]
    pub depth_method: u32,
    #[bits(45)]
    __: u64,
}

/// FRAME.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Frame {
    /// FBP.
    #[bits(9)]
    pub page: u32,
    #[bits(7)]
    __: u64,
    /// FBW, in units of 64 pixels.
    #[bits(6)]
    pub width: u32,
    #[bits(2)]
    __: u64,
    /// PSM.
    #[bits(6)]
    pub format: u32,
    #[bits(2)]
    __: u64,
    /// FBMSK: the bits that are kept.
    pub mask: u32,
}

/// ZBUF.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Zbuf {
    /// ZBP.
    #[bits(9)]
    pub page: u32,
    #[bits(15)]
    __: u64,
    /// The low bits of PSM.
    #[bits(4)]
    pub format: u32,
    #[bits(4)]
    __: u64,
    /// ZMSK.
    pub masked: bool,
    #[bits(31)]
    __: u64,
}
