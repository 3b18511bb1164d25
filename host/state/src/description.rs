//! What a menu shows of a state, and whose it is.

use serde::{Deserialize, Serialize};

const THUMBNAIL_WIDTH: u32 = 160;
const THUMBNAIL_HEIGHT: u32 = 120;
/// Each way, for each pixel of a thumbnail.
const SAMPLES: u32 = 4;

/// The head of a state's file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Description {
    /// Tells the game, and its version, from every other.
    pub game: String,
    /// The game as the user knows it.
    pub title: String,
    /// Unix time, in seconds.
    pub saved_at: i64,
    /// Vertical blanks since boot.
    pub frame: u64,
    pub thumbnail: Thumbnail,
}

/// A small picture of the screen, at 4:3. It is empty before the first frame.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Thumbnail {
    pub width: u32,
    pub height: u32,
    /// Three bytes a pixel, in rows from the top.
    #[serde(with = "serde_bytes")]
    pub rgb: Vec<u8>,
}

impl Thumbnail {
    /// Shrinks a frame whose pixels' bytes in memory are R, G, B and one more.
    pub fn of(width: u32, height: u32, pixels: &[u32]) -> Self {
        let sample = |x: u32, y: u32| {
            let column = x * width / (THUMBNAIL_WIDTH * SAMPLES);
            let row = y * height / (THUMBNAIL_HEIGHT * SAMPLES);
            pixels.get((row * width + column) as usize).map_or([0; 4], |pixel| pixel.to_ne_bytes())
        };
        let mean = |index: u32| {
            let (x, y) = (index % THUMBNAIL_WIDTH * SAMPLES, index / THUMBNAIL_WIDTH * SAMPLES);
            let mut sums = [0; 3];
            for each in 0..SAMPLES * SAMPLES {
                let pixel = sample(x + each % SAMPLES, y + each / SAMPLES);
                sums.iter_mut().zip(pixel).for_each(|(sum, value)| *sum += u32::from(value));
            }
            sums.map(|sum| (sum / (SAMPLES * SAMPLES)) as u8)
        };
        let rgb = (0..THUMBNAIL_WIDTH * THUMBNAIL_HEIGHT).flat_map(mean).collect();
        Self { width: THUMBNAIL_WIDTH, height: THUMBNAIL_HEIGHT, rgb }
    }

    /// Whether a menu can draw it.
    pub(crate) fn is_valid(&self) -> bool {
        const LONGEST_SIDE: u32 = 1024;
        self.width.max(self.height) <= LONGEST_SIDE
            && self.rgb.len() == (self.width * self.height * 3) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thumbnail_averages_fine_detail() {
        let stripes = [[200, 0, 50, 255], [0, 100, 50, 255]].map(u32::from_ne_bytes);
        let thumbnail = Thumbnail::of(640, 224, &stripes.repeat(320 * 224));
        assert!(thumbnail.is_valid());
        assert!(thumbnail.rgb.chunks(3).all(|pixel| pixel == [100, 50, 50]));
    }
}
