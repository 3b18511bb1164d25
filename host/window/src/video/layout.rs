//! Where in the window the picture goes.

use config::{Aspect, Filter, Video};

pub const STANDARD_RATIO: f64 = 4.0 / 3.0;

/// Width over height, or `None` for the window's own.
pub fn ratio(aspect: Aspect) -> Option<f64> {
    match aspect {
        Aspect::Standard => Some(STANDARD_RATIO),
        Aspect::Wide => Some(16.0 / 9.0),
        Aspect::Stretch => None,
    }
}

/// The left, top, width and height of a picture `rows` high, centred and as large as fits.
///
/// The console's pixels are not square, so integer scaling can hold for the rows only.
pub fn viewport(window: [u32; 2], rows: u32, video: &Video) -> [u32; 4] {
    let [window_width, window_height] = window;
    let ratio = ratio(video.aspect);
    let tallest =
        ratio.map_or(window_height, |ratio| (f64::from(window_width) / ratio).round() as u32);
    let mut height = tallest.clamp(1, window_height);
    if video.filter == Filter::Integer && height >= rows {
        height -= height % rows;
    }
    let width = ratio.map_or(window_width, |ratio| (f64::from(height) * ratio).round() as u32);
    let width = width.clamp(1, window_width);
    [(window_width - width) / 2, (window_height - height) / 2, width, height]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_picture_keeps_its_shape_and_is_centred() {
        let place = |window, aspect, filter| {
            viewport(window, 448, &Video { aspect, filter, ..Video::default() })
        };
        assert_eq!(place([1920, 1080], Aspect::Standard, Filter::Bilinear), [240, 0, 1440, 1080]);
        assert_eq!(place([1600, 1200], Aspect::Wide, Filter::Nearest), [0, 150, 1600, 900]);
        assert_eq!(place([1920, 1080], Aspect::Standard, Filter::Integer), [362, 92, 1195, 896]);
        assert_eq!(place([400, 300], Aspect::Standard, Filter::Integer), [0, 0, 400, 300]);
        assert_eq!(place([1, 900], Aspect::Stretch, Filter::Bilinear), [0, 0, 1, 900]);
    }
}
