//! What the scalar and the vector rasteriser have in common.

use gs_common::clut::Clut;
use gs_common::draw::Batch;
use gs_common::memory::{Memory, PageSet};

/// A way of drawing batches.
pub(crate) trait Rasterizer: Send {
    /// Draws `batch`, whose runs index `cluts`. Returns the lanes in a vector of the code that ran.
    fn draw(&mut self, memory: &mut Memory, batch: &Batch, cluts: &[Clut]) -> usize;

    /// Notes that something else has written the given bits of the words in `pages`.
    fn invalidate(&mut self, _pages: PageSet, _bits: u32) {}
}
