//! Many screenshots on one captioned page.

use std::path::{Path, PathBuf};

use anyhow::Result;
use font8x8::legacy::BASIC_LEGACY;
use image::{Rgb, RgbImage, imageops};

const COLUMNS: u32 = 6;
const WIDTH: u32 = 256;
const HEIGHT: u32 = 192;
const GLYPH_SIZE: u32 = 8;
const MARGIN: u32 = 4;
const BACKGROUND: Rgb<u8> = Rgb([48, 48, 64]);
const INK: Rgb<u8> = Rgb([255, 255, 255]);

/// Writes the sheet as a PNG. A picture that is missing leaves its place empty.
pub fn write(pictures: &[(&str, PathBuf)], path: &Path) -> Result<()> {
    let (cell_width, cell_height) = (WIDTH + MARGIN, HEIGHT + GLYPH_SIZE + 2 * MARGIN);
    let count = pictures.len() as u32;
    let mut sheet = RgbImage::from_pixel(
        count.min(COLUMNS) * cell_width,
        count.div_ceil(COLUMNS) * cell_height,
        BACKGROUND,
    );
    for (index, (name, picture)) in (0..).zip(pictures) {
        let (left, top) = (index % COLUMNS * cell_width, index / COLUMNS * cell_height);
        if let Ok(picture) = image::open(picture) {
            let small = imageops::resize(
                &picture.into_rgb8(),
                WIDTH,
                HEIGHT,
                imageops::FilterType::Triangle,
            );
            imageops::replace(&mut sheet, &small, left.into(), top.into());
        }
        caption(&mut sheet, name, left, top + HEIGHT + MARGIN / 2);
    }
    Ok(sheet.save(path)?)
}

fn caption(sheet: &mut RgbImage, text: &str, left: u32, top: u32) {
    for (place, character) in (0..WIDTH / GLYPH_SIZE).zip(text.chars()) {
        let glyph =
            BASIC_LEGACY.get(character as usize).unwrap_or(&BASIC_LEGACY[usize::from(b'?')]);
        for (y, row) in (top..).zip(glyph) {
            for x in (0..GLYPH_SIZE).filter(|x| row >> x & 1 != 0) {
                sheet.put_pixel(left + place * GLYPH_SIZE + x, y, INK);
            }
        }
    }
}
