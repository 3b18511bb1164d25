//! The fast rasteriser. A batch is cut into bands of rows, which threads take one at a time.

mod canvas;
mod lanes;
mod painter;
mod pool;
mod program;
mod textures;

use std::sync::atomic::{AtomicUsize, Ordering};

use gs_common::Rect;
use gs_common::clut::Clut;
use gs_common::draw::Batch;
use gs_common::memory::{Memory, PageSet};

use crate::Isa;
use crate::isa::Width;
use crate::rasterizer::Rasterizer;
use canvas::{Addresses, Canvas};
use lanes::{Avx2, Avx512, Lanes};
use painter::{Painter, Scene};
use pool::Pool;
use program::{Program, Sampler};
use textures::{Handle, Textures};

/// A band is a row of pages, whose colour and depth fit a core's own cache.
const BAND_LOG2: u32 = 5;
/// Setting up a primitive takes about as long as drawing this many pixels.
const PRIMITIVE_COST: usize = 64;
/// The work, in pixels, that repays waking one more thread.
const WORK_PER_THREAD: usize = 48 << 10;

/// Draws batches with vector instructions.
pub struct Vectorized {
    isa: Isa,
    pool: Pool,
    textures: Textures,
    /// The indices of the primitives that reach into each band.
    bands: Vec<Vec<u16>>,
}

impl Vectorized {
    /// `threads` counts the caller's own; 0 leaves two cores of a larger machine to the EE and VU1.
    pub fn new(isa: Isa, threads: usize) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads =
            if threads == 0 { cores.saturating_sub(2).clamp(cores.min(2), 8) } else { threads };
        Self {
            isa,
            pool: Pool::new(threads - 1),
            textures: Textures::new(),
            bands: vec![Vec::new(); 2048 >> BAND_LOG2],
        }
    }

    fn prepare_textures(
        &mut self,
        memory: &Memory,
        batch: &Batch,
        cluts: &[Clut],
    ) -> Vec<Option<Handle>> {
        self.textures.start_batch();
        let mut handles = Vec::with_capacity(batch.runs.len());
        self.isa.vectorized(
            #[inline(always)]
            || {
                for run in &batch.runs {
                    let Some(texture) = &run.state.texture else {
                        handles.push(None);
                        continue;
                    };
                    handles.push(Some(self.textures.prepare(
                        memory,
                        texture,
                        &cluts[run.clut],
                        &run.texels,
                    )));
                }
            },
        );
        handles
    }

    /// How many threads are to draw the batch, and whether band by band.
    fn plan(&self, batch: &Batch) -> (usize, bool) {
        if batch.overlaps_itself() {
            return (1, false);
        }
        let pixels: usize = batch.primitives.iter().map(|primitive| primitive.bounds.area()).sum();
        let set_up = batch.primitives.len() * PRIMITIVE_COST;
        let threads = ((pixels + set_up) / WORK_PER_THREAD).clamp(1, self.pool.workers() + 1);
        // Large primitives that cover one another find a band's pixels still in the cache.
        (threads, threads > 1 || pixels > 4 * set_up && pixels > batch.bounds.area())
    }
}

impl Rasterizer for Vectorized {
    fn invalidate(&mut self, pages: PageSet, bits: u32) {
        self.textures.invalidate(pages, bits);
    }

    fn draw(&mut self, memory: &mut Memory, batch: &Batch, cluts: &[Clut]) -> usize {
        let handles = self.prepare_textures(memory, batch, cluts);
        let overlaps_itself = batch.overlaps_itself();
        let (threads, in_bands) = self.plan(batch);
        let bands = bin(&mut self.bands, batch, in_bands);
        let programs = batch.runs.iter().zip(&handles).map(|(run, handle)| {
            let textured = run.state.texture.as_ref().zip(handle.as_ref());
            let sampler = textured.map(|(texture, handle)| {
                Sampler::new(
                    texture,
                    self.textures.get(handle),
                    texture.uses_uv || run.starts_with_sprite,
                )
            });
            Program::new(&run.state, sampler, overlaps_itself)
        });
        let scene = Scene {
            primitives: &batch.primitives,
            programs: programs.collect(),
            // SAFETY: each band goes to one thread. There are several bands only if the batch does
            // not overlap itself, and then pixels of different bands have different words.
            canvas: unsafe { Canvas::new(memory) },
            frame: Addresses::new(&batch.target.frame, &batch.bounds),
            depth: Addresses::new(&batch.target.depth, &batch.depth_bounds),
        };
        let (next, lanes) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let job = || match self.isa.width() {
            Width::Avx512 => paint::<Avx512>(&scene, &bands, &next, &lanes),
            Width::Avx2 => paint::<Avx2>(&scene, &bands, &next, &lanes),
            Width::Scalar => unreachable!("the scalar rasteriser serves this instruction set"),
        };
        match threads.min(bands.len()) {
            0 | 1 => job(),
            threads => self.pool.run(threads - 1, &job),
        }
        for (pages, bits) in batch.written {
            self.textures.invalidate(pages, bits);
        }
        lanes.into_inner()
    }
}

/// Some rows, and the primitives that reach into them.
type Band<'a> = (Rect, &'a [u16]);

/// Sorts the batch into bands, the fullest first, or makes one band of it all.
fn bin<'a>(lists: &'a mut [Vec<u16>], batch: &Batch, split: bool) -> Vec<Band<'a>> {
    lists.iter_mut().for_each(Vec::clear);
    if !split {
        lists[0].extend(0..batch.primitives.len() as u16);
        return vec![(batch.bounds, &lists[0])];
    }
    for (index, primitive) in (0..).zip(&batch.primitives) {
        let bands = primitive.bounds.cells([0, BAND_LOG2]);
        lists[bands.top as usize..bands.bottom as usize]
            .iter_mut()
            .for_each(|list| list.push(index));
    }
    let rows = |band: i32| Rect {
        top: band << BAND_LOG2,
        bottom: (band + 1) << BAND_LOG2,
        ..batch.bounds
    };
    let used = (0..).zip(&*lists).filter(|(_, list)| !list.is_empty());
    let mut bands: Vec<Band> = used.map(|(band, list)| (rows(band), &list[..])).collect();
    bands.sort_by_key(|(_, list)| std::cmp::Reverse(list.len()));
    bands
}

/// Draws bands until none is left, and notes in `lanes` how wide its vectors were.
fn paint<V: Lanes>(scene: &Scene, bands: &[Band], next: &AtomicUsize, lanes: &AtomicUsize) {
    lanes.store(V::LANES, Ordering::Relaxed);
    V::enter(
        #[inline(always)]
        || {
            let Some(program) = scene.programs.first() else { return };
            let mut painter = Painter::<V>::new(scene, program);
            while let Some((rows, primitives)) = bands.get(next.fetch_add(1, Ordering::Relaxed)) {
                painter.paint(rows, primitives);
            }
        },
    );
}
