//! Eight lanes of AVX2: four pixels by two.

use std::arch::x86_64::*;

use super::{Lanes, ROWS, binary, intrinsics, operators};

#[derive(Clone, Copy)]
pub struct Avx2(__m256i);

operators!(Avx2:
    Add::add = _mm256_add_epi32,
    Sub::sub = _mm256_sub_epi32,
    BitAnd::bitand = _mm256_and_si256,
    BitOr::bitor = _mm256_or_si256,
);

/// For each mask, the lane that every lane takes when compressing, and when expanding.
static ORDERS: [[[u8; 8]; 2]; 256] = {
    let mut orders = [[[0; 8]; 2]; 256];
    let mut index: usize = 0;
    while index < 256 * 8 {
        let (mask, lane) = (index / 8, index % 8);
        if mask >> lane & 1 == 1 {
            let rank = (mask & ((1 << lane) - 1)).count_ones() as usize;
            (orders[mask][0][rank], orders[mask][1][lane]) = (lane as u8, rank as u8);
        }
        index += 1;
    }
    orders
};

/// An index for a gather. Those are done a lane at a time, which on AMD's processors takes half as
/// long as the instruction for it, as long as the compiler is kept from extracting the lanes.
#[inline(always)]
fn reload(index: &i32) -> usize {
    // SAFETY: a reference is valid for reading.
    unsafe { std::ptr::read_volatile(index) as u32 as usize }
}

/// Hides that a vector is a mask, which the compiler would narrow and widen again at each branch.
#[target_feature(enable = "avx")]
#[inline]
fn opaque(mut mask: __m256i) -> __m256i {
    // SAFETY: the assembly is empty.
    unsafe {
        std::arch::asm!("/* {} */", inout(ymm_reg) mask, options(pure, nomem, nostack, preserves_flags))
    };
    mask
}

impl Avx2 {
    intrinsics! {
        fn order(self, which: usize) -> __m256i {
            let order = ORDERS[usize::from(_mm256_movemask_ps(self.floats()) as u8)][which];
            _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(order)))
        }
        fn floats(self) -> __m256 { _mm256_castsi256_ps(self.0) }
        fn from_floats(floats: __m256) -> Self { Self(_mm256_castps_si256(floats)) }
    }
}

impl Lanes for Avx2 {
    type Mask = Self;
    const WIDTH: i32 = 4;

    #[inline(always)]
    fn enter(work: impl FnOnce()) {
        #[target_feature(enable = "avx2,bmi2,popcnt")]
        #[inline(never)]
        fn with_features(work: impl FnOnce()) {
            work();
        }
        // SAFETY: the processor has the instructions, as `Lanes` explains.
        unsafe { with_features(work) }
    }

    #[inline(always)]
    unsafe fn load(from: *const u32) -> Self {
        // SAFETY: the caller vouches for the pointer.
        Self(unsafe { _mm256_loadu_si256(from.cast()) })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u32) {
        // SAFETY: the caller vouches for the pointer.
        unsafe { _mm256_storeu_si256(to.cast(), self.0) }
    }

    binary!(
        mul = _mm256_mullo_epi32,
        min = _mm256_min_epi32,
        max = _mm256_max_epi32,
        min_unsigned = _mm256_min_epu32,
        shl = _mm256_sllv_epi32,
        shr = _mm256_srlv_epi32,
        shr_signed = _mm256_srav_epi32,
        add_16 = _mm256_add_epi16,
        sub_16 = _mm256_sub_epi16,
        mul_16 = _mm256_mullo_epi16,
        mul_high_16 = _mm256_mulhi_epi16,
        min_16 = _mm256_min_epi16,
        max_16 = _mm256_max_epi16,
        dot_16 = _mm256_madd_epi16,
        greater = _mm256_cmpgt_epi32,
        only = _mm256_and_si256,
    );

