//! Texture coordinates as integer planes, with an exact perspective division.

use plugin_api::gs::Vertex;

use super::{DrawState, Filter, Geometry, Plane, Primitive, Shape, Texture};
use crate::Rect;
use crate::registers::{Rgbaq, St, Uv};

/// Coordinates are held to this many sixteenths of a texel either way. A texel then fits 16 bits,
/// and a single-precision quotient is within half a unit of the true one.
const LIMIT: i32 = (1 << 19) - 32;

/// Bounds on U and V, in sixteenths of a texel and before wrapping.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct TexelRange {
    /// The lowest U and V.
    pub min: [i32; 2],
    /// The highest.
    pub max: [i32; 2],
}

impl TexelRange {
    /// Every coordinate.
    pub const ALL: Self = Self { min: [-LIMIT; 2], max: [LIMIT; 2] };

    /// The smallest range around both.
    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        Self {
            min: [self.min[0].min(other.min[0]), self.min[1].min(other.min[1])],
            max: [self.max[0].max(other.max[0]), self.max[1].max(other.max[1])],
        }
    }

    /// The range of a primitive's coordinates, as [`Coordinates::range`] has it.
    pub(super) fn of(primitive: &Primitive, state: &DrawState, texture: &Texture) -> Self {
        if primitive.shape == Shape::Sprite {
            Geometry::new(primitive, state).coordinates(texture).range
        } else {
            Corners::new(primitive.shape, primitive.vertices.each_ref(), texture).range()
        }
    }
}

/// A primitive's texture coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Coordinates {
    /// S and T.
    pub st: [Plane; 2],
    /// Q, scaled to below 2^29.
    pub q: Plane,
    /// 1 if U is `(S << shift) / Q`, 0 if it is `S >> shift`.
    pub perspective: u32,
    /// See `perspective`.
    pub shift: u32,
    /// [`Coordinates::log2`] of the value that `q` has where the true Q is 1.
    pub log2_of_one: i32,
    /// The result is held to this, so that what a primitive reads is known beforehand.
    pub range: TexelRange,
}

impl Coordinates {
    /// U (`axis` 0) or V at a pixel, in sixteenths of a texel.
    #[inline(always)]
    pub fn at(&self, axis: usize, x: i32, y: i32) -> i32 {
        let value = i64::from(self.st[axis].at(x, y));
        let value = if self.perspective == 0 {
            value >> self.shift
        } else {
            (value << self.shift).div_euclid(self.divisor(x, y).into())
        };
        value.clamp(self.range.min[axis].into(), self.range.max[axis].into()) as i32
    }

    /// The largest divisor, which keeps a remainder's sign within 32 bits.
    pub const LARGEST_Q: i32 = (1 << 30) - 1;

    #[inline]
    fn divisor(&self, x: i32, y: i32) -> i32 {
        self.q.at(x, y).clamp(1, Self::LARGEST_Q)
    }

    /// A piecewise linear logarithm in 128ths, plus a constant: the top of an exact float.
    pub const fn log2(q: i32) -> i32 {
        (((q >> 6 | 1) as f32).to_bits() >> 16) as i32
    }

    /// The level of detail at a pixel, in sixteenths of a level.
    #[inline]
    pub fn level_of_detail(&self, filter: &Filter, x: i32, y: i32) -> i32 {
        let log2 = self.log2_of_one - Self::log2(self.divisor(x, y));
        filter.lod_bias + filter.lod_shift.map_or(0, |shift| log2 << shift >> 3)
    }
}

/// S, T and Q at three vertices, each padded to four lanes so that the loops become vector code.
struct Corners {
    stq: [[f32; 4]; 3],
    /// The powers of two that scale S, T and Q to sixteenths of a texel.
    scale_log2: [i32; 4],
}

const SIGN: u32 = 1 << 31;

#[inline(always)]
fn lesser<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

#[inline(always)]
fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// A vertex's S, T and Q as the GS reads them: without their low 8 bits (ps2tek), never infinite,
/// and Q never zero.
#[inline(always)]
fn read_stq(vertex: &Vertex, uses_uv: bool) -> [f32; 4] {
    const SMALLEST: [u32; 4] = [0, 0, f32::MIN_POSITIVE.to_bits(), 0];
    if uses_uv {
        let uv = Uv::from(u64::from(vertex.uv));
        return [uv.u() as f32, uv.v() as f32, 1.0, 0.0];
    }
    let st = St::from(vertex.st);
    let (bits, mut stq) = ([st.s(), st.t(), Rgbaq::from(vertex.rgbaq).q(), 0], [0.0; 4]);
    for lane in 0..4 {
        let magnitude = (bits[lane] & !SIGN).max(SMALLEST[lane]).min(f32::MAX.to_bits());
        stq[lane] = f32::from_bits((bits[lane] & SIGN | magnitude) & !0xFF);
    }
    stq
}

