//! The registers that say what is drawn, and how it reaches the frame buffer.

use bitfield_struct::bitfield;

/// PRIM, and PRMODE, which ignores the kind.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Prim {
    /// Point, line, line strip, triangle, strip, fan or sprite.
    #[bits(3)]
    pub prim: u32,
    /// Gouraud shading.
    pub iip: bool,
    /// Texture mapping.
    pub tme: bool,
    /// Fog.
    pub fge: bool,
    /// Alpha blending.
    pub abe: bool,
    /// Antialiasing.
    pub aa1: bool,
    /// UV rather than STQ.
    pub fst: bool,
    /// The drawing context.
    #[bits(1)]
    pub ctxt: usize,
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
    /// The fog coefficient.
    pub f: u8,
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
    /// Taken from each vertex's X.
    pub ofx: u16,
    #[bits(16)]
    __: u64,
    /// Taken from each vertex's Y.
    pub ofy: u16,
    #[bits(16)]
    __: u64,
}

/// SCISSOR. All four edges are inside.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Scissor {
    /// The left edge.
    #[bits(11)]
    pub scax0: u32,
    #[bits(5)]
    __: u64,
    /// The right edge.
    #[bits(11)]
    pub scax1: u32,
    #[bits(5)]
    __: u64,
    /// The top edge.
    #[bits(11)]
    pub scay0: u32,
    #[bits(5)]
    __: u64,
    /// The bottom edge.
    #[bits(11)]
    pub scay1: u32,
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
    /// The fixed alpha that C may choose.
    pub fix: u8,
    #[bits(24)]
    __: u64,
}

/// TEST.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Test {
    /// Enables the alpha test.
    pub ate: bool,
    /// Its comparison.
    #[bits(3)]
    pub atst: u32,
    /// Its reference value.
    pub aref: u8,
    /// What a pixel that fails it still writes.
    #[bits(2)]
    pub afail: u32,
    /// Enables the destination alpha test.
    pub date: bool,
    /// The alpha bit that passes it.
    pub datm: bool,
    /// Enables the depth test.
    pub zte: bool,
    /// Its comparison.
    #[bits(2)]
    pub ztst: u32,
    #[bits(45)]
    __: u64,
}

/// FRAME.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Frame {
    /// The base, in pages.
    #[bits(9)]
    pub fbp: u32,
    #[bits(7)]
    __: u64,
    /// The width, in units of 64 pixels.
    #[bits(6)]
    pub fbw: u32,
    #[bits(2)]
    __: u64,
    /// The pixel format.
    #[bits(6)]
    pub psm: u32,
    #[bits(2)]
    __: u64,
    /// The bits that are kept.
    pub fbmsk: u32,
}

/// ZBUF.
#[bitfield(u64)]
#[derive(PartialEq, Eq)]
pub struct Zbuf {
    /// The base, in pages.
    #[bits(9)]
    pub zbp: u32,
    #[bits(15)]
    __: u64,
    /// The low bits of the pixel format.
    #[bits(4)]
    pub psm: u32,
    #[bits(4)]
    __: u64,
    /// Depth is not written.
    pub zmsk: bool,
    #[bits(31)]
    __: u64,
}