    intrinsics! {
        fn splat(value: i32) -> Self { Self(_mm256_set1_epi32(value)) }
        fn from_array(values: &[u32; 16]) -> Self { Self::load(values.as_ptr()) }
        fn look_up(self, table: &[i32; 8]) -> Self {
            Self(_mm256_permutevar8x32_epi32(Self::load(table.as_ptr().cast()).0, self.0))
        }
        fn gather(self, values: &[u32]) -> Self {
            let indices = self.min_unsigned(Self::splat(values[1..].len() as i32)).to_array();
            let lane = |lane: usize| _mm256_set1_epi32(*values.as_ptr().add(reload(&indices[lane])) as i32);
            let pair = |first: usize| _mm256_blend_epi32::<0b1010_1010>(lane(first), lane(first + 1));
            let four = |first: usize| _mm256_blend_epi32::<0b1100_1100>(pair(first), pair(first + 2));
            Self(_mm256_blend_epi32::<0b1111_0000>(four(0), four(4)))
        }
        fn gather_pairs(self, values: &[u32]) -> [Self; 2] {
            let indices = self.min_unsigned(Self::splat(values[2..].len() as i32)).to_array();
            let lane = |lane: usize| {
                _mm256_set1_epi64x(values.as_ptr().add(reload(&indices[lane])).cast::<i64>().read_unaligned())
            };
            let pair = |first: usize| _mm256_blend_epi32::<0b1100_1100>(lane(first), lane(first + 1));
            // Lanes 0, 1, 4 and 5 go first, since the shuffles below work within 128 bits.
            let a = Self(_mm256_blend_epi32::<0b1111_0000>(pair(0), pair(4))).floats();
            let b = Self(_mm256_blend_epi32::<0b1111_0000>(pair(2), pair(6))).floats();
            [
                Self::from_floats(_mm256_shuffle_ps::<0b10_00_10_00>(a, b)),
                Self::from_floats(_mm256_shuffle_ps::<0b11_01_11_01>(a, b)),
            ]
        }

        fn row_starts(self) -> (Self, [usize; 2]) {
            let starts = _mm256_permutevar8x32_epi32(self.0, Self::from_array(&ROWS).shl_by(1).0);
            let (upper, lower) = (_mm256_extract_epi32::<0>(self.0), _mm256_extract_epi32::<2>(self.0));
            (Self(starts), [upper as u32 as usize, lower as u32 as usize])
        }
        fn pick(self, windows: [Self; 2]) -> Self {
            let upper = _mm256_permutevar8x32_epi32(windows[0].0, self.0);
            Self(_mm256_blend_epi32::<0b1100_1100>(upper, _mm256_permutevar8x32_epi32(windows[1].0, self.0)))
        }

        fn without(self, other: Self) -> Self { Self(_mm256_andnot_si256(other.0, self.0)) }
        fn shl_16(self, count: i32) -> Self { Self(_mm256_sll_epi16(self.0, _mm_cvtsi32_si128(count))) }
        fn shr_16(self, count: i32) -> Self { Self(_mm256_srl_epi16(self.0, _mm_cvtsi32_si128(count))) }
        fn shr_signed_16(self, count: i32) -> Self { Self(_mm256_sra_epi16(self.0, _mm_cvtsi32_si128(count))) }
        fn with_high_half(self, other: Self) -> Self { Self(_mm256_blend_epi16::<0xAA>(self.0, other.0)) }

        fn to_float(self) -> Self { Self::from_floats(_mm256_cvtepi32_ps(self.0)) }
        fn round(self) -> Self { Self(_mm256_cvtps_epi32(self.floats())) }
        fn mul_float(self, other: Self) -> Self { Self::from_floats(_mm256_mul_ps(self.floats(), other.floats())) }
        fn div_float(self, other: Self) -> Self { Self::from_floats(_mm256_div_ps(self.floats(), other.floats())) }
        fn min_float(self, other: Self) -> Self { Self::from_floats(_mm256_min_ps(self.floats(), other.floats())) }

        fn at_least_unsigned(self, other: Self) -> Self {
            Self(_mm256_cmpeq_epi32(self.min_unsigned(other).0, other.0))
        }
        fn both(a: Self, b: Self) -> Self { Self(opaque(_mm256_and_si256(a.0, b.0))) }
        fn unless(a: Self, b: Self) -> Self { Self(_mm256_andnot_si256(b.0, a.0)) }
        fn any(mask: Self) -> bool { _mm256_movemask_ps(mask.floats()) != 0 }
        fn select(mask: Self, chosen: Self, otherwise: Self) -> Self {
            Self::from_floats(_mm256_blendv_ps(otherwise.floats(), chosen.floats(), mask.floats()))
        }
        fn count(mask: Self) -> usize { _popcnt32(_mm256_movemask_ps(mask.floats())) as usize }
        fn compress(self, mask: Self) -> Self { Self(_mm256_permutevar8x32_epi32(self.0, mask.order(0))) }
        fn expand(self, mask: Self) -> Self { Self(_mm256_permutevar8x32_epi32(self.0, mask.order(1))) }
        fn is_zero(self) -> bool { _mm256_testz_si256(self.0, self.0) != 0 }
    }
}