impl Corners {
    #[inline(always)]
    fn new(shape: Shape, [a, b, c]: [&Vertex; 3], texture: &Texture) -> Self {
        let (first, second) = (read_stq(a, texture.uses_uv), read_stq(b, texture.uses_uv));
        let stq = match shape {
            Shape::Triangle => [first, second, read_stq(c, texture.uses_uv)],
            // A sprite has one Q, its second vertex's. S runs across it and T down.
            Shape::Sprite => [
                [first[0], first[1], second[2], 0.0],
                [second[0], first[1], second[2], 0.0],
                [first[0], second[1], second[2], 0.0],
            ],
            _ => [first, second, first],
        };
        let [width, height] = texture.size_log2;
        let scale_log2 =
            if texture.uses_uv { [0; 4] } else { [width as i32 + 4, height as i32 + 4, 0, 0] };
        Self { stq, scale_log2 }
    }

    /// For each lane, the `n` for which its largest scaled magnitude is below `2^n` and not half.
    #[inline(always)]
    fn bit_lengths(&self) -> [i32; 4] {
        let mut lengths = self.scale_log2;
        for (lane, length) in lengths.iter_mut().enumerate() {
            let magnitude = |corner: usize| self.stq[corner][lane].to_bits() & !SIGN;
            *length += (magnitude(0).max(magnitude(1)).max(magnitude(2)) >> 23) as i32 - 126;
        }
        lengths
    }

    /// Each lane times its factor.
    #[inline(always)]
    fn times(&self, factors: [f64; 4]) -> [[f64; 4]; 3] {
        let mut values = [factors; 3];
        for (values, stq) in values.iter_mut().zip(&self.stq) {
            for lane in 0..4 {
                values[lane] *= f64::from(stq[lane]);
            }
        }
        values
    }

    #[inline(always)]
    fn range(&self) -> TexelRange {
        let [a, b, c] = self.stq;
        if ((a[2].to_bits() ^ b[2].to_bits()) | (a[2].to_bits() ^ c[2].to_bits())) & SIGN != 0 {
            return TexelRange::ALL;
        }
        let (mut min, mut max) = ([0; 4], [0; 4]);
        for lane in 0..4 {
            let (a, b, c) = (a[lane] / a[2], b[lane] / b[2], c[lane] / c[2]);
            let scale = f32::from_bits(((self.scale_log2[lane] + 127) as u32) << 23);
            min[lane] = floor_within_limit(lesser(lesser(a, b), c) * scale);
            max[lane] = floor_within_limit(greater(greater(a, b), c) * scale);
        }
        TexelRange { min: [min[0], min[1]], max: [max[0], max[1]] }
    }
}

/// The floor, but for values a hair below a whole number, which the planes' bias lifts.
#[inline(always)]
fn floor_within_limit(value: f32) -> i32 {
    // Adding this leaves the nearest integer in the low bits.
    const ROUNDER: f32 = (3 << 22) as f32;
    let held = greater(lesser(value - 31.0 / 64.0, LIMIT as f32), -LIMIT as f32);
    (held + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i32
}

impl Geometry<'_> {
    /// The coordinates into `texture`, which is the state's.
    #[inline(always)]
    pub fn coordinates(&self, texture: &Texture) -> Coordinates {
        let corners = Corners::new(self.primitive.shape, self.corners, texture);
        let ([a, b, c], [s_length, t_length, q_length, _]) = (corners.stq, corners.bit_lengths());
        let (st_length, q_exponent) = (s_length.max(t_length), 29 - q_length);
        // Only the ratios matter, so a primitive whose Q is negative is turned over.
        let sign = 1.0_f64.copysign((a[2] + b[2] + c[2]).into());
        // With one Q, and quotients that leave bits for a fraction, the division is done here.
        let affine_shift = (29 - st_length + q_length).min(20);
        let is_affine = (a[2] == b[2]) & (a[2] == c[2]) & (affine_shift >= 6);
        let (st_factor, shift, bias) = if is_affine {
            (power_of_two(affine_shift) / f64::from(a[2]), affine_shift, 1 << (affine_shift - 6))
        } else {
            let st_exponent = (30 - st_length).min(q_exponent);
            (power_of_two(st_exponent) * sign, (q_exponent - st_exponent).min(31), 0)
        };
        let factor = |axis: usize| st_factor * power_of_two(corners.scale_log2[axis]);
        let values = corners.times([factor(0), factor(1), power_of_two(q_exponent) * sign, 0.0]);
        let [s, t, q, _] = self.basis.planes(values, bias);
        let mut coordinates = Coordinates {
            st: [s, t],
            q,
            perspective: (!is_affine).into(),
            shift: shift as u32,
            log2_of_one: Coordinates::log2(1 << 28) + (q_exponent - 28) * 128,
            range: corners.range(),
        };
        if self.primitive.shape == Shape::Sprite {
            coordinates.range = drawn_range(&coordinates, &self.primitive.bounds);
        }
        coordinates
    }
}

/// The range over a sprite's pixels. Its far edges are not drawn, and what lies beyond them is often
/// another picture.
#[inline(always)]
fn drawn_range(coordinates: &Coordinates, bounds: &Rect) -> TexelRange {
    let at = |x: i32, y: i32| {
        let uv = [coordinates.at(0, x, y), coordinates.at(1, x, y)];
        TexelRange { min: uv, max: uv }
    };
    at(bounds.left, bounds.top).union(&at(bounds.right - 1, bounds.bottom - 1))
}
