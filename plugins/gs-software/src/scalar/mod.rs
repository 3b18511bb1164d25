//! The reference rasteriser: one pixel at a time, straight from the definitions.

mod pixel;
mod sampler;

use gs_common::clut::Clut;
use gs_common::draw::{Batch, Setup};
use gs_common::memory::{Memory, PageSet};

use crate::rasterizer::Rasterizer;
use sampler::Sampler;

/// Red, green, blue and alpha.
type Color = [i32; 4];

fn unpack(color: u32) -> Color {
    color.to_le_bytes().map(i32::from)
}

/// Draws batches on the calling thread.
#[derive(Default)]
pub struct Scalar {
    /// The pages of a batch's textures, as they were before it.
    textures: Option<Box<Memory>>,
}

impl Rasterizer for Scalar {
    fn draw(&mut self, memory: &mut Memory, batch: &Batch, cluts: &[Clut]) -> usize {
        let textures = self.textures.get_or_insert_with(Memory::boxed);
        let read = batch
            .runs
            .iter()
            .filter_map(|run| Some(run.state.texture.as_ref()?.pages(&run.texels)));
        textures.copy_pages(memory, read.fold(PageSet::default(), |all, pages| all | pages));

        for primitive in &batch.primitives {
            let run = &batch.runs[usize::from(primitive.run)];
            let (state, clut) = (&run.state, &cluts[run.clut]);
            let setup = Setup::new(primitive, state);
            let sampler =
                state.texture.as_ref().map(|texture| Sampler { memory: textures, texture, clut });
            for (x, y) in setup.bounds.positions() {
                if setup.covers(x, y) && state.skipped_rows != Some(y as u32 & 1) {
                    pixel::draw(memory, state, &setup, sampler.as_ref(), (x, y));
                }
            }
        }
        1
    }
}
