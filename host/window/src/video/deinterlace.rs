//! Makes the picture to show out of frames and fields.

use config::Deinterlace;
use plugin_api::gs::Scan;
use session::Frame;

use super::Picture;

#[derive(Default)]
pub struct Deinterlacer {
    /// The last field on its own lines, or for weaving the last two.
    earlier: Vec<u32>,
}

impl Deinterlacer {
    pub fn convert(&mut self, frame: &Frame, method: Deinterlace, picture: &mut Picture) {
        (picture.width, picture.height) = (frame.width, frame.height);
        if frame.scan == Scan::Progressive || method == Deinterlace::Off {
            self.earlier.clear();
            return frame.pixels.clone_into(&mut picture.pixels);
        }
        if self.earlier.len() != frame.pixels.len() {
            self.earlier.clone_from(&frame.pixels);
        }
        let line = (frame.width * frame.scale) as usize;
        let odd = usize::from(frame.scan == Scan::OddField);
        if method == Deinterlace::Weave {
            let lines = self.earlier.chunks_mut(line).zip(frame.pixels.chunks(line));
            lines.skip(odd).step_by(2).for_each(|(kept, new)| kept.copy_from_slice(new));
            return picture.pixels.clone_from(&self.earlier);
        }
        // A field arrives with each line doubled, so an odd one belongs a line further down.
        let shift = (line * odd).min(frame.pixels.len());
        picture.pixels.clear();
        picture.pixels.extend_from_slice(&frame.pixels[..shift]);
        picture.pixels.extend_from_slice(&frame.pixels[..frame.pixels.len() - shift]);
        if method == Deinterlace::Blend {
            for (shown, earlier) in picture.pixels.iter_mut().zip(&mut self.earlier) {
                *shown = average(std::mem::replace(earlier, *shown), *shown);
            }
        }
    }
}

/// Of each byte, without carries between them.
fn average(a: u32, b: u32) -> u32 {
    (a & b) + (((a ^ b) & 0xFEFE_FEFE) >> 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after_two_fields(method: Deinterlace) -> Vec<u32> {
        let (mut deinterlacer, mut picture) = (Deinterlacer::default(), Picture::default());
        for (scan, pixels) in
            [(Scan::EvenField, [10, 10, 30, 30]), (Scan::OddField, [20, 20, 40, 40])]
        {
            let frame = Frame { width: 1, height: 4, pixels: pixels.into(), scale: 1, scan };
            deinterlacer.convert(&frame, method, &mut picture);
        }
        picture.pixels
    }

    #[test]
    fn each_method_puts_the_odd_field_on_the_odd_lines() {
        assert_eq!(after_two_fields(Deinterlace::Weave), [10, 20, 30, 40]);
        assert_eq!(after_two_fields(Deinterlace::Bob), [20, 20, 20, 40]);
        assert_eq!(after_two_fields(Deinterlace::Blend), [15, 15, 25, 35]);
        assert_eq!(after_two_fields(Deinterlace::Off), [20, 20, 40, 40]);
    }
}
