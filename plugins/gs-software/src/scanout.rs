//! Reads the display circuits' buffers and merges them into a picture.

use gs_common::Rect;
use gs_common::display::{Circuit, Picture};
use gs_common::memory::{Area, COORDINATE_LIMIT, Memory};

const OPAQUE: u32 = 0xFF << 24;
/// The picture is made this many rows at a time, so that every pass over them stays in the cache.
const BAND_ROWS: i32 = 16;

/// The last picture, and room to make the next.
#[derive(Default)]
pub struct Scanout {
    pixels: Vec<u32>,
    source: Vec<u32>,
    stretched: Vec<u32>,
}

impl Scanout {
    pub fn pixels(&self) -> &[u32] {
        &self.pixels
    }

    #[inline(always)]
    pub fn scan(&mut self, memory: &Memory, picture: &Picture) {
        let (width, height) = (picture.width as i32, picture.height as i32);
        self.pixels.resize(picture.width as usize * picture.height as usize, 0);
        let layers = [(picture.back, Some(u8::MAX)), (picture.front, picture.alpha)];
        for top in (0..height).step_by(BAND_ROWS as usize) {
            let band = Rect::new(0, top, width, height.min(top + BAND_ROWS));
            let hiding = layers.iter().rposition(|(circuit, alpha)| {
                *alpha == Some(u8::MAX)
                    && circuit.is_some_and(|circuit| circuit.place.intersection(&band) == band)
            });
            if hiding.is_none() {
                self.pixels[(top * width) as usize..][..band.area()]
                    .fill(picture.background | OPAQUE);
            }
            for (circuit, alpha) in &layers[hiding.unwrap_or(0)..] {
                if let Some(circuit) = circuit {
                    self.lay(memory, circuit, *alpha, &band);
                }
            }
        }
    }

    /// Blends a circuit over a band of the picture's rows.
    #[inline(always)]
    fn lay(&mut self, memory: &Memory, circuit: &Circuit, alpha: Option<u8>, band: &Rect) {
        let part = circuit.place.intersection(band);
        if part.is_empty() {
            return;
        }
        let source_row = |y: i32| circuit.source_offset(1, (y - circuit.place.top) as u32);
        let (first, last) = (source_row(part.top), source_row(part.bottom - 1));
        let y = (circuit.source.y + first) % COORDINATE_LIMIT;
        let area = Area { y, height: last - first + 1, ..circuit.source };
        let (format, is_opaque) = (area.buffer.format, alpha == Some(u8::MAX));
        let is_unscaled = (area.width, area.height) == (band.width() as u32, part.height() as u32);
        if is_opaque && is_unscaled && part.width() == band.width() {
            let rows = &mut self.pixels[(part.top * band.width()) as usize..][..part.area()];
            memory.read_area(&area, rows);
            if format.bits() == 16 {
                format.widen_all(rows, format.frame_alpha());
            }
            return rows.iter_mut().for_each(|pixel| *pixel |= OPAQUE);
        }
        self.source.resize(area.pixels() as usize, 0);
        memory.read_area(&area, &mut self.source);
        format.widen_all(&mut self.source, format.frame_alpha());

        for y in part.top..part.bottom {
            let mut line = &self.source[((source_row(y) - first) * area.width) as usize..];
            if area.width != part.width() as u32 {
                self.stretched.clear();
                self.stretched.extend(
                    (0..part.width() as u32).map(|x| line[circuit.source_offset(0, x) as usize]),
                );
                line = &self.stretched;
            }
            let row = &mut self.pixels[(y * band.width() + part.left) as usize..]
                [..part.width() as usize];
            let pairs = row.iter_mut().zip(line);
            if is_opaque {
                pairs.for_each(|(pixel, &color)| *pixel = color | OPAQUE);
            } else {
                pairs.for_each(|(pixel, &color)| {
                    *pixel = Picture::merge(alpha, color, *pixel) | OPAQUE
                });
            }
        }
    }
}
