//! A macroblock's pixels: from YCbCr to RGB, and down to 16 or 4 bits.

use crate::registers::Thresholds;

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
    let mut pixels = [[0; 4]; PIXELS];
    let rows = pixels.as_chunks_mut::<16>().0.iter_mut().zip(luma.as_chunks::<16>().0);
    for (y, (row, luma)) in rows.enumerate() {
        let spread = |plane: usize| -> [i32; 16] {
            std::array::from_fn(|x| i32::from(chroma[plane * 64 + y / 2 * 8 + x / 2]) - 128)
        };
        let (blue, red) = (spread(0), spread(1));
        for x in 0..16 {
            let term = |coefficient: i32, value: i32| (coefficient * value) >> 6;
            let light = term(149, luma[x].saturating_sub(16).into()) + 1;
            let channel = |tint: i32| ((light + tint) >> 1).clamp(0, 255) as u8;
            let green = channel(term(-104, red[x]) + term(-50, blue[x]));
            row[x] = [channel(term(204, red[x])), green, channel(term(258, blue[x])), OPAQUE];
        }
    }
    if thresholds.transparent() != 0 || thresholds.translucent() != 0 {
        pixels.iter_mut().for_each(|pixel| apply_thresholds(pixel, thresholds));
    }
    pixels
}

fn apply_thresholds(pixel: &mut [u8; 4], thresholds: Thresholds) {
    let brightest = u16::from(pixel[0].max(pixel[1]).max(pixel[2]));
    if brightest < thresholds.transparent() {
        *pixel = [0; 4];
    } else if brightest < thresholds.translucent() {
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

/// The nearest of 16 colours for each pixel, two to a byte, the left one low.
pub fn to_indices(pixels: &[u16; PIXELS], palette: &[u16; 16]) -> [u8; PIXELS / 2] {
    let nearest = |pixel: u16| {
        let distance = |&index: &u8| -> u16 {
            let colour = palette[usize::from(index)];
            [0, 5, 10].map(|at| (pixel >> at & 31).abs_diff(colour >> at & 31).pow(2)).iter().sum()
        };
        (0..16).min_by_key(distance).unwrap_or(0)
    };
    std::array::from_fn(|at| nearest(pixels[2 * at]) | nearest(pixels[2 * at + 1]) << 4)
}
