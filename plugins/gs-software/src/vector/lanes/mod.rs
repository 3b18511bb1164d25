//! A vector of 32-bit lanes, over which the rasteriser is written once for every instruction set.
//!
//! A vector holds two rows of pixels in the order in which the GS stores them, so that it loads
//! from and stores to the local memory without any shuffle.

mod avx2;
mod avx512;

use std::ops::{Add, BitAnd, BitOr, Sub};

pub use avx2::Avx2;
pub use avx512::Avx512;

/// The column and the row of each lane.
const COLUMNS: [u32; 16] = [0, 1, 0, 1, 2, 3, 2, 3, 4, 5, 4, 5, 6, 7, 6, 7];
const ROWS: [u32; 16] = [0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1];

/// The operations of one instruction set. Those named `_16` work on both halves of each lane.
///
/// The methods use their instructions unchecked. The implementing types are named in one place
/// only, behind an [`Isa`](crate::Isa), which proves that the processor has them.
pub trait Lanes:
    Copy + Add<Output = Self> + Sub<Output = Self> + BitAnd<Output = Self> + BitOr<Output = Self>
{
    /// A truth value per lane.
    type Mask: Copy;
    /// The number of columns in a vector: half its lanes.
    const WIDTH: i32;
    const LANES: usize = 2 * Self::WIDTH as usize;

    /// Calls `work` from a function of its own that is compiled for these instructions.
    fn enter(work: impl FnOnce());

    fn splat(value: i32) -> Self;
    /// The first lanes of `values`.
    fn from_array(values: &[u32; 16]) -> Self;

    /// # Safety
    /// `from` is valid for reading a whole vector.
    unsafe fn load(from: *const u32) -> Self;
    /// # Safety
    /// `to` is valid for writing a whole vector.
    unsafe fn store(self, to: *mut u32);

    /// `table[self]`, for lanes below 8.
    fn look_up(self, table: &[i32; 8]) -> Self;
    /// `values[self]`, with the index held to the slice.
    fn gather(self, values: &[u32]) -> Self;
    /// `values[self]` and `values[self + 1]`, likewise.
    fn gather_pairs(self, values: &[u32]) -> [Self; 2];

    /// The first lane of each of the two rows, spread over its row, and as numbers.
    fn row_starts(self) -> (Self, [usize; 2]);
    /// For each lane, word `self` of the window for its row. Both windows hold a vector.
    fn pick(self, windows: [Self; 2]) -> Self;

    /// The bits of `self` that are not in `other`.
    fn without(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn min_unsigned(self, other: Self) -> Self;
    fn shl(self, counts: Self) -> Self;
    fn shr(self, counts: Self) -> Self;
    fn shr_signed(self, counts: Self) -> Self;

    fn add_16(self, other: Self) -> Self;
    fn sub_16(self, other: Self) -> Self;
    fn mul_16(self, other: Self) -> Self;
    /// The high half of the signed product.
    fn mul_high_16(self, other: Self) -> Self;
    fn min_16(self, other: Self) -> Self;
    fn max_16(self, other: Self) -> Self;
    fn shl_16(self, count: i32) -> Self;
    fn shr_16(self, count: i32) -> Self;
    fn shr_signed_16(self, count: i32) -> Self;
    /// The sum of the two halves' signed products.
    fn dot_16(self, other: Self) -> Self;
    /// The low half of `self` and the high half of `other`.
    fn with_high_half(self, other: Self) -> Self;

    /// The nearest float, as its bits.
    fn to_float(self) -> Self;
    /// The nearest integer to a float.
    fn round(self) -> Self;
    fn mul_float(self, other: Self) -> Self;
    fn div_float(self, other: Self) -> Self;
    fn min_float(self, other: Self) -> Self;

    fn greater(self, other: Self) -> Self::Mask;
    fn at_least_unsigned(self, other: Self) -> Self::Mask;
    fn both(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    /// Where `a` holds and `b` does not.
    fn unless(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn any(mask: Self::Mask) -> bool;
    fn select(mask: Self::Mask, chosen: Self, otherwise: Self) -> Self;
    fn count(mask: Self::Mask) -> usize;
    /// The lanes in `mask`, moved down next to each other. The rest are unspecified.
    fn compress(self, mask: Self::Mask) -> Self;
    /// The lowest lanes, moved up to those in `mask`. The rest are unspecified.
    fn expand(self, mask: Self::Mask) -> Self;
    /// Whether every bit is clear.
    fn is_zero(self) -> bool;

    /// `self` where `mask` holds, and zero elsewhere.
    fn only(self, mask: Self::Mask) -> Self;

    /// The vector at `start` in `values`, if it lies within them.
    #[inline(always)]
    fn window(values: &[u32], start: usize) -> Option<Self> {
        let window = values.get(start..start + Self::LANES)?;
        // SAFETY: the slice holds a whole vector.
        Some(unsafe { Self::load(window.as_ptr()) })
    }

    /// The vector that starts `lane` lanes into `vectors`.
    #[inline(always)]
    fn load_across(vectors: &[Self], lane: usize) -> Self {
        assert!(lane <= vectors[1..].len() * Self::LANES);
        // SAFETY: the vector ends within the slice.
        unsafe { Self::load(vectors.as_ptr().cast::<u32>().add(lane)) }
    }

    /// Stores it `lane` lanes into `vectors`.
    #[inline(always)]
    fn store_across(self, vectors: &mut [Self], lane: usize) {
        assert!(lane <= vectors[1..].len() * Self::LANES);
        // SAFETY: the vector ends within the slice.
        unsafe { self.store(vectors.as_mut_ptr().cast::<u32>().add(lane)) }
    }

    /// Each lane's column and row, in a vector whose first pixel is at `x` and `y`.
    #[inline(always)]
    fn positions(x: i32, y: i32) -> [Self; 2] {
        [Self::splat(x) + Self::from_array(&COLUMNS), Self::splat(y) + Self::from_array(&ROWS)]
    }

    /// 0, 1, 2 and so on.
    #[inline(always)]
    fn lane_numbers() -> Self {
        Self::from_array(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
    }

    /// The lanes, followed by zeros.
    #[inline(always)]
    fn to_array(self) -> [i32; 16] {
        let mut lanes = [0_i32; 16];
        // SAFETY: the array holds the widest vector.
        unsafe { self.store(lanes.as_mut_ptr().cast()) };
        lanes
    }

    #[inline(always)]
    fn splat_float(value: f32) -> Self {
        Self::splat(value.to_bits() as i32)
    }

    #[inline(always)]
    fn splat_16(value: i16) -> Self {
        Self::splat(pair(value, value))
    }

    #[inline(always)]
    fn shl_by(self, count: u32) -> Self {
        self.shl(Self::splat(count as i32))
    }

    #[inline(always)]
    fn shr_by(self, count: u32) -> Self {
        self.shr(Self::splat(count as i32))
    }

    #[inline(always)]
    fn shr_signed_by(self, count: u32) -> Self {
        self.shr_signed(Self::splat(count as i32))
    }

    #[inline(always)]
    fn masked(self, bits: u32) -> Self {
        self & Self::splat(bits as i32)
    }

    /// `self` with the given bits taken from `other`.
    #[inline(always)]
    fn with_bits(self, bits: Self, other: Self) -> Self {
        self.without(bits) | other & bits
    }

    /// The low half of each lane, in both halves.
    #[inline(always)]
    fn low_twice(self) -> Self {
        self.with_high_half(self.shl_by(16))
    }

    /// The high half of each lane, in both halves.
    #[inline(always)]
    fn high_twice(self) -> Self {
        self.shr_by(16).with_high_half(self)
    }
}

/// Two halves as one lane.
pub const fn pair(low: i16, high: i16) -> i32 {
    low as u16 as i32 | (high as i32) << 16
}

/// Defines inlined methods whose bodies use intrinsics.
macro_rules! intrinsics {
    ($(fn $name:ident($($parameter:tt)*) -> $result:ty $body:block)*) => {
        $(#[inline(always)]
        fn $name($($parameter)*) -> $result {
            // SAFETY: the processor has the instructions, as `Lanes` explains. Whatever reads
            // memory does so through a reference, or with its indices held to a slice.
            unsafe { $body }
        })*
    };
}

/// Defines methods that are one intrinsic of two vectors.
macro_rules! binary {
    ($($name:ident = $intrinsic:ident),* $(,)?) => {
        $(intrinsics! { fn $name(self, other: Self) -> Self { Self($intrinsic(self.0, other.0)) } })*
    };
}

/// Implements operators that are one intrinsic.
macro_rules! operators {
    ($type:ty: $($trait:ident::$name:ident = $intrinsic:ident),* $(,)?) => {
        $(impl std::ops::$trait for $type {
            type Output = Self;
            binary!($name = $intrinsic);
        })*
    };
}

use {binary, intrinsics, operators};
