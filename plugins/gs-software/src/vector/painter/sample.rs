//! Wrapping, filtering and mipmaps.

use gs_common::draw::Texture;

use super::shade::combine;
use super::{CAPACITY, Colors, Lanes, Painter};
use crate::vector::lanes::pair;
use crate::vector::program::Sampler;

/// The level of the texture that each lane reads.
struct Level<'a, V> {
    texels: &'a [u32],
    wrap: [V; 4],
    steps: V,
    start: V,
    upright: bool,
}

impl<'a, V: Lanes> Level<'a, V> {
    #[inline(always)]
    fn new(sampler: &Sampler<'a>, levels: V) -> Self {
        let [mask, fixed, min, max] = &sampler.wrap;
        Self {
            texels: sampler.texels,
            upright: sampler.upright,
            wrap: [
                levels.look_up(mask),
                levels.look_up(fixed),
                levels.look_up(min),
                levels.look_up(max),
            ],
            steps: levels.look_up(&sampler.steps),
            start: levels.look_up(&sampler.starts),
        }
    }

    /// Wraps a texel's column, in the low half of a lane, and its row.
    #[inline(always)]
    fn wrap(&self, texel: V) -> V {
        let [mask, fixed, min, max] = self.wrap;
        (texel & mask | fixed).max_16(min).min_16(max)
    }

    #[inline(always)]
    fn index(&self, wrapped: V) -> V {
        wrapped.dot_16(self.steps) + self.start
    }

    /// If each row of pixels reads a short stretch of texels, up to `reach` past its indices, the
    /// two stretches and each lane's offset into its own. That is far quicker than a gather.
    #[inline(always)]
    fn stretches(&self, indices: V, reach: i32) -> Option<(V, [V; 2])> {
        if !self.upright {
            return None;
        }
        let (starts, [upper, lower]) = indices.row_starts();
        let offsets = indices - starts;
        if V::any(offsets.at_least_unsigned(V::splat(2 * V::WIDTH - reach))) {
            return None;
        }
        Some((offsets, [V::window(self.texels, upper)?, V::window(self.texels, lower)?]))
    }

    #[inline(always)]
    fn fetch(&self, indices: V) -> V {
        match self.stretches(indices, 0) {
            Some((offsets, windows)) => offsets.pick(windows),
            None => indices.gather(self.texels),
        }
    }

    /// The texels at `indices`, and their neighbours to the right.
    #[inline(always)]
    fn fetch_pairs(&self, indices: V) -> [V; 2] {
        match self.stretches(indices, 1) {
            Some((offsets, windows)) => {
                [offsets.pick(windows), (offsets + V::splat(1)).pick(windows)]
            }
            None => indices.gather_pairs(self.texels),
        }
    }

    #[inline(always)]
    fn nearest(&self, uv: [V; 2]) -> Colors<V> {
        Colors::unpack(self.fetch(self.index(self.wrap(whole_texel(uv)))))
    }

    /// Mixes four texels. `fraction` is 15, or 0 in a lane that takes the nearest after all.
    #[inline(always)]
    fn linear(&self, [u, v]: [V; 2], fraction: V) -> Colors<V> {
        let half = fraction.masked(8);
        let (u, v) = (u - half, v - half);
        let texel = whole_texel([u, v]);
        let (first, last) = (self.wrap(texel), self.wrap(texel.add_16(V::splat_16(1))));
        let across = last.sub_16(first).dot_16(V::splat(pair(1, 0)));
        let (upper, lower) = (self.index(first), self.index(last) - across);
        // Away from the texture's edges neighbours are adjacent, which halves the loads.
        let (upper, lower) = if (across - V::splat(1)).is_zero() {
            (self.fetch_pairs(upper), self.fetch_pairs(lower))
        } else {
            (
                [upper.gather(self.texels), (upper + across).gather(self.texels)],
                [lower.gather(self.texels), (lower + across).gather(self.texels)],
            )
        };
        let right = (u & fraction).low_twice();
        let upper = mix(Colors::unpack(upper[0]), Colors::unpack(upper[1]), right);
        let lower = mix(Colors::unpack(lower[0]), Colors::unpack(lower[1]), right);
        mix(upper, lower, (v & fraction).low_twice())
    }
}

