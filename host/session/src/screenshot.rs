//! Frames as PNG files.

use std::iter::repeat_n;
use std::path::Path;

use anyhow::Result;
use threads::Frame;

use crate::store;

const SCREEN_RATIO: f64 = 4.0 / 3.0;
const MAX_REPEATS: u32 = 4;

/// Writes a frame with its colours untouched, and in about the shape that a television gives it.
pub fn write(path: &Path, frame: &Frame) -> Result<()> {
    let [across, down] = repeats(frame.width, frame.height);
    let rgb = |pixel: &u32| {
        let [red, green, blue, _] = pixel.to_ne_bytes();
        repeat_n([red, green, blue], across as usize)
    };
    let rows =
        frame.pixels.chunks(frame.width as usize).flat_map(|row| repeat_n(row, down as usize));
    let samples: Vec<u8> = rows.flatten().flat_map(rgb).flatten().collect();

    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, frame.width * across, frame.height * down);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&samples)?;
    writer.finish()?;
    store::write(path, &bytes)
}

/// How many times to repeat each column, or else each row, to come nearest to the screen's shape.
fn repeats(width: u32, height: u32) -> [u32; 2] {
    let distortion = |[across, down]: [u32; 2]| {
        (f64::from(width * across) / f64::from(height * down) / SCREEN_RATIO).ln().abs()
    };
    let choices = (1..=MAX_REPEATS).flat_map(|times| [[times, 1], [1, times]]);
    choices.min_by(|&a, &b| distortion(a).total_cmp(&distortion(b))).unwrap_or([1, 1])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_modes_far_from_the_screens_shape_are_stretched() {
        for (width, height) in [(640, 448), (640, 512), (512, 448), (512, 512), (320, 224)] {
            assert_eq!(repeats(width, height), [1, 1]);
        }
        assert_eq!(
            [repeats(640, 224), repeats(640, 256), repeats(320, 448)],
            [[1, 2], [1, 2], [2, 1]]
        );
    }
}
