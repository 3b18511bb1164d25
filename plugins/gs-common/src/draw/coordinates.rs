//! Texture coordinates as integer planes, with an exact perspective division.

use plugin_api::gs::Vertex;

use super::plane::round;
use super::{DrawState, Filter, Geometry, Plane, Primitive, Shape, Texture};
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
    #[inline]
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

/// S, T and Q at three vertices, with S and T scaled to sixteenths of a texel.
struct Corners {
    stq: [[f64; 3]; 3],
    /// S and T over Q.
    uv: [[f64; 2]; 3],
}

/// A float as the GS reads it: without its low 8 bits (ps2tek), and never infinite.
#[inline(always)]
fn float(bits: u32, smallest: u32) -> f64 {
    const SIGN: u32 = 1 << 31;
    let magnitude = (bits & !SIGN).clamp(smallest, f32::MAX.to_bits());
    f32::from_bits((bits & SIGN | magnitude) & !0xFF).into()
}

#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The `n` for which `2^(n - 1) <= value < 2^n`.
#[inline(always)]
fn bit_length(value: f64) -> i32 {
    (value.to_bits() >> 52) as i32 - 1022
}

#[inline(always)]
fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// The greatest magnitude among the given components of three vertices.
#[inline(always)]
fn largest<const N: usize>(values: &[[f64; N]; 3], components: std::ops::Range<usize>) -> f64 {
    components.fold(0.0, |most, i| {
        greater(greater(most, values[0][i].abs()), greater(values[1][i].abs(), values[2][i].abs()))
    })
}

impl Corners {
    #[inline(always)]
    fn new(shape: Shape, vertices: [&Vertex; 3], texture: &Texture) -> Self {
        let scale = |axis: usize| f64::from(16 << texture.size_log2[axis]);
        let mut stq = [[0.0; 3]; 3];
        for (values, vertex) in stq.iter_mut().zip(vertices) {
            *values = if texture.uses_uv {
                let uv = Uv::from(u64::from(vertex.uv));
                [uv.u().into(), uv.v().into(), 1.0]
            } else {
                let (st, q) = (St::from(vertex.st), Rgbaq::from(vertex.rgbaq).q());
                let q = float(q, f32::MIN_POSITIVE.to_bits());
                [float(st.s(), 0) * scale(0), float(st.t(), 0) * scale(1), q]
            };
        }
        let [first, second, _] = stq;
        stq = match shape {
            Shape::Triangle => stq,
            // A sprite has one Q, its second vertex's. S runs across it and T down.
            Shape::Sprite => [
                [first[0], first[1], second[2]],
                [second[0], first[1], second[2]],
                [first[0], second[1], second[2]],
            ],
            _ => [first, second, first],
        };
        let mut uv = [[0.0; 2]; 3];
        for (uv, [s, t, q]) in uv.iter_mut().zip(stq) {
            let hold = |value: f64| greater(lesser(value, LIMIT.into()), (-LIMIT).into());
            *uv = if texture.uses_uv { [s, t] } else { [hold(s / q), hold(t / q)] };
        }
        Self { stq, uv }
    }

    #[inline(always)]
    fn range(&self) -> TexelRange {
        let is_negative = |corner: usize| self.stq[corner][2] < 0.0;
        if is_negative(0) != is_negative(1) || is_negative(0) != is_negative(2) {
            return TexelRange::ALL;
        }
        let [a, b, c] = self.uv;
        // The floor, but for values a hair below a whole number, which the planes' bias lifts.
        let floor = |value: f64| round(value - 31.0 / 64.0);
        let min = |axis: usize| floor(lesser(lesser(a[axis], b[axis]), c[axis]));
        let max = |axis: usize| floor(greater(greater(a[axis], b[axis]), c[axis]));
        TexelRange { min: [min(0), min(1)], max: [max(0), max(1)] }
    }
}

impl Geometry<'_> {
    /// The coordinates into `texture`, which is the state's.
    #[inline(always)]
    pub fn coordinates(&self, texture: &Texture) -> Coordinates {
        let corners = Corners::new(self.primitive.shape, self.corners, texture);
        let [a, b, c] = corners.stq;
        let q_exponent = 29 - bit_length(largest(&corners.stq, 2..3));
        let mut coordinates = Coordinates {
            log2_of_one: Coordinates::log2(1 << 28) + (q_exponent - 28) * 128,
            range: corners.range(),
            ..Coordinates::default()
        };
        if a[2] == b[2] && a[2] == c[2] {
            let shift = (30 - bit_length(largest(&corners.uv, 0..2))).min(20);
            let scale = |[u, v]: [f64; 2]| [u * power_of_two(shift), v * power_of_two(shift)];
            let [a_uv, b_uv, c_uv] = corners.uv;
            coordinates.st =
                self.basis.planes([scale(a_uv), scale(b_uv), scale(c_uv)], 1 << (shift - 6));
            coordinates.q = Plane::constant(round(a[2].abs() * power_of_two(q_exponent)));
            coordinates.shift = shift as u32;
        } else {
            let st_exponent = (30 - bit_length(largest(&corners.stq, 0..2))).min(q_exponent);
            let shift = (q_exponent - st_exponent).min(31);
            // Only the ratios matter, so a primitive whose Q is negative is turned over.
            let sign = 1.0_f64.copysign(a[2] + b[2] + c[2]);
            let (st_scale, q_scale) =
                (power_of_two(st_exponent) * sign, power_of_two(q_exponent) * sign);
            let scale = |[s, t, q]: [f64; 3]| [s * st_scale, t * st_scale, q * q_scale, 0.0];
            let [s, t, q, _] = self.basis.planes([scale(a), scale(b), scale(c)], 0);
            (coordinates.st, coordinates.q) = ([s, t], q);
            (coordinates.perspective, coordinates.shift) = (1, shift as u32);
        }
        if self.primitive.shape == Shape::Sprite {
            // The far edges are not drawn, and what lies beyond them is often another picture.
            let bounds = self.primitive.bounds;
            let first = [0, 1].map(|axis| coordinates.at(axis, bounds.left, bounds.top));
            let last = [0, 1].map(|axis| coordinates.at(axis, bounds.right - 1, bounds.bottom - 1));
            coordinates.range =
                TexelRange { min: first, max: first }.union(&TexelRange { min: last, max: last });
        }
        coordinates
    }
}
