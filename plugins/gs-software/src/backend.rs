//! The local memory in the host's own, and the choice of rasteriser.

use gs_common::Backend;
use gs_common::display::Picture;
use gs_common::draw::Batch;
use gs_common::memory::{Area, Memory, PageSet};
use gs_common::palette::Palette;

use crate::Isa;
use crate::scalar::Scalar;
use crate::scanout::Scanout;

/// Does a GS's work on the processor.
pub struct CpuBackend {
    isa: Isa,
    memory: Box<Memory>,
    /// The palette buffer, followed during a batch by what each of its loads makes of it.
    palettes: Vec<Palette>,
    scalar: Scalar,
    scanout: Scanout,
}

impl CpuBackend {
    /// A backend with a clear memory. `threads` counts the caller's own; 0 suits the machine.
    pub fn new(isa: Isa, _threads: usize) -> Self {
        Self {
            isa,
            memory: Memory::boxed(),
            palettes: vec![Palette::default()],
            scalar: Scalar::default(),
            scanout: Scanout::default(),
        }
    }
}

impl Backend for CpuBackend {
    fn draw(&mut self, batch: &Batch) {
        for (index, load) in batch.palette_loads.iter().enumerate() {
            self.palettes.extend_from_within(index..);
            self.palettes[index + 1].load(&self.memory, load);
        }
        self.scalar.draw(&mut self.memory, batch, &self.palettes);
        self.palettes.drain(..batch.palette_loads.len());
    }

    fn upload(&mut self, area: &Area, first: u32, data: &[u8]) {
        self.isa.vectorized(
            #[inline(always)]
            || self.memory.upload(area, first, data),
        );
    }

    fn copy(&mut self, from: &Area, to: &Area) {
        self.memory.copy(from, to);
    }

    fn memory(&mut self, _pages: &PageSet) -> &Memory {
        &self.memory
    }

    fn palette(&mut self) -> Palette {
        self.palettes[0]
    }

    fn restore(&mut self, words: &[u32], palette: &Palette) {
        self.memory.words_mut().copy_from_slice(words);
        self.palettes[0] = *palette;
    }

    fn display(&mut self, picture: &Picture) -> (&[u32], u32) {
        self.isa.vectorized(
            #[inline(always)]
            || self.scanout.scan(&self.memory, picture),
        );
        (self.scanout.pixels(), 1)
    }
}
