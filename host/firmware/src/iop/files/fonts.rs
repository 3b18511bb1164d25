//! The ROM's two fonts, drawn from Noto Sans Mono. Only the characters of ASCII have glyphs: kana,
//! kanji and other symbols are blank.

use std::sync::LazyLock;

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster};

/// `rom0:FONTM`.
pub static FONTM: LazyLock<Vec<u8>> = LazyLock::new(|| pack(&fontm()));
/// `rom0:KROM`.
pub static KROM: LazyLock<Vec<u8>> = LazyLock::new(krom);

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

/// A table of glyphs of 26 by 26 pixels in 16 shades.
fn fontm() -> Vec<u8> {
    const GLYPHS: u32 = 4420;
    const SIDE: usize = 26;
    const GLYPH_SIZE: u32 = (SIDE * SIDE / 2) as u32;
    const HEADER_SIZE: u32 = 24;
    let offset_of = |index: u32| GLYPHS * 4 + index * GLYPH_SIZE;
    let header = [0, 0, 4, HEADER_SIZE, GLYPHS, offset_of(GLYPHS)];
    let words = header.into_iter().chain((0..GLYPHS).map(offset_of));
    let mut font: Vec<u8> = words.flat_map(u32::to_le_bytes).collect();
    for (character, index) in (0..GLYPHS as usize).map(character_at).zip(1..) {
        if character != ' ' {
            let pixels = draw(character, RasterHeight::Size32, SIDE, SIDE);
            font.extend(pixels.chunks(2).map(|pair| pair[0] & 0xF0 | pair[1] >> 4));
        }
        font.resize((HEADER_SIZE + offset_of(index)) as usize, 0);
    }
    font
}

/// FONTM's container: a size, then a big-endian word of flags before every 30 items. An item is a
/// byte or, if flagged, a length and a distance to copy from. This copies only the last byte.
fn pack(data: &[u8]) -> Vec<u8> {
    /// The flags' low bits: items have 5 bits of length, above 11 of distance.
    const LONG_RUNS: u32 = 3;
    const RUNS: std::ops::RangeInclusive<usize> = 3..=34;
    let (mut packed, mut at) = ((data.len() as u32).to_le_bytes().to_vec(), 0);
    while at < data.len() {
        let (mut flags, mut items) = (LONG_RUNS, Vec::with_capacity(60));
        for bit in (2..32).rev() {
            let Some(&byte) = data.get(at) else { break };
            let ahead = data[at..].iter().take(*RUNS.end());
            let run = ahead.take_while(|&&next| at > 0 && next == data[at - 1]).count();
            if RUNS.contains(&run) {
                flags |= 1 << bit;
                items.extend([((run - RUNS.start()) << 3) as u8, 0]);
                at += run;
            } else {
                items.push(byte);
                at += 1;
            }
        }
        packed.extend(flags.to_be_bytes().into_iter().chain(items));
    }
    packed
}

/// Bitmaps 15 pixels high, first the wide ones of JIS X 0208 and then narrow ASCII.
fn krom() -> Vec<u8> {
    const HEIGHT: usize = 15;
    const WIDE_GLYPHS: usize = 3489;
    /// Places that JIS leaves empty are left out, which brings the digits forward to here.
    const FIRST_DIGIT: usize = 147;
    let symbols = (0..FIRST_DIGIT).map(character_at);
    let wide = symbols.chain('0'..='9').chain('A'..='Z').chain('a'..='z');
    let wide = wide.chain(std::iter::repeat(' ')).take(WIDE_GLYPHS).map(|each| (each, 16));
    let narrow = ('!'..='\x7F').map(|each| (each, 8));
    let mut font = Vec::new();
    for (character, width) in wide.chain(narrow) {
        if character == ' ' {
            font.resize(font.len() + width / 8 * HEIGHT, 0);
            continue;
        }
        let pixels = draw(character, RasterHeight::Size16, width, HEIGHT);
        font.extend(
            pixels
                .chunks(8)
                .map(|eight| eight.iter().fold(0, |bits, pixel| bits << 1 | pixel >> 7)),
        );
    }
    font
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
    fn runs_are_packed_as_copies_of_the_byte_before() {
        assert_eq!(pack(&[7, 7, 7, 7, 7, 8, 8]), [7, 0, 0, 0, 0x40, 0, 0, 3, 7, 1 << 3, 0, 8, 8]);
    }

    #[test]
    fn narrow_ascii_starts_where_programs_seek_for_it() {
        assert_eq!(krom().len(), 0x198DE + 95 * 15);
    }
}
