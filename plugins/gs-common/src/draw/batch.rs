//! A batch: primitives that a backend may draw tile by tile.

use super::{DrawState, Primitive, TexelRange};
use crate::Rect;
use crate::clut::ClutLoad;
use crate::memory::{Buffer, PageSet};

/// The buffers that a primitive draws to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Target {
    /// The frame buffer.
    pub frame: Buffer,
    /// The depth buffer.
    pub depth: Buffer,
}

/// What consecutive primitives have in common.
#[derive(Clone, Debug)]
pub struct Run {
    /// Their drawing state.
    pub state: DrawState,
    /// How many of the batch's CLUT loads come before them.
    pub clut: usize,
    /// Bounds on their texture coordinates.
    pub texels: TexelRange,
    /// Whether the first is a sprite, which hints at what the others are.
    pub starts_with_sprite: bool,
}

/// Primitives with one target, whose textures and CLUTs can all be read before any is drawn.
#[derive(Debug)]
pub struct Batch {
    /// The target of every primitive.
    pub target: Target,
    /// Loads of the CLUT buffer, in order.
    pub clut_loads: Vec<ClutLoad>,
    /// The states that the primitives use.
    pub runs: Vec<Run>,
    /// The primitives, in order.
    pub primitives: Vec<Primitive>,
    /// A rectangle around them.
    pub bounds: Rect,
    /// A rectangle around those that use the depth buffer.
    pub depth_bounds: Rect,
    /// The pages that they may change in the frame buffer and in the depth buffer, each with the
    /// bits of a word that may change.
    pub written: [(PageSet, u32); 2],
}

impl Batch {
    /// The most primitives in a batch.
    pub const MAX_PRIMITIVES: usize = 4096;
    /// The most runs in a batch.
    pub const MAX_RUNS: usize = 512;
    /// The most CLUT loads in a batch.
    pub const MAX_CLUT_LOADS: usize = 255;

    pub(super) fn new() -> Self {
        Self {
            target: Target::default(),
            clut_loads: Vec::new(),
            runs: Vec::new(),
            primitives: Vec::new(),
            bounds: Rect::EMPTY,
            depth_bounds: Rect::EMPTY,
            written: Default::default(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.clut_loads.clear();
        self.runs.clear();
        self.primitives.clear();
        (self.bounds, self.depth_bounds) = (Rect::EMPTY, Rect::EMPTY);
        self.written = Default::default();
    }

    /// The pages in which it may change any of the given bits of a word.
    pub fn pages_written(&self, bits: u32) -> PageSet {
        let touched = self.written.iter().filter(|(_, written)| written & bits != 0);
        touched.fold(PageSet::default(), |all, &(pages, _)| all | pages)
    }

    /// The pages of `run`'s texture, if the batch draws over it. They have to be read from a copy.
    pub fn pages_fed_back(&self, run: &Run) -> Option<PageSet> {
        let texture = run.state.texture.as_ref()?;
        let pages = texture.pages(&run.texels);
        pages.intersects(&self.pages_written(texture.format().word_bits())).then_some(pages)
    }

    /// Whether one address may serve two pixels, or both buffers. Tiles are not independent then,
    /// and each primitive has to be drawn whole, row by row, before the next.
    ///
    /// Pixels that share an address always have the same place within their 8 by 8 cells, so
    /// pixels at different places may still be drawn at once.
    pub fn overlaps_itself(&self) -> bool {
        let Target { frame, depth } = self.target;
        frame.overlaps_itself(&self.bounds)
            || depth.overlaps_itself(&self.depth_bounds)
            || frame.pages(&self.bounds).intersects(&depth.pages(&self.depth_bounds))
    }
}
