//! Makes the picture to show out of frames and fields.

use config::Deinterlace;
use plugin_api::gs::Scan;
use threads::Frame;

/// What the window shows.
#[derive(Default)]
pub(super) struct Picture {
    pub width: u32,
    pub height: u32,
    pub pixels: Vec<u32>,
    pub method: Deinterlace,
    /// For blending: the last field, moved to its own lines.
    last_field: Vec<u32>,
}

impl Picture {
    pub fn update(&mut self, frame: &Frame) {
        let resized = (self.width, self.height) != (frame.width, frame.height);
        (self.width, self.height) = (frame.width, frame.height);
        if resized || frame.scan == Scan::Progressive || self.method == Deinterlace::Off {
            self.last_field.clear();
            return frame.pixels.clone_into(&mut self.pixels);
        }
        let line = (frame.width * frame.scale) as usize;
        let odd = usize::from(frame.scan == Scan::OddField);
        // A field arrives with each line doubled, so an odd one belongs a line further down.
        let shift = (line * odd).min(frame.pixels.len());
        let moved = frame.pixels[..shift].iter().chain(&frame.pixels);
        match self.method {
            Deinterlace::Weave => {
                let lines = self.pixels.chunks_mut(line).zip(frame.pixels.chunks(line));
                lines.skip(odd).step_by(2).for_each(|(shown, new)| shown.copy_from_slice(new));
            }
            Deinterlace::Blend => {
                if self.last_field.is_empty() {
                    self.last_field.clone_from(&self.pixels);
                }
                for ((shown, last), &new) in
                    self.pixels.iter_mut().zip(&mut self.last_field).zip(moved)
                {
                    *shown = average(std::mem::replace(last, new), new);
                }
            }
            _ => self.pixels.iter_mut().zip(moved).for_each(|(shown, &new)| *shown = new),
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
        let mut picture = Picture { method, ..Picture::default() };
        for (scan, pixels) in
            [(Scan::EvenField, [10, 10, 30, 30]), (Scan::OddField, [20, 20, 40, 40])]
        {
            picture.update(&Frame { width: 1, height: 4, pixels: pixels.into(), scale: 1, scan });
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
