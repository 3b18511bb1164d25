//! Reads and filters a texture.

use gs_common::clut::Clut;
use gs_common::draw::{Coordinates, Texture};
use gs_common::memory::Memory;

use super::{Color, unpack};

/// A texture and what it is read from.
pub struct Sampler<'a> {
    pub memory: &'a Memory,
    pub texture: &'a Texture,
    pub clut: &'a Clut,
}

/// `from`, moved `sixteenths` of the way to `to`.
fn mix(from: Color, to: Color, sixteenths: i32) -> Color {
    std::array::from_fn(|channel| {
        from[channel] + (((to[channel] - from[channel]) * sixteenths) >> 4)
    })
}

impl Sampler<'_> {
    /// The texture's colour at a pixel.
    pub fn sample(&self, coordinates: &Coordinates, x: i32, y: i32) -> Color {
        let filter = &self.texture.filter;
        let uv = [coordinates.at(0, x, y), coordinates.at(1, x, y)];
        let lod = coordinates.level_of_detail(filter, x, y);
        let linear = if lod > 0 { filter.minify_linear } else { filter.magnify_linear };
        let last_level = self.texture.levels().len() as i32 - 1;
        let lod = lod.clamp(0, last_level * 16);
        if filter.mixes_levels {
            let [finer, coarser] =
                [lod >> 4, (lod + 15) >> 4].map(|level| self.sample_level(level, uv, linear));
            mix(finer, coarser, lod & 15)
        } else {
            self.sample_level((lod + 8) >> 4, uv, linear)
        }
    }

    fn sample_level(&self, level: i32, uv: [i32; 2], linear: bool) -> Color {
        let [u, v] = uv.map(|coordinate| coordinate >> level);
        if !linear {
            return self.texel(level, u >> 4, v >> 4);
        }
        // A texel's colour lies at its centre.
        let (u, v) = (u - 8, v - 8);
        let row =
            |y: i32| mix(self.texel(level, u >> 4, y), self.texel(level, (u >> 4) + 1, y), u & 15);
        mix(row(v >> 4), row((v >> 4) + 1), v & 15)
    }

    fn texel(&self, level: i32, x: i32, y: i32) -> Color {
        let level = &self.texture.levels()[level as usize];
        let stored = self.memory.read(
            &level.buffer,
            level.wrap[0].apply(x) as u32,
            level.wrap[1].apply(y) as u32,
        );
        unpack(match self.texture.clut {
            Some(window) => self.clut.color(window, stored, self.texture.texa),
            None => level.buffer.format.widen(stored, self.texture.texa),
        })
    }
}
