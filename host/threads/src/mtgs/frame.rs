//! Displayed frames and their hashes.

use plugin_api::gs::{self, Scan};
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// Takes each displayed frame, on the thread that runs the renderer.
pub type FrameSink = Box<dyn FnMut(&Frame) + Send>;

/// A displayed picture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// Pixels in a row, scale included.
    pub width: u32,
    /// Rows, scale included.
    pub height: u32,
    /// Rows from top to bottom. A pixel's bytes in memory are R, G, B and 255.
    pub pixels: Vec<u32>,
    /// Rows per native line.
    pub scale: u32,
    /// Whether it is a whole frame or a field.
    pub scan: Scan,
}

/// The last frame, and the hashes of it and of all so far.
#[derive(Default)]
pub struct FrameLog {
    pub last: Option<Frame>,
    pub last_hash: u64,
    pub running_hash: u64,
}

impl FrameLog {
    /// Takes the next frame from the renderer.
    pub fn show(&mut self, frame: gs::Frame<'_>) -> &Frame {
        let gs::Frame { width, height, scale, scan, .. } = frame;
        let mut pixels = self.last.take().map(|last| last.pixels).unwrap_or_default();
        frame.pixels.clone_into(&mut pixels);
        self.last_hash = xxh3_64_with_seed(
            bytemuck::cast_slice(&pixels),
            u64::from(width) << 32 | u64::from(height),
        );
        self.running_hash = xxh3_64_with_seed(&self.last_hash.to_le_bytes(), self.running_hash);
        self.last.insert(Frame { width, height, pixels, scale, scan })
    }
}
