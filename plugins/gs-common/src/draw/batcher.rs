//! Gathers primitives into batches, and decides by page tracking when one has to end.
//!
//! A primitive reads its texture as memory was before it, so it cannot join a batch that has drawn
//! there. The exception follows the console's one-page texture cache: consecutive primitives that
//! read the same single page, with no change of state or TEXFLUSH between them, see it as the first
//! of them did. Channel shuffles count on that, and it keeps their thousands of sprites together.

use plugin_api::gs::Vertex;

use super::{Batch, DrawState, Primitive, Run, Shape, TexelRange, Texture};
use crate::clut::ClutLoad;
use crate::memory::PageSet;
use crate::{Backend, Rect};

/// Textures up to this size count as read whole, which saves bounding each triangle's share.
const SMALL_TEXTURE: usize = 256 * 256;
/// Bounds the memory that a backend needs to hold a batch's textures decoded.
const MAX_TEXELS: usize = 16 << 20;

/// What is known about the current state's texture.
#[derive(Clone, Copy, Default)]
struct Reading {
    /// The pages that it may read.
    pages: PageSet,
    /// Its size in texels.
    size: usize,
    /// Whether this batch may draw over it.
    is_drawn_to: bool,
    /// The page of it, as a cell of the page grid, that is in the texture cache.
    cached_page: Option<Rect>,
}

/// The batch being gathered.
pub struct Batcher {
    batch: Batch,
    state: Option<DrawState>,
    reading: Reading,
    /// Whether the batch's last run is the current state's.
    in_run: bool,
    /// The bounds of the last run's primitives that the batch does not yet account for.
    unsettled: Rect,
    /// The pages that the batch may read.
    read: PageSet,
    texels: usize,
    /// Whether pixels are sampled within as well as at their corner.
    pub supersampled: bool,
    /// The number of batches drawn.
    pub batches: u64,
    /// How many of them overlapped themselves, which is slow.
    pub serial_batches: u64,
}

impl Batcher {
    pub fn new() -> Self {
        Self {
            batch: Batch::new(),
            state: None,
            reading: Reading::default(),
            in_run: false,
            unsettled: Rect::EMPTY,
            read: PageSet::default(),
            texels: 0,
            supersampled: false,
            batches: 0,
            serial_batches: 0,
        }
    }

    /// Sets the state of the primitives to come, and empties the texture cache.
    pub fn set_state(&mut self, state: Option<DrawState>) {
        self.reading.cached_page = None;
        if state == self.state {
            return;
        }
        self.settle();
        self.in_run = false;
        self.reading = Reading::default();
        if let Some(texture) = state.as_ref().and_then(|state| state.texture.as_ref()) {
            self.reading.pages = texture.pages(&TexelRange::ALL);
            self.reading.size = texture.levels()[0].extent().area();
        }
        self.state = state;
    }

    /// Adds a triangle, with the fringes of its edges if it is antialiased.
    #[inline(always)]
    pub fn add_triangle(&mut self, backend: &mut dyn Backend, vertices: [&Vertex; 3]) {
        self.add(backend, Shape::Triangle, vertices);
        if self.state.as_ref().is_some_and(|state| state.antialiased) {
            self.add_fringes(backend, vertices);
        }
    }

    fn add_fringes(&mut self, backend: &mut dyn Backend, [a, b, c]: [&Vertex; 3]) {
        let Some(state) = &self.state else { return };
        let edges =
            [[a, b, c], [b, c, a], [c, a, b]].map(|edge| (Shape::fringe(edge, state), edge));
        for (shape, [from, to, _]) in edges {
            if let Some(shape) = shape {
                self.add(backend, shape, [from, to, c]);
            }
        }
    }

    /// Adds a primitive of any shape.
    #[inline(always)]
    pub fn add(&mut self, backend: &mut dyn Backend, shape: Shape, [a, b, c]: [&Vertex; 3]) {
        let Some(state) = &self.state else { return };
        let bounds = shape.bounds([a, b, c], state, self.supersampled);
        if bounds.is_empty() {
            return;
        }
        if self.batch.primitives.len() == Batch::MAX_PRIMITIVES {
            self.flush(backend);
        }
        if !self.in_run {
            self.start_run(backend, shape);
        }
        if self.reading.is_drawn_to || self.reading.size > SMALL_TEXTURE {
            self.track_texels(
                backend,
                &Primitive { vertices: [*a, *b, *c], bounds, shape, run: 0 },
            );
        }
        let run = self.batch.runs.len() as u16 - 1;
        let primitive = self.batch.primitives.push_mut(Primitive::BLANK);
        // Field by field, since a primitive built elsewhere would be copied while its stores wait.
        (primitive.vertices[0], primitive.vertices[1], primitive.vertices[2]) = (*a, *b, *c);
        (primitive.bounds, primitive.shape, primitive.run) = (bounds, shape, run);
        self.unsettled = self.unsettled.union(&bounds);
    }