/// The whole parts of U and V, in the halves of a lane.
#[inline(always)]
fn whole_texel<V: Lanes>([u, v]: [V; 2]) -> V {
    u.shr_by(4).with_high_half(v.shl_by(12))
}

/// `from`, moved towards `to` by the sixteenths that both halves of `weight` hold.
#[inline(always)]
fn mix<V: Lanes>(from: Colors<V>, to: Colors<V>, weight: V) -> Colors<V> {
    Colors {
        red_blue: mix_channels(from.red_blue, to.red_blue, weight),
        green_alpha: mix_channels(from.green_alpha, to.green_alpha, weight),
    }
}

#[inline(always)]
fn mix_channels<V: Lanes>(from: V, to: V, weight: V) -> V {
    from.add_16(to.sub_16(from).mul_16(weight).shr_signed_16(4))
}

impl<V: Lanes> Painter<'_, V> {
    /// Combines each patch's colours with its texels.
    #[inline(always)]
    pub(super) fn sample(&mut self, sampler: &Sampler) {
        let Texture { function, has_alpha, filter, .. } = *sampler.texture;
        if sampler.texture.levels().len() > 1 || filter.lod_shift.is_some() {
            return if filter.magnify_linear || filter.minify_linear {
                self.sample_mipmaps::<true>(sampler);
            } else {
                self.sample_mipmaps::<false>(sampler);
            };
        }
        let level = Level::new(sampler, V::splat(0));
        let patches = self.coordinates[..self.queued.min(CAPACITY)].iter().zip(&mut self.colors);
        if filter.magnify_linear {
            for (&uv, colors) in patches {
                *colors = combine(function, has_alpha, level.linear(uv, V::splat(15)), *colors);
            }
        } else {
            for (&uv, colors) in patches {
                *colors = combine(function, has_alpha, level.nearest(uv), *colors);
            }
        }
    }

    #[inline(always)]
    fn sample_mipmaps<const LINEAR: bool>(&mut self, sampler: &Sampler) {
        let Texture { function, has_alpha, filter, .. } = *sampler.texture;
        let zero = V::splat(0);
        let deepest = V::splat((sampler.texture.levels().len() as i32 - 1) * 16);
        let minified = V::splat(i32::from(filter.minify_linear) * 15);
        let magnified = V::splat(i32::from(filter.magnify_linear) * 15);
        let (rounding, level_fraction) = if filter.mixes_levels { (0, 15) } else { (8, 0) };
        for index in 0..self.queued.min(CAPACITY) {
            let (patch, uv) = (&self.patches[index], self.coordinates[index]);
            let mut lod = V::splat(filter.lod_bias);
            if let Some(shift) = filter.lod_shift {
                lod = lod + self.distances[index].shl_by(shift).shr_signed_by(3);
            }
            let fraction = V::select(lod.greater(zero), minified, magnified);
            let lod = lod.max(zero).min(deepest);
            let finer = (lod + V::splat(rounding)).shr_by(4);
            let mut texels = sample_level::<V, LINEAR>(sampler, finer, uv, fraction);
            let between = lod.masked(level_fraction).only(patch.live);
            if !between.is_zero() {
                let coarser = sample_level::<V, LINEAR>(
                    sampler,
                    (lod + V::splat(15)).shr_by(4),
                    uv,
                    fraction,
                );
                texels = mix(texels, coarser, between.low_twice());
            }
            self.colors[index] = combine(function, has_alpha, texels, self.colors[index]);
        }
    }
}

#[inline(always)]
fn sample_level<V: Lanes, const LINEAR: bool>(
    sampler: &Sampler,
    levels: V,
    [u, v]: [V; 2],
    fraction: V,
) -> Colors<V> {
    let (level, uv) = (Level::new(sampler, levels), [u.shr_signed(levels), v.shr_signed(levels)]);
    if LINEAR { level.linear(uv, fraction) } else { level.nearest(uv) }
}
