//! A texture's levels, wrap modes and filters, decoded.

use super::TexelRange;
use crate::Rect;
use crate::clut::ClutWindow;
use crate::memory::{Buffer, Format, PageSet};
use crate::registers::{Clamp, Prim, Registers, Tex0, Tex1, Texa, address};

/// Sizes above 1024 act as 1024.
const LARGEST_LOG2: u32 = 10;

/// All four wrap modes as one formula: `(texel & mask | fixed).max(min).min(max)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Wrap {
    /// The bits that are kept.
    pub mask: i16,
    /// The bits that are set.
    pub fixed: i16,
    /// The lowest result.
    pub min: i16,
    /// The highest result.
    pub max: i16,
}

impl Wrap {
    fn new(mode: u32, size_log2: u32, region: [u32; 2], level: u32) -> Self {
        let last = (1 << size_log2.saturating_sub(level)) - 1;
        let [low, high] = region.map(|bound| (bound >> level) as i16);
        match mode {
            0 => Self { mask: last, fixed: 0, min: 0, max: last },
            1 => Self { mask: -1, fixed: 0, min: 0, max: last },
            2 => Self { mask: -1, fixed: 0, min: low.min(high), max: high },
            _ => Self { mask: low, fixed: high, min: high, max: low | high },
        }
    }

    /// The texel that a coordinate reads.
    #[inline]
    pub fn apply(self, texel: i32) -> i32 {
        let masked = texel & i32::from(self.mask) | i32::from(self.fixed);
        masked.max(self.min.into()).min(self.max.into())
    }

    /// Bounds on what the coordinates `first..=last` read.
    fn apply_to_range(self, first: i32, last: i32) -> (i32, i32) {
        if self.mask == -1 {
            return (self.apply(first), self.apply(last));
        }
        let varying = u32::MAX.checked_shr((first ^ last).leading_zeros()).unwrap_or(0) as i32;
        if self.fixed == 0
            && self.mask & (self.mask + 1) == 0
            && varying <= self.mask.into()
            && varying >= 0
        {
            (self.apply(first), self.apply(last))
        } else {
            (self.apply(first & !varying), self.apply(first | varying))
        }
    }
}

/// One mipmap level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Level {
    /// Where its texels are.
    pub buffer: Buffer,
    /// How U and V wrap.
    pub wrap: [Wrap; 2],
}

impl Level {
    /// Every texel that can be read.
    pub fn extent(&self) -> Rect {
        let [u, v] = self.wrap;
        Rect::new(u.min.into(), v.min.into(), i32::from(u.max) + 1, i32::from(v.max) + 1)
    }
}

/// How a texel and the vertex colour combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextureFunction {
    /// Their product.
    Modulate,
    /// The texel.
    Decal,
    /// Their product plus the vertex alpha, with the alphas added.
    Highlight,
    /// The same with the texel's alpha.
    Highlight2,
}

/// How texels are chosen and mixed. Levels of detail count sixteenths of a mipmap level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Filter {
    /// Whether four texels are mixed at a level of detail up to 0.
    pub magnify_linear: bool,
    /// Whether they are above it.
    pub minify_linear: bool,
    /// Whether two levels are mixed, rather than the nearer taken.
    pub mixes_levels: bool,
    /// The level of detail at Q = 1.
    pub lod_bias: i32,
    /// L, if the level of detail depends on Q and matters.
    pub lod_shift: Option<u32>,
}

/// A texture as the drawing state sees it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Texture {
    levels: [Level; Self::MAX_LEVELS],
    level_count: usize,
    /// The width and height that S and T span, as powers of two.
    pub size_log2: [u32; 2],
    /// Whether coordinates come from UV rather than STQ.
    pub uses_uv: bool,
    /// The CLUT, if texels are indices.
    pub clut: Option<ClutWindow>,
    /// The alpha of colours that lack one.
    pub texa: Texa,
    /// Whether the texel's alpha is used.
    pub has_alpha: bool,
    /// How texels combine with the vertex colour.
    pub function: TextureFunction,
    /// How texels are chosen.
    pub filter: Filter,
}

impl Texture {
    /// The largest number of levels.
    pub const MAX_LEVELS: usize = 7;

