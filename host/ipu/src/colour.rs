//! A macroblock's pixels: from YCbCr to RGB, and down to 16 or 4 bits.

use crate::registers::Thresholds;
use bytemuck::cast;
use wide::{i16x8, u8x16};

/// Pixels in a macroblock.
pub const PIXELS: usize = 256;
/// Samples in a macroblock: 16 by 16 of luma, then 8 by 8 of each of Cb and Cr.
pub const SAMPLES: usize = PIXELS + 2 * 64;

/// A macroblock of red, green, blue and alpha.
pub type Rgb32 = [[u8; 4]; PIXELS];

const OPAQUE: u8 = 0x80;
const TRANSLUCENT: u8 = 0x40;
const DITHER: [[i8; 4]; 4] = [[-4, 0, -3, 1], [2, -2, 3, -1], [-3, 1, -4, 0], [3, -1, 2, -2]];

/// BT.601 with the console's coefficients, in 128ths, and its rounding. Chroma is not smoothed.
pub fn to_rgb32(samples: &[u8; SAMPLES], thresholds: Thresholds) -> Rgb32 {
    let (luma, chroma) = samples.split_at(PIXELS);
    let (luma, chroma) = (luma.as_chunks::<16>().0, chroma.as_chunks::<8>().0);
    let mut pixels = [[0; 4]; PIXELS];
    for (y, row) in pixels.as_chunks_mut::<16>().0.iter_mut().enumerate() {
        // Each chroma sample serves two pixels.
        let spread = |samples: [u8; 8]| {
            let samples: u8x16 = cast([samples; 2]);
            widen(u8x16::unpack_low(samples, samples))
        };
        let light = widen(u8x16::new(luma[y]).saturating_sub(u8x16::splat(16)));
        let (blue, red) = (spread(chroma[y / 2]), spread(chroma[8 + y / 2]));
        let left = channels(light[0], blue[0] - 128, red[0] - 128);
        let right = channels(light[1], blue[1] - 128, red[1] - 128);
        let narrow = |channel: usize| u8x16::narrow_i16x8(left[channel], right[channel]);
        let red_blue = interleave(narrow(0), narrow(2));
        let green_alpha = interleave(narrow(1), u8x16::splat(OPAQUE));
        *row = cast([
            interleave(red_blue[0], green_alpha[0]),
            interleave(red_blue[1], green_alpha[1]),
        ]);
    }
    if thresholds.th0() != 0 || thresholds.th1() != 0 {
        pixels.iter_mut().for_each(|pixel| apply_thresholds(pixel, thresholds));
    }
    pixels
}

#[inline]
fn widen(bytes: u8x16) -> [i16x8; 2] {
    [i16x8::from_u8x16_low(bytes), i16x8::from_u8x16_high(bytes)]
}

#[inline]
fn interleave(even: u8x16, odd: u8x16) -> [u8x16; 2] {
    [u8x16::unpack_low(even, odd), u8x16::unpack_high(even, odd)]
}

/// Red, green and blue, not yet held to a byte.
#[inline]
fn channels(luma: i16x8, blue: i16x8, red: i16x8) -> [i16x8; 3] {
    // Whole multiples of 64 are taken out of the coefficient, so that the product has 16 bits.
    let term = |coefficient: i16, value: i16x8| {
        value * (coefficient >> 6) + ((value * (coefficient & 63)) >> 6)
    };
    let light = term(149, luma) + 1;
    let channel = |tint: i16x8| (light + tint) >> 1;
    [channel(term(204, red)), channel(term(-104, red) + term(-50, blue)), channel(term(258, blue))]
}

fn apply_thresholds(pixel: &mut [u8; 4], thresholds: Thresholds) {
    let brightest = u16::from(pixel[0].max(pixel[1]).max(pixel[2]));
    if brightest < thresholds.th0() {
        *pixel = [0; 4];
    } else if brightest < thresholds.th1() {
        pixel[3] = TRANSLUCENT;
    }
}

/// Takes 128 from each colour, wrapping.
pub fn make_signed(pixels: &mut Rgb32) {
    for colour in pixels.iter_mut().flat_map(|pixel| &mut pixel[..3]) {
        *colour = colour.wrapping_sub(128);
    }
}

/// Five bits a colour. The top bit marks a translucent pixel.
pub fn to_rgb16(pixels: &Rgb32, dither: bool) -> [u16; PIXELS] {
    std::array::from_fn(|at| {
        let [red, green, blue, alpha] = pixels[at];
        let offset = if dither { DITHER[at / 16 % 4][at % 4] } else { 0 };
        let narrow = |colour: u8| u16::from(colour.saturating_add_signed(offset) >> 3);
        narrow(red)
            | narrow(green) << 5
            | narrow(blue) << 10
            | u16::from(alpha == TRANSLUCENT) << 15
    })
}

/// The nearest of the CLUT's colours for each pixel, two to a byte, the left one low.
pub fn to_indx4(pixels: &[u16; PIXELS], clut: &[u16; 16]) -> [u8; PIXELS / 2] {
    let nearest = |pixel: u16| {
        let distance = |&index: &u8| -> u16 {
            let colour = clut[usize::from(index)];
            [0, 5, 10].map(|at| (pixel >> at & 31).abs_diff(colour >> at & 31).pow(2)).iter().sum()
        };
        (0..16).min_by_key(distance).unwrap_or(0)
    };
    std::array::from_fn(|at| nearest(pixels[2 * at]) | nearest(pixels[2 * at + 1]) << 4)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_lane_gives_the_consoles_formula() {
        for seed in 0..256 {
            let samples: [u8; SAMPLES] =
                std::array::from_fn(|at| (at * (2 * seed + 1) + seed) as u8);
            for (at, &pixel) in to_rgb32(&samples, Thresholds::new()).iter().enumerate() {
                let chroma = |plane: usize| {
                    i32::from(samples[PIXELS + plane * 64 + at / 32 * 8 + at % 16 / 2]) - 128
                };
                let light = ((149 * i32::from(samples[at].saturating_sub(16))) >> 6) + 1;
                let tints = [
                    (204 * chroma(1)) >> 6,
                    ((-104 * chroma(1)) >> 6) + ((-50 * chroma(0)) >> 6),
                    (258 * chroma(0)) >> 6,
                ];
                assert_eq!(pixel[..3], tints.map(|tint| ((light + tint) >> 1).clamp(0, 255) as u8));
            }
        }
    }
}
