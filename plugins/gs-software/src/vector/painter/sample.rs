//! Texture coordinates, filtering and mipmaps.

use gs_common::draw::Coordinates;

use super::{CAPACITY, Colors, Lanes, Painter, evaluate};
use crate::vector::lanes::pair;
use crate::vector::program::Sampler;

/// The level of the texture that each lane reads.
struct Level<'a, V> {
    texels: &'a [u32],
    wrap: [V; 4],
    steps: V,
    start: V,
}

impl<'a, V: Lanes> Level<'a, V> {
    #[inline(always)]
    fn new(sampler: &Sampler<'a>, levels: V) -> Self {
        let [mask, fixed, min, max] = &sampler.wrap;
        Self {
            texels: sampler.texels,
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

    #[inline(always)]
    fn nearest(&self, uv: [V; 2]) -> Colors<V> {
        Colors::unpack(self.index(self.wrap(whole_texel(uv))).gather(self.texels))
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
            (upper.gather_pairs(self.texels), lower.gather_pairs(self.texels))
        } else {
            (
                [upper.gather(self.texels), (upper + across).gather(self.texels)],
                [lower.gather(self.texels), (lower + across).gather(self.texels)],
            )
        };
        let right = weight(u & fraction);
        let upper = mix(Colors::unpack(upper[0]), Colors::unpack(upper[1]), right);
        let lower = mix(Colors::unpack(lower[0]), Colors::unpack(lower[1]), right);
        mix(upper, lower, weight(v & fraction))
    }
}

/// The whole parts of U and V, in the halves of a lane.
#[inline(always)]
fn whole_texel<V: Lanes>([u, v]: [V; 2]) -> V {
    u.shr_by(4).with_high_half(v.shl_by(12))
}

/// Sixteenths in the form that [`mix`] takes.
#[inline(always)]
fn weight<V: Lanes>(sixteenths: V) -> V {
    sixteenths.low_twice()
}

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

#[inline(always)]
fn divisor<V: Lanes>(coordinates: &Coordinates, positions: [V; 2]) -> V {
    evaluate(&coordinates.q, positions).max(V::splat(1)).min(V::splat(Coordinates::LARGEST_Q))
}

/// [`Coordinates::at`] for both axes.
#[inline(always)]
fn project<V: Lanes>(coordinates: &Coordinates, positions: [V; 2]) -> [V; 2] {
    let mut uv = [evaluate(&coordinates.st[0], positions), evaluate(&coordinates.st[1], positions)];
    let shift = V::splat(coordinates.shift as i32);
    if coordinates.perspective == 0 {
        uv = [uv[0].shr_signed(shift), uv[1].shr_signed(shift)];
    } else {
        let q = divisor(coordinates, positions);
        let power_of_two = shift.shl_by(23) + V::splat(1.0_f32.to_bits() as i32);
        let scale = power_of_two.div_float(q.to_float());
        for value in &mut uv {
            // The rounded float quotient is the floor or one more, and the remainder tells which.
            let ceiling = V::splat(((1 << 20) as f32).to_bits() as i32);
            let estimate = value
                .to_float()
                .mul_float(scale)
                .min_float(ceiling)
                .round()
                .max(V::splat(-1 << 20));
            *value = estimate + (value.shl(shift) - estimate.mul(q)).shr_signed_by(31);
        }
    }
    for (axis, value) in uv.iter_mut().enumerate() {
        *value = value
            .max(V::splat(coordinates.range.min[axis]))
            .min(V::splat(coordinates.range.max[axis]));
    }
    uv
}

impl<V: Lanes> Painter<'_, V> {
    /// Leaves each patch's texels in `colors`.
    #[inline(always)]
    pub(super) fn sample(&mut self, sampler: &Sampler) {
        let count = self.queued.min(CAPACITY);
        for (patch, uv) in self.patches[..count].iter().zip(&mut self.coordinates) {
            *uv = project(&patch.setup(&self.setups).coordinates, patch.positions());
        }
        let filter = &sampler.texture.filter;
        if sampler.texture.levels().len() > 1 || filter.lod_shift.is_some() {
            return if filter.magnify_linear || filter.minify_linear {
                self.sample_mipmaps::<true>(sampler);
            } else {
                self.sample_mipmaps::<false>(sampler);
            };
        }
        let level = Level::new(sampler, V::splat(0));
        let patches = self.coordinates[..count].iter().zip(&mut self.colors);
        if filter.magnify_linear {
            for (&uv, texels) in patches {
                *texels = level.linear(uv, V::splat(15));
            }
        } else {
            for (&uv, texels) in patches {
                *texels = level.nearest(uv);
            }
        }
    }

    #[inline(always)]
    fn sample_mipmaps<const LINEAR: bool>(&mut self, sampler: &Sampler) {
        let (filter, zero) = (&sampler.texture.filter, V::splat(0));
        let deepest = V::splat((sampler.texture.levels().len() as i32 - 1) * 16);
        let minified = V::splat(i32::from(filter.minify_linear) * 15);
        let magnified = V::splat(i32::from(filter.magnify_linear) * 15);
        let (rounding, level_fraction) = if filter.mixes_levels { (0, 15) } else { (8, 0) };
        for index in 0..self.queued.min(CAPACITY) {
            let (patch, uv) = (&self.patches[index], self.coordinates[index]);
            let mut lod = V::splat(filter.lod_bias);
            if let Some(shift) = filter.lod_shift {
                let coordinates = &patch.setup(&self.setups).coordinates;
                let log2 = (divisor(coordinates, patch.positions()).shr_by(6) | V::splat(1))
                    .to_float()
                    .shr_by(16);
                lod =
                    lod + (V::splat(coordinates.log2_of_one) - log2).shl_by(shift).shr_signed_by(3);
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
                texels = mix(texels, coarser, weight(between));
            }
            self.colors[index] = texels;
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
