//! The ROM's two fonts, drawn from Noto Sans Mono. Only the characters of ASCII have glyphs: kana,
//! kanji and other symbols are blank.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster};

/// The first row of JIS X 0208, with each symbol that ASCII has a likeness of.
const SYMBOLS: &str =
    r##" ,.,. :;?!  '` ^ _          --/\~ |  ''""()[][]{}<>        +-   = <>       '"  $  %#&*@"##;

/// The character at a place in JIS X 0208, counted in rows of 94.
fn character_at(index: usize) -> char {
    // The third row has the digits and letters at their places in ASCII.
    let third_row = index.checked_sub(2 * 94).and_then(|column| u8::try_from(column + 0x21).ok());
    match third_row.filter(u8::is_ascii_alphanumeric) {
        Some(character) => character.into(),
        None => SYMBOLS.as_bytes().get(index).map_or(' ', |&symbol| symbol.into()),
    }
}

/// The brightness of each pixel of a character, centred in a cell and cut to its height.
fn draw(character: char, size: RasterHeight, width: usize, height: usize) -> Vec<u8> {
    let mut cell = vec![0; width * height];
    let Some(glyph) = get_raster(character, FontWeight::Bold, size) else { return cell };
    // The room that the font leaves is above its letters.
    let rows = glyph.rows().skip(glyph.height().saturating_sub(height));
    let left = width.saturating_sub(glyph.width()) / 2;
    for (line, row) in cell.chunks_mut(width).zip(rows) {
        line[left..].iter_mut().zip(row).for_each(|(pixel, &value)| *pixel = value);
    }
    cell
}

/// `rom0:FONTM`: a table of glyphs of 26 by 26 pixels in 16 shades, inside an LZ container.
pub fn fontm() -> Vec<u8> {
    const GLYPHS: u32 = 4420;
    const SIDE: usize = 26;
    const GLYPH_SIZE: u32 = (SIDE * SIDE / 2) as u32;
    const HEADER_SIZE: u32 = 24;
    let offset_of = |index: u32| GLYPHS * 4 + index * GLYPH_SIZE;
    let header = [0, 0, 4, HEADER_SIZE, GLYPHS, offset_of(GLYPHS)];
    let words = header.into_iter().chain((0..GLYPHS).map(offset_of));
    let mut font: Vec<u8> = words.flat_map(u32::to_le_bytes).collect();
    for character in (0..GLYPHS as usize).map(character_at) {
        let pixels = draw(character, RasterHeight::Size32, SIDE, SIDE);
        font.extend(pixels.chunks(2).map(|pair| pair[0] & 0xF0 | pair[1] >> 4));
    }
    // The container is a size, then a word of flags before every 30 items. Clear ones mean bytes.
    let blocks = font.chunks(30).flat_map(|block| [0; 4].iter().chain(block).copied());
    (font.len() as u32).to_le_bytes().into_iter().chain(blocks).collect()
}

/// `rom0:KROM`: bitmaps 15 pixels high, first the wide ones of JIS X 0208 and then narrow ASCII.
pub fn krom() -> Vec<u8> {
    const WIDE_GLYPHS: usize = 3489;
    /// Places that JIS leaves empty are left out, which brings the digits forward to here.
    const FIRST_DIGIT: usize = 147;
    let symbols = (0..FIRST_DIGIT).map(character_at);
    let wide = symbols.chain('0'..='9').chain('A'..='Z').chain('a'..='z');
    let wide = wide.chain(std::iter::repeat(' ')).take(WIDE_GLYPHS).map(|each| (each, 16));
    let narrow = ('!'..='\x7F').map(|each| (each, 8));
    let pixels =
        wide.chain(narrow).flat_map(|(each, width)| draw(each, RasterHeight::Size16, width, 15));
    let pixels: Vec<u8> = pixels.collect();
    pixels
        .chunks(8)
        .map(|eight| eight.iter().fold(0, |bits, pixel| bits << 1 | pixel >> 7))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn characters_are_where_jis_has_them() {
        let places = [6, 9, 17, 30, 34, 41, 47, 59, 64, 67, 79, 82, 86, 203, 220, 277, 278];
        assert_eq!(String::from_iter(places.map(character_at)), ":!_/|({+=>$%@0Az ");
    }

    #[test]
    fn tall_and_low_characters_fit_a_cell_whole() {
        for character in ['H', 'g', 'j', '_', '('] {
            let ink = |height| {
                draw(character, RasterHeight::Size32, 26, height)
                    .iter()
                    .filter(|&&pixel| pixel > 127)
                    .count()
            };
            assert_eq!(ink(26), ink(32), "{character}");
        }
    }

    #[test]
    fn narrow_ascii_starts_where_programs_seek_for_it() {
        assert_eq!(krom().len(), 0x198DE + 95 * 15);
    }
}
