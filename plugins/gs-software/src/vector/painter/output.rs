//! The last stage: the remaining tests, blending, dithering and the frame buffer.

use gs_common::draw::{Blend, BlendColor, BlendWeight, DrawState};

use super::depth::{self, DepthBuffer};
use super::{CAPACITY, Colors, Lanes, Painter};
use crate::vector::program::DepthStage;

#[inline(always)]
fn widen<V: Lanes>(pixels: V) -> V {
    pixels.shl_by(3).masked(0xF8)
        | pixels.shl_by(6).masked(0xF800)
        | pixels.shl_by(9).masked(0xF8_0000)
        | pixels.shl_by(16).masked(1 << 31)
}

#[inline(always)]
fn narrow<V: Lanes>(pixels: V) -> V {
    pixels.shr_by(3).masked(0x1F)
        | pixels.shr_by(6).masked(0x3E0)
        | pixels.shr_by(9).masked(0x7C00)
        | pixels.shr_by(16).masked(0x8000)
}

/// One of the formula's colours, chosen by masks so that a loop needs no branch for it.
#[inline(always)]
fn operand<V: Lanes>(which: BlendColor, source: V, destination: V) -> V {
    source & V::splat(-i32::from(which == BlendColor::Source))
        | destination & V::splat(-i32::from(which == BlendColor::Destination))
}

/// `weight` is shifted left by 7, so that the product's high half is the quotient by 128.
#[inline(always)]
fn blend_channels<V: Lanes>(formula: &Blend, source: V, destination: V, weight: V) -> V {
    let difference = operand(formula.plus, source, destination).sub_16(operand(
        formula.minus,
        source,
        destination,
    ));
    difference.shl_16(2).mul_high_16(weight).add_16(operand(formula.base, source, destination))
}

#[inline(always)]
fn blend<V: Lanes>(formula: &Blend, source: Colors<V>, destination: Colors<V>) -> Colors<V> {
    let weight = match formula.weight {
        BlendWeight::Source => source.green_alpha.high_twice(),
        BlendWeight::Destination => destination.green_alpha.high_twice(),
        BlendWeight::Fixed(weight) => V::splat_16(weight.into()),
    };
    let mut red_blue =
        blend_channels(formula, source.red_blue, destination.red_blue, weight.shl_16(7));
    let mut green =
        blend_channels(formula, source.green_alpha, destination.green_alpha, weight.shl_16(7));
    if formula.per_pixel {
        let blends = source.alpha().greater(V::splat(0x7F));
        red_blue = V::select(blends, red_blue, source.red_blue);
        green = V::select(blends, green, source.green_alpha);
    }
    Colors { red_blue, green_alpha: green.with_high_half(source.green_alpha) }
}

/// The dither offsets of a vector in the matrix's upper and lower two rows, in each low half.
#[inline(always)]
fn dither_offsets<V: Lanes>(matrix: u64) -> [V; 2] {
    let [x, y] = V::positions(0, 0);
    let to_top = V::splat(29) - x.masked(3).shl_by(2) - y.shl_by(4);
    let upper = V::splat(matrix as i32).shl(to_top).shr_signed_by(29);
    let lower = V::splat((matrix >> 32) as i32).shl(to_top).shr_signed_by(29);
    [upper.masked(0xFFFF), lower.masked(0xFFFF)]
}

/// Brings channels back into a byte's range.
#[inline(always)]
fn to_bytes<V: Lanes>(channels: V, saturates: bool) -> V {
    if saturates {
        channels.max_16(V::splat(0)).min_16(V::splat_16(255))
    } else {
        channels.masked(0x00FF_00FF)
    }
}