    pub(crate) fn new(registers: &Registers, prim: Prim) -> Self {
        use TextureFunction::{Decal, Highlight, Highlight2, Modulate};
        let context = prim.ctxt();
        let tex0: Tex0 = registers.get(address::TEX0 + context);
        let clamp: Clamp = registers.get(address::CLAMP + context);
        let format = Format::from_code(tex0.psm());
        let size_log2 = [tex0.tw(), tex0.th()].map(|size| size.min(LARGEST_LOG2));
        let (filter, level_count) = filter(registers.get(address::TEX1 + context), prim.fst());
        let mut levels = [Level::default(); Self::MAX_LEVELS];
        for (index, level) in (0..).zip(&mut levels[..level_count]) {
            level.buffer = if index == 0 {
                Buffer::new(tex0.tbp0(), tex0.tbw(), format)
            } else {
                let place = registers.mip_level(context, index as usize);
                Buffer::new(place.tbp(), place.tbw(), format)
            };
            level.wrap = [
                Wrap::new(clamp.wms(), size_log2[0], [clamp.minu(), clamp.maxu()], index),
                Wrap::new(clamp.wmt(), size_log2[1], [clamp.minv(), clamp.maxv()], index),
            ];
        }
        let clut = format.is_indexed().then(|| ClutWindow::new(tex0));
        let lacks_alpha = clut.map_or(format.bits() < 32, |window| !window.wide);
        Self {
            levels,
            level_count,
            size_log2,
            uses_uv: prim.fst(),
            clut,
            texa: if lacks_alpha { registers.get(address::TEXA) } else { Texa::new() },
            has_alpha: tex0.tcc(),
            function: [Modulate, Decal, Highlight, Highlight2][tex0.tfx() as usize],
            filter,
        }
    }

    /// The levels that can be read, the largest first.
    #[inline]
    pub fn levels(&self) -> &[Level] {
        &self.levels[..self.level_count]
    }

    /// The format of every level.
    #[inline]
    pub fn format(&self) -> Format {
        self.levels[0].buffer.format
    }

    /// Bounds on the texels of a level that coordinates within `range` read.
    pub fn texels(&self, level: usize, range: &TexelRange) -> Rect {
        let reach = if self.filter.magnify_linear || self.filter.minify_linear { 8 } else { 0 };
        let [(left, right), (top, bottom)] = [0, 1].map(|axis| {
            let (first, last) =
                ((range.min[axis] >> level) - reach, (range.max[axis] >> level) + reach);
            self.levels[level].wrap[axis].apply_to_range(first >> 4, last >> 4)
        });
        Rect::new(left, top, right + 1, bottom + 1)
    }

    /// The pages that coordinates within `range` may read.
    pub fn pages(&self, range: &TexelRange) -> PageSet {
        let mut pages = PageSet::default();
        for (index, level) in self.levels().iter().enumerate() {
            pages |= level.buffer.pages(&self.texels(index, range));
        }
        pages
    }
}

/// The filter, and the number of levels that it can reach.
fn filter(tex1: Tex1, uses_uv: bool) -> (Filter, usize) {
    let mipmapped = (2..=5).contains(&tex1.mmin());
    let last_level = if mipmapped { (tex1.mxl() as usize).min(Texture::MAX_LEVELS - 1) } else { 0 };
    let mut magnify_linear = tex1.mmag();
    // PCSX2's tests on a console: MMIN is ignored while MXL is 0.
    let mut minify_linear =
        if tex1.mxl() == 0 { magnify_linear } else { matches!(tex1.mmin(), 1 | 4..) };
    let varies = !tex1.lcm() && !uses_uv && (last_level > 0 || magnify_linear != minify_linear);
    let mut level_count = last_level + 1;
    if !varies {
        magnify_linear = if tex1.k() > 0 { minify_linear } else { magnify_linear };
        minify_linear = magnify_linear;
        level_count = level_count.min((tex1.k().max(0) as usize).div_ceil(16) + 1);
    }
    let filter = Filter {
        magnify_linear,
        minify_linear,
        mixes_levels: level_count > 1 && tex1.mmin() % 2 == 1,
        lod_bias: tex1.k(),
        lod_shift: varies.then(|| tex1.l()),
    };
    (filter, level_count)
}