    fn start_run(&mut self, backend: &mut dyn Backend, shape: Shape) {
        let Some(state) = self.state.clone() else { return };
        let is_full = self.batch.runs.len() == Batch::MAX_RUNS || self.texels > MAX_TEXELS;
        if is_full || (state.target != self.batch.target && !self.batch.runs.is_empty()) {
            self.flush(backend);
        }
        self.batch.target = state.target;
        if let Some(texture) = &state.texture {
            let bits = texture.format().word_bits();
            let mut written = self.batch.pages_written(bits);
            for (pages, _) in
                writes(&state, &state.scissor).iter().filter(|write| write.1 & bits != 0)
            {
                written |= *pages;
            }
            self.reading.is_drawn_to = written.intersects(&self.reading.pages);
            self.read |= self.reading.pages;
            self.texels += self.reading.size;
        }
        self.batch.runs.push(Run {
            state,
            clut: self.batch.clut_loads.len(),
            texels: TexelRange::ALL,
            starts_with_sprite: shape == Shape::Sprite,
        });
        self.in_run = true;
    }

    /// Notes what `primitive` reads, and first ends the batch if that has drawn there.
    fn track_texels(&mut self, backend: &mut dyn Backend, primitive: &Primitive) {
        let Some(state @ DrawState { texture: Some(texture), .. }) = &self.state else { return };
        let range = TexelRange::of(primitive, state, texture);
        if self.reading.is_drawn_to {
            let page = single_page(texture, &range);
            if page.is_none() || page != self.reading.cached_page {
                let (pages, bits) = (texture.pages(&range), texture.format().word_bits());
                self.settle();
                if self.batch.pages_written(bits).intersects(&pages) {
                    self.flush(backend);
                    self.start_run(backend, primitive.shape);
                }
            }
            self.reading.cached_page = page;
        }
        let index = self.batch.runs.len() - 1;
        let is_first =
            self.batch.primitives.last().is_none_or(|last| usize::from(last.run) != index);
        let texels = &mut self.batch.runs[index].texels;
        *texels = if is_first { range } else { texels.union(&range) };
    }

    /// Accounts for the last run's newest primitives in the batch's bounds and pages.
    fn settle(&mut self) {
        let bounds = std::mem::replace(&mut self.unsettled, Rect::EMPTY);
        let Some(run) = self.batch.runs.last().filter(|_| !bounds.is_empty()) else { return };
        self.batch.bounds = self.batch.bounds.union(&bounds);
        if run.state.uses_depth() {
            self.batch.depth_bounds = self.batch.depth_bounds.union(&bounds);
        }
        for (all, (pages, bits)) in self.batch.written.iter_mut().zip(writes(&run.state, &bounds)) {
            *all = (all.0 | pages, all.1 | bits);
        }
    }

    /// Adds a load of the CLUT buffer.
    pub fn load_clut(&mut self, backend: &mut dyn Backend, load: ClutLoad) {
        self.settle();
        let pages = load.pages();
        if self.batch.pages_written(u32::MAX).intersects(&pages) {
            self.flush(backend);
        }
        if self.batch.clut_loads.last() == Some(&load) {
            return;
        }
        if self.batch.clut_loads.len() == Batch::MAX_CLUT_LOADS {
            self.flush(backend);
        }
        self.batch.clut_loads.push(load);
        self.read |= pages;
        self.in_run = false;
    }

    /// Ends the batch, unless an operation that reads and writes these pages can go before it.
    pub fn make_way(&mut self, backend: &mut dyn Backend, reads: &PageSet, writes: &PageSet) {
        self.settle();
        let Batch { target, bounds, depth_bounds, .. } = &self.batch;
        let drawn = target.frame.pages(bounds) | target.depth.pages(depth_bounds);
        if drawn.intersects(&(*reads | *writes)) || self.read.intersects(writes) {
            self.flush(backend);
        }
    }

    /// Ends the batch and has it drawn.
    pub fn flush(&mut self, backend: &mut dyn Backend) {
        self.settle();
        let used_runs = self.batch.primitives.last().map_or(0, |last| usize::from(last.run) + 1);
        self.batch.runs.truncate(used_runs);
        if !self.batch.primitives.is_empty() || !self.batch.clut_loads.is_empty() {
            backend.draw(&self.batch);
            self.batches += 1;
            self.serial_batches += u64::from(self.batch.overlaps_itself());
        }
        self.batch.clear();
        (self.in_run, self.read, self.texels) = (false, PageSet::default(), 0);
        self.reading.cached_page = None;
    }
}

/// What drawing in `bounds` may change, in the form of [`Batch::written`].
fn writes(state: &DrawState, bounds: &Rect) -> [(PageSet, u32); 2] {
    let frame_bits = match state.target.frame.format {
        format if format.bits() == 16 && state.writes.frame != 0 => u32::MAX,
        _ => state.writes.frame,
    };
    let depth_bits = if state.writes.depth { state.target.depth.format.word_bits() } else { 0 };
    [(state.target.frame, frame_bits), (state.target.depth, depth_bits)].map(|(buffer, bits)| {
        (if bits == 0 { PageSet::default() } else { buffer.pages(bounds) }, bits)
    })
}

/// The cell of the texture's page grid that holds everything `range` reads, if one does.
fn single_page(texture: &Texture, range: &TexelRange) -> Option<Rect> {
    let cells = texture.texels(0, range).cells(texture.format().packing().page_log2());
    (texture.levels().len() == 1 && cells.area() == 1).then_some(cells)
}
