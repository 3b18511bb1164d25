//! The local memory in the host's own, and the choice of rasteriser.

use gs_common::Backend;
use gs_common::display::Picture;
use gs_common::draw::Batch;
use gs_common::memory::{Area, Memory, PageSet};
use gs_common::palette::{Palette, PaletteLoad};

use crate::isa::{Isa, Width};
use crate::scalar::Scalar;
use crate::scanout::Scanout;

/// A way of drawing batches.
pub(crate) trait Rasterizer: Send {
    /// Draws `batch`, whose runs index `palettes`.
    fn draw(&mut self, memory: &mut Memory, batch: &Batch, palettes: &[Palette]);

    /// Notes that something else has written the given bits of the words in `pages`.
    fn invalidate(&mut self, _pages: PageSet, _bits: u32) {}
}

/// Does a GS's work on the processor.
pub struct CpuBackend {
    isa: Isa,
    memory: Box<Memory>,
    /// The palette buffer, followed during a batch by what each of its loads makes of it.
    palettes: Vec<Palette>,
    rasterizer: Box<dyn Rasterizer>,
    scanout: Scanout,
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
            palettes: vec![Palette::default()],
            rasterizer,
            scanout: Scanout::default(),
        }
    }

    /// Loads the palette buffer outside a batch.
    pub fn load_palette(&mut self, load: &PaletteLoad) {
        self.palettes[0].load(&self.memory, load);
    }

    /// The local memory, for changes within `pages`.
    pub fn memory_mut(&mut self, pages: PageSet) -> &mut Memory {
        self.rasterizer.invalidate(pages, u32::MAX);
        &mut self.memory
    }
}

impl Backend for CpuBackend {
    fn draw(&mut self, batch: &Batch) {
        for (index, load) in batch.palette_loads.iter().enumerate() {
            self.palettes.extend_from_within(index..);
            self.palettes[index + 1].load(&self.memory, load);
        }
        self.rasterizer.draw(&mut self.memory, batch, &self.palettes);
        self.palettes.drain(..batch.palette_loads.len());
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

    fn palette(&mut self) -> Palette {
        self.palettes[0]
    }

    fn restore(&mut self, words: &[u32], palette: &Palette) {
        self.memory_mut(PageSet::ALL).words_mut().copy_from_slice(words);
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
