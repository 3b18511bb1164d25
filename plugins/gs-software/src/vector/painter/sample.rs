//! Wrapping, filtering and mipmaps.

use gs_common::draw::{Filter, Texture, TextureFunction};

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
        let patches = &self.patches[..self.queued.min(CAPACITY)];
        // Filtering costs the same for every lane, so small triangles' pixels are packed together.
        let (mut pixels, mut packs) = (0, false);
        if (filter.magnify_linear || filter.minify_linear) && !sampler.upright {
            for patch in patches {
                pixels += V::count(patch.live);
            }
            packs = 3 * pixels < 2 * patches.len() * V::LANES;
        }
        if packs {
            for values in &mut self.coordinates[..2 + usize::from(filter.lod_shift.is_some())] {
                let mut lane = 0;
                for (index, patch) in patches.iter().enumerate() {
                    values[index].compress(patch.live).store_across(values, lane);
                    lane += V::count(patch.live);
                }
            }
        }
        filter_all(
            sampler,
            &mut self.coordinates,
            if packs { pixels.div_ceil(V::LANES) } else { patches.len() },
        );

        let ([red_blue, green_alpha, _], mut lane) = (&self.coordinates, 0);
        if !packs && function == TextureFunction::Modulate {
            let texels = red_blue.iter().zip(green_alpha);
            for (colors, (&red_blue, &green_alpha)) in
                self.colors[..patches.len()].iter_mut().zip(texels)
            {
                let texels = Colors { red_blue, green_alpha };
                *colors = combine(TextureFunction::Modulate, has_alpha, texels, *colors);
            }
            return;
        }
        for (index, (patch, colors)) in patches.iter().zip(&mut self.colors).enumerate() {
            let mut texels = Colors { red_blue: red_blue[index], green_alpha: green_alpha[index] };
            if packs {
                texels.red_blue = V::load_across(red_blue, lane).expand(patch.live);
                texels.green_alpha = V::load_across(green_alpha, lane).expand(patch.live);
                lane += V::count(patch.live);
            }
            *colors = combine(function, has_alpha, texels, *colors);
        }
    }
}

/// Replaces the first `count` coordinates with their texels.
#[inline(always)]
fn filter_all<V: Lanes>(
    sampler: &Sampler,
    [us, vs, distances]: &mut [[V; CAPACITY]; 3],
    count: usize,
) {
    let (filter, level) = (sampler.texture.filter, Level::new(sampler, V::splat(0)));
    let vectors = us[..count].iter_mut().zip(vs).zip(distances);
    if sampler.texture.levels().len() > 1 || filter.lod_shift.is_some() {
        let last_level = sampler.texture.levels().len() as i32 - 1;
        for ((u, v), distance) in vectors {
            Colors { red_blue: *u, green_alpha: *v } =
                filter_mipmaps(sampler, &filter, last_level, [*u, *v], *distance);
        }
    } else if filter.magnify_linear {
        for ((u, v), _) in vectors {
            Colors { red_blue: *u, green_alpha: *v } = level.linear([*u, *v], V::splat(15));
        }
    } else {
        for ((u, v), _) in vectors {
            Colors { red_blue: *u, green_alpha: *v } = level.nearest([*u, *v]);
        }
    }
}

#[inline(always)]
fn filter_mipmaps<V: Lanes>(
    sampler: &Sampler,
    filter: &Filter,
    last_level: i32,
    uv: [V; 2],
    distance: V,
) -> Colors<V> {
    let mut lod = V::splat(filter.lod_bias);
    if let Some(shift) = filter.lod_shift {
        lod = lod + distance.shl_by(shift).shr_signed_by(3);
    }
    let minified = V::splat(i32::from(filter.minify_linear) * 15);
    let magnified = V::splat(i32::from(filter.magnify_linear) * 15);
    let fraction = V::select(lod.greater(V::splat(0)), minified, magnified);
    let lod = lod.max(V::splat(0)).min(V::splat(last_level * 16));
    let lod = if filter.mixes_levels { lod } else { (lod + V::splat(8)).masked(!15) };
    let finer = filter_level(sampler, lod.shr_by(4), uv, fraction);
    if lod.masked(15).is_zero() {
        return finer;
    }
    let coarser = filter_level(sampler, (lod + V::splat(15)).shr_by(4), uv, fraction);
    mix(finer, coarser, lod.masked(15).low_twice())
}

#[inline(always)]
fn filter_level<V: Lanes>(sampler: &Sampler, levels: V, [u, v]: [V; 2], fraction: V) -> Colors<V> {
    let (level, uv) = (Level::new(sampler, levels), [u.shr_signed(levels), v.shr_signed(levels)]);
    if fraction.is_zero() { level.nearest(uv) } else { level.linear(uv, fraction) }
}