impl<V: Lanes> Painter<'_, V> {
    /// Writes the queue's pixels.
    #[inline(always)]
    pub(super) fn output(&mut self) {
        let state = self.program.state;
        let has_tests = state.alpha_test.is_some()
            || state.destination_test.is_some()
            || matches!(self.program.depth_stage, DepthStage::Twice | DepthStage::Late);
        match (state.target.frame.format.bits() == 16, has_tests) {
            (false, false) => self.output_by_formula::<false, false>(state),
            (false, true) => self.output_by_formula::<false, true>(state),
            (true, false) => self.output_by_formula::<true, false>(state),
            (true, true) => self.output_by_formula::<true, true>(state),
        }
    }

    #[inline(always)]
    fn output_by_formula<const HALF: bool, const TESTS: bool>(&mut self, state: &DrawState) {
        use BlendColor::{Destination, Source, Zero};
        let Some(formula) = state.blend else { return self.output_as::<HALF, TESTS>(state, None) };
        // Transparency and light have loops of their own, in which these fields are constants.
        let usual = Blend { plus: Source, base: Destination, per_pixel: false, ..formula };
        let [transparency, light] =
            [Blend { minus: Destination, ..usual }, Blend { minus: Zero, ..usual }];
        if formula == transparency {
            self.output_as::<HALF, TESTS>(state, Some(transparency));
        } else if formula == light {
            self.output_as::<HALF, TESTS>(state, Some(light));
        } else {
            self.output_as::<HALF, TESTS>(state, Some(formula));
        }
    }

    /// `HALF` is for a 16-bit frame buffer, and `TESTS` for any test that is still to be made.
    #[inline(always)]
    fn output_as<const HALF: bool, const TESTS: bool>(
        &mut self,
        state: &DrawState,
        formula: Option<Blend>,
    ) {
        let (scene, canvas) = (self.scene, self.scene.canvas);
        let DrawState { alpha_test, destination_test, saturates, antialiased, writes, .. } = *state;
        let late_depth = matches!(self.program.depth_stage, DepthStage::Twice | DepthStage::Late);
        let depth_buffer = DepthBuffer::<V>::new(state, depth::storage(state));
        let dither = dither_offsets::<V>(state.dither.unwrap_or(0));
        let alpha_bit = V::splat(i32::from(state.sets_alpha_bit) << 31);
        let absent_alpha =
            V::splat(if state.target.frame.format.bits() == 24 { 0xFF << 24 } else { 0 });
        for index in 0..self.queued.min(CAPACITY) {
            let (patch, source) = (&self.patches[index], self.colors[index]);
            let place = patch.frame;
            let shift = V::splat(if HALF { (patch.x & 8) << 1 } else { 0 });
            let mut words: V = canvas.load(place);
            let behind = if HALF {
                widen(words.shr(shift))
            } else {
                words.with_bits(absent_alpha, V::splat(1 << 31))
            };

            let (mut live, mut bits) = (patch.live, V::splat(writes.frame as i32));
            if TESTS {
                if let Some(wanted) = destination_test {
                    let is_set = V::splat(0).greater(behind);
                    live = if wanted { V::both(live, is_set) } else { V::unless(live, is_set) };
                }
                let mut stores_depth = live;
                if let Some(test) = alpha_test {
                    let past_first = (source.alpha() - V::splat(test.first.into())).masked(0xFF);
                    let fails = past_first.greater(V::splat(test.span.into()));
                    bits = V::select(fails, V::splat(test.failure.frame as i32), bits);
                    stores_depth = if test.failure.depth { live } else { V::unless(live, fails) };
                }
                if late_depth {
                    let stored = depth_buffer.read(scene, patch.x, patch.y);
                    live = depth_buffer.test(&stored, self.depths[index], live);
                    if antialiased {
                        stores_depth =
                            V::unless(stores_depth, self.haze[index].greater(V::splat(0xFFFF)));
                    }
                    if writes.depth {
                        depth_buffer.write(
                            scene,
                            &stored,
                            self.depths[index],
                            V::both(live, stores_depth),
                        );
                        words = canvas.load(place);
                    }
                }
            }

            let Colors { mut red_blue, mut green_alpha } = match &formula {
                Some(formula) => blend(formula, source, Colors::unpack(behind)),
                None => source,
            };
            if HALF {
                let offsets = dither[patch.y as usize >> 1 & 1];
                (red_blue, green_alpha) =
                    (red_blue.add_16(offsets.low_twice()), green_alpha.add_16(offsets));
            }
            if HALF || formula.is_some() {
                (red_blue, green_alpha) =
                    (to_bytes(red_blue, saturates), to_bytes(green_alpha, saturates));
            }
            let pixels = red_blue | green_alpha.shl_16(8) | alpha_bit;
            let pixels = if HALF { narrow(pixels).shl(shift) } else { pixels };
            canvas.store(place, words.with_bits(bits.shl(shift).only(live), pixels));
        }
    }
}
