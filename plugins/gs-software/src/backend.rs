//! The local memory in the host's own, and the choice of rasteriser.

use gs_common::Backend;
use gs_common::clut::{Clut, ClutLoad};
use gs_common::display::Picture;
use gs_common::draw::Batch;
use gs_common::memory::{Area, Memory, PageSet};

use crate::isa::{Isa, Width};
use crate::rasterizer::Rasterizer;
use crate::scalar::Scalar;
use crate::scanout::Scanout;

/// Does a GS's work on the processor.
pub struct CpuBackend {
    isa: Isa,
    memory: Box<Memory>,
    /// The CLUT buffer, followed during a batch by what each of its loads makes of it.
    cluts: Vec<Clut>,
    rasterizer: Box<dyn Rasterizer>,
    scanout: Scanout,
    /// How many batches were drawn by the code for each number of lanes.
    batches: [u64; 17],
}

impl CpuBackend {
    /// A backend with a clear memory. `threads` counts the caller's own; 0 suits the machine.
    pub fn new(isa: Isa, threads: usize) -> Self {
        let rasterizer: Box<dyn Rasterizer> = match isa.width() {
            #[cfg(target_arch = "x86_64")]
            Width::Avx2 | Width::Avx512 => Box::new(crate::vector::Vectorized::new(isa, threads)),
            _ => Box::new(Scalar::default()),
        };
        Self {
            isa,
            memory: Memory::boxed(),
            cluts: vec![Clut::default()],
            rasterizer,
            scanout: Scanout::default(),
            batches: [0; _],
        }
    }

    /// Loads the CLUT buffer outside a batch.
    pub fn load_clut(&mut self, load: &ClutLoad) {
        self.cluts[0].load(&self.memory, load);
    }

    /// The local memory, for changes within `pages`.
    pub fn memory_mut(&mut self, pages: PageSet) -> &mut Memory {
        self.rasterizer.invalidate(pages, u32::MAX);
        &mut self.memory
    }
}

impl Backend for CpuBackend {
    fn draw(&mut self, batch: &Batch) {
        for (index, load) in batch.clut_loads.iter().enumerate() {
            self.cluts.extend_from_within(index..);
            self.cluts[index + 1].load(&self.memory, load);
        }
        let lanes = self.rasterizer.draw(&mut self.memory, batch, &self.cluts);
        self.batches[lanes] += 1;
        self.cluts.drain(..batch.clut_loads.len());
    }

    fn upload(&mut self, area: &Area, first: u32, data: &[u8]) {
        self.isa.vectorized(
            #[inline(always)]
            || self.memory.upload(area, first, data),
        );
        self.rasterizer.invalidate(area.pages(), area.buffer.format.word_bits());
    }

    fn copy(&mut self, from: &Area, to: &Area) {
        self.memory.copy(from, to);
        self.rasterizer.invalidate(to.pages(), to.buffer.format.word_bits());
    }

    fn memory(&mut self, _pages: &PageSet) -> &Memory {
        &self.memory
    }

    fn clut(&mut self) -> Clut {
        self.cluts[0]
    }

    fn restore(&mut self, words: &[u32], clut: &Clut) {
        self.memory_mut(PageSet::ALL).words_mut().copy_from_slice(words);
        self.cluts[0] = *clut;
    }

    fn display(&mut self, picture: &Picture) -> (&[u32], u32) {
        self.isa.vectorized(
            #[inline(always)]
            || self.scanout.scan(&self.memory, picture),
        );
        (self.scanout.pixels(), 1)
    }

    fn counters(&self, report: &mut dyn FnMut(&str, u64)) {
        for (name, lanes) in [("scalar_batches", 1), ("avx2_batches", 8), ("avx512_batches", 16)] {
            report(name, self.batches[lanes]);
        }
    }
}
