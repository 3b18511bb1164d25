//! Values that vary linearly over the screen, in wrapping 32-bit arithmetic.
//!
//! A plane's terms may overflow far from its primitive. Within the primitive the true value fits,
//! so the wrapped sum is that value.

/// The function `base + dx * x + dy * y` of a pixel's position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Plane {
    /// The value at pixel (0, 0).
    pub base: i32,
    /// The step to the right.
    pub dx: i32,
    /// The step down.
    pub dy: i32,
}

impl Plane {
    /// The fraction bits of colours, fog and coverage.
    pub const FRACTION: u32 = 16;

    /// The same value everywhere.
    pub const fn constant(base: i32) -> Self {
        Self { base, dx: 0, dy: 0 }
    }

    /// The plane with the given steps that has `value` at pixel `anchor`.
    #[inline(always)]
    pub(super) const fn through(anchor: [i32; 2], value: i32, dx: i32, dy: i32) -> Self {
        Self { base: value.wrapping_sub(Self { base: 0, dx, dy }.at(anchor[0], anchor[1])), dx, dy }
    }

    /// The value at a pixel.
    #[inline(always)]
    pub const fn at(&self, x: i32, y: i32) -> i32 {
        self.base.wrapping_add(self.dx.wrapping_mul(x)).wrapping_add(self.dy.wrapping_mul(y))
    }

    /// The whole part of the value at a pixel, held within a byte.
    #[inline]
    pub fn byte_at(&self, x: i32, y: i32) -> i32 {
        (self.at(x, y) >> Self::FRACTION).clamp(0, 255)
    }
}

/// Depth, which needs all 32 bits for its whole part and so has a second plane for its fraction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct DepthPlane {
    /// The whole parts of the base and the steps.
    pub whole: Plane,
    /// Their fractions, none negative. The sum over 2048 by 2048 pixels cannot overflow.
    pub fraction: Plane,
}

impl DepthPlane {
    /// The bits in `fraction`.
    pub const FRACTION: u32 = 18;

    /// The depth at a pixel.
    #[inline]
    pub const fn at(&self, x: i32, y: i32) -> u32 {
        self.whole.at(x, y).wrapping_add(self.fraction.at(x, y) >> Self::FRACTION) as u32
    }
}

/// Turns values at three vertices into planes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Basis {
    /// A pixel at the first vertex, where rounding the steps costs nothing.
    pub anchor: [i32; 2],
    /// The weights of the second and third vertices at that pixel.
    pub at_anchor: [f64; 2],
    /// Their steps to the right.
    pub dx: [f64; 2],
    /// Their steps down.
    pub dy: [f64; 2],
}

impl Basis {
    /// The value at the anchor and the two steps.
    #[inline(always)]
    fn terms(&self, [first, second, third]: [f64; 3]) -> [f64; 3] {
        let weigh =
            |weights: [f64; 2]| (second - first) * weights[0] + (third - first) * weights[1];
        [first + weigh(self.at_anchor), weigh(self.dx), weigh(self.dy)]
    }

    /// The planes through each of `N` values, given per vertex, raised by `bias`. A bias that
    /// outweighs the rounding of the steps keeps an exact whole value from flooring to one less.
    #[inline(always)]
    pub fn planes<const N: usize>(&self, values: [[f64; N]; 3], bias: i32) -> [Plane; N] {
        let mut planes = [Plane::default(); N];
        for (index, plane) in planes.iter_mut().enumerate() {
            let [value, dx, dy] =
                self.terms([values[0][index], values[1][index], values[2][index]]);
            *plane =
                Plane::through(self.anchor, round(value).wrapping_add(bias), round(dx), round(dy));
        }
        planes
    }

    /// The plane through three depths, rounding to the nearest.
    #[inline(always)]
    pub fn depth(&self, depths: [u32; 3]) -> DepthPlane {
        const ONE: i64 = 1 << DepthPlane::FRACTION;
        let scale = |depth: u32| f64::from(depth) * ONE as f64;
        let [value, dx, dy] = self.terms([scale(depths[0]), scale(depths[1]), scale(depths[2])]);
        let (dx, dy) = (dx as i64, dy as i64);
        let base = (value as i64)
            .wrapping_add(ONE / 2)
            .wrapping_sub(dx.wrapping_mul(self.anchor[0].into()))
            .wrapping_sub(dy.wrapping_mul(self.anchor[1].into()));
        let whole = |term: i64| (term >> DepthPlane::FRACTION) as i32;
        let fraction = |term: i64| (term & (ONE - 1)) as i32;
        DepthPlane {
            whole: Plane { base: whole(base), dx: whole(dx), dy: whole(dy) },
            fraction: Plane { base: fraction(base), dx: fraction(dx), dy: fraction(dy) },
        }
    }
}

/// The nearest integer, wrapped to 32 bits. Adding 1.5 * 2^52 leaves it in the low bits.
#[inline(always)]
pub(super) fn round(value: f64) -> i32 {
    (value + (3_u64 << 51) as f64).to_bits() as i32
}
