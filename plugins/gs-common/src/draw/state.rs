//! The drawing environment, decoded and with its special cases folded away.

use super::{Target, Texture};
use crate::Rect;
use crate::memory::{BLOCKS_PER_PAGE, Buffer, Format};
use crate::registers::{Alpha, Frame, Registers, Scissor, Test, XyOffset, Zbuf, address};

/// What a pixel may change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WriteMask {
    /// The bits of the stored frame buffer pixel.
    pub frame: u32,
    /// Whether its depth is stored.
    pub depth: bool,
}

/// A test of a pixel's alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AlphaTest {
    /// The first alpha that passes.
    pub first: u8,
    /// How many more pass after it, wrapping from 255 to 0.
    pub span: u8,
    /// What a pixel that fails still changes.
    pub failure: WriteMask,
}

/// How a pixel's depth has to compare with the stored one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DepthTest {
    /// Anyhow.
    Always,
    /// At least as near.
    GreaterOrEqual,
    /// Nearer.
    Greater,
}

/// A colour in the blending formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlendColor {
    /// The pixel being drawn.
    Source,
    /// The frame buffer's.
    Destination,
    /// Black.
    Zero,
}

/// The weight in the blending formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlendWeight {
    /// The alpha of the pixel being drawn.
    Source,
    /// The frame buffer's alpha.
    Destination,
    /// A constant.
    Fixed(u8),
}

/// The formula `((plus - minus) * weight >> 7) + base`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blend {
    /// A.
    pub plus: BlendColor,
    /// B.
    pub minus: BlendColor,
    /// C.
    pub weight: BlendWeight,
    /// D.
    pub base: BlendColor,
    /// PABE: only pixels with an alpha of 0x80 or more are blended.
    pub per_pixel: bool,
}

impl Blend {
    /// The formula, unless it gives the source colour unchanged.
    fn new(alpha: Alpha, per_pixel: bool) -> Option<Self> {
        use BlendColor::{Destination, Source, Zero};
        let [plus, minus, base] = [alpha.a(), alpha.b(), alpha.d()]
            .map(|code| [Source, Destination, Zero, Zero][code as usize]);
        let weight = match alpha.c() {
            0 => BlendWeight::Source,
            1 => BlendWeight::Destination,
            _ => BlendWeight::Fixed(alpha.fix()),
        };
        let adds_nothing = base == Source && (plus == minus || weight == BlendWeight::Fixed(0));
        let replaces = plus == Source && minus == base && weight == BlendWeight::Fixed(0x80);
        (!adds_nothing && !replaces).then_some(Self { plus, minus, weight, base, per_pixel })
    }
}

/// Everything but the vertices that decides a primitive's pixels.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DrawState {
    /// The buffers drawn to.
    pub target: Target,
    /// The vertex position of pixel (0, 0).
    pub origin: [i32; 2],
    /// The pixels that may be drawn.
    pub scissor: Rect,
    /// SCANMSK: the lowest bit of the rows that are left out.
    pub skipped_rows: Option<u32>,
    /// Whether colours are interpolated, rather than taken from the last vertex.
    pub gouraud: bool,
    /// Whether a pixel's coverage stands in for its alpha.
    pub antialiased: bool,
    /// Whether it does so only for an alpha of 0x80.
    pub coverage_needs_opaque: bool,
    /// The texture.
    pub texture: Option<Texture>,
    /// The fog's colour.
    pub fog: Option<u32>,
    /// The alpha test, if some pixels pass and some fail.
    pub alpha_test: Option<AlphaTest>,
    /// The top alpha bit that the frame buffer's pixel has to have.
    pub destination_test: Option<bool>,
    /// The depth test.
    pub depth_test: DepthTest,
    /// Alpha blending.
    pub blend: Option<Blend>,
    /// DIMX, if dithering applies.
    pub dither: Option<u64>,
    /// Whether colours saturate, rather than wrap.
    pub saturates: bool,
    /// FBA: whether the top alpha bit is stored as 1.
    pub sets_alpha_bit: bool,
    /// What a pixel that passes every test changes.
    pub writes: WriteMask,
}

