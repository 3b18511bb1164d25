//! The inverse discrete cosine transform.
//!
//! The console's own rounding is unknown. This is the transform's definition in single precision,
//! which gives the same result on every host. Whole rows are combined, eight lanes at a time.

use bytemuck::cast;
use wide::{f32x8, i16x8};

/// An 8 by 8 block, by row.
pub type Block = [[i16; 8]; 8];

/// Half the cosine of n sixteenths of a half turn.
const HALF_COSINES: [f32; 9] = [
    0.5,
    0.490_392_63,
    0.461_939_75,
    0.415_734_8,
    0.353_553_38,
    0.277_785_12,
    0.191_341_71,
    0.097_545_16,
    0.0,
];

/// Each frequency's value at each of the eight positions.
const BASIS: [[f32; 8]; 8] = {
    let mut basis = [[HALF_COSINES[4]; 8]; 8];
    let mut at = 8;
    while at < 64 {
        let (frequency, position) = (at / 8, at % 8);
        let turn = (2 * position + 1) * frequency % 32;
        let angle = if turn > 16 { 32 - turn } else { turn };
        basis[frequency][position] =
            if angle > 8 { -HALF_COSINES[16 - angle] } else { HALF_COSINES[angle] };
        at += 1;
    }
    basis
};

/// The samples of a block of coefficients, rounded and held to nine bits.
pub fn transform(coefficients: &Block) -> Block {
    // The bias rounds, and makes each sum positive so that truncating takes its floor.
    const BIAS: f32 = 256.5;
    let mut sums = [f32x8::splat(BIAS); 8];
    for (row, vertical) in coefficients.iter().zip(&BASIS).filter(|(row, _)| **row != [0; 8]) {
        let mut across = f32x8::ZERO;
        for (&coefficient, &horizontal) in row.iter().zip(&BASIS) {
            across += f32x8::new(horizontal) * f32::from(coefficient);
        }
        for (sum, &factor) in sums.iter_mut().zip(vertical) {
            *sum += across * factor;
        }
    }
    let mut samples = Block::default();
    for (row, sum) in samples.iter_mut().zip(sums) {
        let biased = i16x8::from_i32x8_saturate(sum.fast_trunc_int());
        *row = cast(biased.max(i16x8::ZERO).min(i16x8::splat(511)) - 256);
    }
    samples
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::{FRAC_1_SQRT_2, PI};

    #[test]
    fn result_is_the_definition_rounded() {
        let wave = |frequency: usize, position: usize| match frequency {
            0 => FRAC_1_SQRT_2 / 2.0,
            _ => ((2 * position + 1) as f64 * frequency as f64 * PI / 16.0).cos() / 2.0,
        };
        for seed in 1..200 {
            let flat: [i16; 64] =
                std::array::from_fn(|at| ((at + 3) * seed * seed % 401) as i16 - 200);
            let samples = transform(&bytemuck::cast(flat));
            for (at, &sample) in samples.as_flattened().iter().enumerate() {
                let term =
                    |of: usize| f64::from(flat[of]) * wave(of / 8, at / 8) * wave(of % 8, at % 8);
                let exact = (0..64).map(term).sum::<f64>().clamp(-256.0, 255.0);
                assert!((f64::from(sample) - exact).abs() < 0.501);
            }
        }
    }
}
