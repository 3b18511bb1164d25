//! Sixteen lanes of AVX-512: eight pixels by two, which is one column of the local memory.

use std::arch::x86_64::*;

use super::{Lanes, ROWS, binary, intrinsics, operators};

#[derive(Clone, Copy)]
pub struct Avx512(__m512i);

operators!(Avx512:
    Add::add = _mm512_add_epi32,
    Sub::sub = _mm512_sub_epi32,
    BitAnd::bitand = _mm512_and_si512,
    BitOr::bitor = _mm512_or_si512,
);

/// The first word of each of 16 pairs.
const EVEN_WORDS: [u32; 16] = [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30];

impl Avx512 {
    intrinsics! {
        fn floats(self) -> __m512 { _mm512_castsi512_ps(self.0) }
        fn from_floats(floats: __m512) -> Self { Self(_mm512_castps_si512(floats)) }
    }
}

impl Lanes for Avx512 {
    type Mask = __mmask16;
    const WIDTH: i32 = 8;

    #[inline(always)]
    fn enter(work: impl FnOnce()) {
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi2,popcnt")]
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
        Self(unsafe { _mm512_loadu_si512(from.cast()) })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u32) {
        // SAFETY: the caller vouches for the pointer.
        unsafe { _mm512_storeu_si512(to.cast(), self.0) }
    }

    binary!(
        mul = _mm512_mullo_epi32,
        min = _mm512_min_epi32,
        max = _mm512_max_epi32,
        min_unsigned = _mm512_min_epu32,
        shl = _mm512_sllv_epi32,
        shr = _mm512_srlv_epi32,
        shr_signed = _mm512_srav_epi32,
        add_16 = _mm512_add_epi16,
        sub_16 = _mm512_sub_epi16,
        mul_16 = _mm512_mullo_epi16,
        mul_high_16 = _mm512_mulhi_epi16,
        min_16 = _mm512_min_epi16,
        max_16 = _mm512_max_epi16,
        dot_16 = _mm512_madd_epi16,
    );

    intrinsics! {
        fn splat(value: i32) -> Self { Self(_mm512_set1_epi32(value)) }
        fn from_array(values: &[u32; 16]) -> Self { Self::load(values.as_ptr()) }
        fn look_up(self, table: &[i32; 8]) -> Self {
            let table = _mm512_zextsi256_si512(_mm256_loadu_si256(table.as_ptr().cast()));
            Self(_mm512_permutexvar_epi32(self.0, table))
        }
        fn gather(self, values: &[u32]) -> Self {
            let indices = self.min_unsigned(Self::splat(values[1..].len() as i32));
            Self(_mm512_i32gather_epi32::<4>(indices.0, values.as_ptr().cast()))
        }
        fn gather_pairs(self, values: &[u32]) -> [Self; 2] {
            let indices = self.min_unsigned(Self::splat(values[2..].len() as i32)).0;
            let a = _mm512_i32gather_epi64::<4>(_mm512_castsi512_si256(indices), values.as_ptr().cast());
            let b = _mm512_i32gather_epi64::<4>(_mm512_extracti64x4_epi64::<1>(indices), values.as_ptr().cast());
            let even = Self::from_array(&EVEN_WORDS);
            let odd = even + Self::splat(1);
            [Self(_mm512_permutex2var_epi32(a, even.0, b)), Self(_mm512_permutex2var_epi32(a, odd.0, b))]
        }

        fn row_starts(self) -> (Self, [usize; 2]) {
            let starts = _mm512_permutexvar_epi32(Self::from_array(&ROWS).shl_by(1).0, self.0);
            let first = _mm512_castsi512_si128(self.0);
            let (upper, lower) = (_mm_extract_epi32::<0>(first), _mm_extract_epi32::<2>(first));
            (Self(starts), [upper as u32 as usize, lower as u32 as usize])
        }
        fn pick(self, windows: [Self; 2]) -> Self {
            let indices = self | Self::from_array(&ROWS).shl_by(4);
            Self(_mm512_permutex2var_epi32(windows[0].0, indices.0, windows[1].0))
        }

        fn without(self, other: Self) -> Self { Self(_mm512_andnot_si512(other.0, self.0)) }
        fn shl_16(self, count: i32) -> Self { Self(_mm512_sll_epi16(self.0, _mm_cvtsi32_si128(count))) }
        fn shr_16(self, count: i32) -> Self { Self(_mm512_srl_epi16(self.0, _mm_cvtsi32_si128(count))) }
        fn shr_signed_16(self, count: i32) -> Self { Self(_mm512_sra_epi16(self.0, _mm_cvtsi32_si128(count))) }
        fn with_high_half(self, other: Self) -> Self { Self(_mm512_mask_blend_epi16(0xAAAA_AAAA, self.0, other.0)) }

        fn to_float(self) -> Self { Self::from_floats(_mm512_cvtepi32_ps(self.0)) }
        fn round(self) -> Self { Self(_mm512_cvtps_epi32(self.floats())) }
        fn mul_float(self, other: Self) -> Self { Self::from_floats(_mm512_mul_ps(self.floats(), other.floats())) }
        fn div_float(self, other: Self) -> Self { Self::from_floats(_mm512_div_ps(self.floats(), other.floats())) }
        fn min_float(self, other: Self) -> Self { Self::from_floats(_mm512_min_ps(self.floats(), other.floats())) }

        fn greater(self, other: Self) -> __mmask16 { _mm512_cmpgt_epi32_mask(self.0, other.0) }
        fn at_least_unsigned(self, other: Self) -> __mmask16 { _mm512_cmpge_epu32_mask(self.0, other.0) }
        fn both(a: __mmask16, b: __mmask16) -> __mmask16 { _kand_mask16(a, b) }
        fn unless(a: __mmask16, b: __mmask16) -> __mmask16 { _kandn_mask16(b, a) }
        fn select(mask: __mmask16, chosen: Self, otherwise: Self) -> Self {
            Self(_mm512_mask_blend_epi32(mask, otherwise.0, chosen.0))
        }
        fn only(self, mask: __mmask16) -> Self { Self(_mm512_maskz_mov_epi32(mask, self.0)) }
        fn compress(self, mask: __mmask16) -> Self { Self(_mm512_mask_compress_epi32(self.0, mask, self.0)) }
        fn expand(self, mask: __mmask16) -> Self { Self(_mm512_mask_expand_epi32(self.0, mask, self.0)) }
        fn count(mask: __mmask16) -> usize { _popcnt32(mask.into()) as usize }
        fn is_zero(self) -> bool { _mm512_test_epi32_mask(self.0, self.0) == 0 }
    }

    #[inline(always)]
    fn any(mask: __mmask16) -> bool {
        mask != 0
    }
}