impl DrawState {
    /// The state that `registers` describe, unless it lets no pixel change anything.
    pub(crate) fn new(registers: &Registers, can_antialias: bool) -> Option<Self> {
        let prim = registers.prim();
        let context = prim.ctxt();
        let frame: Frame = registers.get(address::FRAME + context);
        let zbuf: Zbuf = registers.get(address::ZBUF + context);
        let test: Test = registers.get(address::TEST + context);
        let target = target(frame, zbuf);
        let format = target.frame.format;

        let depth_test = match (test.zte(), test.ztst()) {
            (false, _) | (true, 1) => DepthTest::Always,
            (true, 0) => return None,
            (true, 2) => DepthTest::GreaterOrEqual,
            (true, _) => DepthTest::Greater,
        };
        // PCSX2's tests on a console: with no alpha in the frame buffer, no pixel passes DATE.
        if test.date() && format.bits() == 24 {
            return None;
        }
        let depth = test.zte() && !zbuf.zmsk();
        let unmasked = WriteMask { frame: format.narrow(!frame.fbmsk()), depth };
        let (writes, alpha_test) = alpha_test(test, unmasked, format);
        if writes == WriteMask::default() {
            return None;
        }

        let antialiased = can_antialias && prim.aa1();
        let blend =
            Blend::new(registers.get(address::ALPHA + context), registers.flag(address::PABE));
        let dithers = registers.flag(address::DTHE) && format.bits() == 16;
        let offset: XyOffset = registers.get(address::XYOFFSET + context);
        let scissor: Scissor = registers.get(address::SCISSOR + context);
        let [left, top, right, bottom] =
            [scissor.scax0(), scissor.scay0(), scissor.scax1() + 1, scissor.scay1() + 1]
                .map(u32::cast_signed);
        let scan_mask = registers.0[address::SCANMSK] as u32;
        Some(Self {
            target,
            origin: [offset.ofx().into(), offset.ofy().into()],
            scissor: Rect::new(left, top, right, bottom),
            skipped_rows: (scan_mask & 2 != 0).then_some(scan_mask & 1),
            gouraud: prim.iip(),
            antialiased,
            coverage_needs_opaque: antialiased && prim.abe(),
            texture: prim.tme().then(|| Texture::new(registers, prim)),
            fog: prim.fge().then_some(registers.0[address::FOGCOL] as u32 & 0xFF_FFFF),
            alpha_test,
            destination_test: test.date().then(|| test.datm()),
            depth_test,
            blend: blend.filter(|_| prim.abe() || antialiased),
            dither: dithers.then_some(registers.0[address::DIMX]),
            saturates: registers.flag(address::COLCLAMP),
            sets_alpha_bit: registers.flag(address::FBA + context),
            writes,
        })
    }

    /// Whether the depth buffer is read or written.
    pub fn uses_depth(&self) -> bool {
        self.writes.depth || self.depth_test != DepthTest::Always
    }

    /// The offset, from -4 to 3, that the dither matrix `dimx` adds to a pixel's colours.
    #[inline]
    pub const fn dither_offset(dimx: u64, x: u32, y: u32) -> i32 {
        ((dimx >> (y % 4 * 16 + x % 4 * 4)) as i32) << 29 >> 29
    }
}

fn target(frame: Frame, zbuf: Zbuf) -> Target {
    let format = Format::direct_from_code(frame.psm());
    // The two buffers always have opposite block orders (ps2tek, "Interleaved Clear").
    let order = if format.is_depth() { 0 } else { Format::DEPTH_CODE };
    let size = Format::direct_from_code(zbuf.psm()) as u32;
    Target {
        frame: Buffer::new(frame.fbp() * BLOCKS_PER_PAGE, frame.fbw(), format),
        depth: Buffer::new(
            zbuf.zbp() * BLOCKS_PER_PAGE,
            frame.fbw(),
            Format::from_code(size | order),
        ),
    }
}

/// What passing pixels write, and the test if its outcome varies and matters.
fn alpha_test(test: Test, writes: WriteMask, format: Format) -> (WriteMask, Option<AlphaTest>) {
    let color_bits = if format.bits() == 32 { 0xFF_FFFF } else { u32::MAX };
    let failure = match test.afail() {
        0 => WriteMask::default(),
        1 => WriteMask { depth: false, ..writes },
        2 => WriteMask { frame: 0, ..writes },
        _ => WriteMask { frame: writes.frame & color_bits, depth: false },
    };
    let reference = u32::from(test.aref());
    let (first, count) = match test.atst() {
        _ if !test.ate() || failure == writes => (0, 256),
        0 => (0, 0),
        1 => (0, 256),
        2 => (0, reference),
        3 => (0, reference + 1),
        4 => (reference, 1),
        5 => (reference, 256 - reference),
        6 => (reference + 1, 255 - reference),
        _ => (reference + 1, 255),
    };
    match count {
        0 => (failure, None),
        256 => (writes, None),
        _ => (writes, Some(AlphaTest { first: first as u8, span: (count - 1) as u8, failure })),
    }
}
