//! From a primitive's planes to the attributes of a vector of pixels.

use gs_common::draw::{Coordinates, DrawState, Geometry, Plane};

use super::{CAPACITY, Colors, Lanes, Painter};

/// A plane's value at each of a vector's pixels.
#[inline(always)]
pub(super) fn evaluate<V: Lanes>(plane: &Plane, [x, y]: [V; 2]) -> V {
    V::splat(plane.base) + V::splat(plane.dx).mul(x) + V::splat(plane.dy).mul(y)
}

/// Those of a primitive's planes that its program needs.
#[derive(Default)]
pub(super) struct Attributes {
    /// Stands for `color`, if that is the same at every pixel.
    flat_color: Option<u32>,
    color: [Plane; 4],
    coordinates: Coordinates,
    /// The fog coefficient, and the distance from an antialiased line.
    haze: [Plane; 2],
}

impl Attributes {
    #[inline(always)]
    pub fn new(geometry: &Geometry, state: &DrawState) -> Self {
        let mut attributes = Self { flat_color: geometry.flat_color(), ..Self::default() };
        if attributes.flat_color.is_none() {
            attributes.color = geometry.color();
        }
        if let Some(texture) = &state.texture {
            attributes.coordinates = geometry.coordinates(texture);
        }
        if state.fog.is_some() || state.antialiased {
            attributes.haze = [geometry.fog(), geometry.distance];
        }
        attributes
    }
}

/// [`Plane::byte_at`] of two planes, in the halves of a lane.
#[inline(always)]
fn bytes<V: Lanes>(low: V, high: V) -> V {
    low.shr_by(Plane::FRACTION).with_high_half(high).max_16(V::splat(0)).min_16(V::splat_16(255))
}

/// [`Coordinates::at`] for both axes. `q` is the divisor, if there is one.
#[inline(always)]
fn project<V: Lanes>(coordinates: &Coordinates, positions: [V; 2], q: Option<V>) -> [V; 2] {
    let shift = V::splat(coordinates.shift as i32);
    let mut uv = [evaluate(&coordinates.st[0], positions), evaluate(&coordinates.st[1], positions)];
    if let Some(q) = q {
        let power_of_two = shift.shl_by(23) + V::splat_float(1.0);
        let scale = power_of_two.div_float(q.to_float());
        for value in &mut uv {
            // The rounded float quotient is the floor or one more, and the remainder tells which.
            let quotient = value.to_float().mul_float(scale);
            let estimate = quotient
                .min_float(V::splat_float((1 << 20) as f32))
                .round()
                .max(V::splat(-1 << 20));
            *value = estimate + (value.shl(shift) - estimate.mul(q)).shr_signed_by(31);
        }
    } else {
        uv = [uv[0].shr_signed(shift), uv[1].shr_signed(shift)];
    }
    for (axis, value) in uv.iter_mut().enumerate() {
        *value = value
            .max(V::splat(coordinates.range.min[axis]))
            .min(V::splat(coordinates.range.max[axis]));
    }
    uv
}

#[inline(always)]
fn divisor<V: Lanes>(coordinates: &Coordinates, positions: [V; 2]) -> V {
    evaluate(&coordinates.q, positions).max(V::splat(1)).min(V::splat(Coordinates::LARGEST_Q))
}

impl<V: Lanes> Painter<'_, V> {
    /// Fills in the queue's entries from `first` on, which belong to one primitive.
    #[inline(always)]
    pub(super) fn interpolate(&mut self, attributes: &Attributes, first: usize) {
        let (state, slots) = (self.program.state, first..self.queued.min(CAPACITY));
        let Attributes { color: [red, green, blue, alpha], coordinates, .. } = attributes;
        let (canvas, frame) = (self.scene.canvas, &self.scene.frame);

        // A short loop for each attribute keeps its planes in registers.
        if let Some(color) = attributes.flat_color {
            let colors = Colors::unpack(V::splat(color as i32));
            for slot in slots.clone() {
                self.patches[slot].locate(canvas, frame);
                self.colors[slot] = colors;
            }
        } else {
            for slot in slots.clone() {
                self.patches[slot].locate(canvas, frame);
                let at = self.patches[slot].positions();
                self.colors[slot] = Colors {
                    red_blue: bytes(evaluate(red, at), evaluate(blue, at)),
                    green_alpha: bytes(evaluate(green, at), evaluate(alpha, at)),
                };
            }
        }
        if let Some(texture) = &state.texture {
            let [us, vs, distances] = &mut self.coordinates;
            if coordinates.perspective == 0 {
                for slot in slots.clone() {
                    [us[slot], vs[slot]] =
                        project(coordinates, self.patches[slot].positions(), None);
                }
            } else {
                for slot in slots.clone() {
                    let at = self.patches[slot].positions();
                    [us[slot], vs[slot]] = project(coordinates, at, Some(divisor(coordinates, at)));
                }
            }
            if texture.filter.lod_shift.is_some() {
                for slot in slots.clone() {
                    let q = divisor(coordinates, self.patches[slot].positions());
                    let log2 = (q.shr_by(6) | V::splat(1)).to_float().shr_by(16);
                    distances[slot] = V::splat(coordinates.log2_of_one) - log2;
                }
            }
        }
        if state.fog.is_some() || state.antialiased {
            let [fog, distance] = &attributes.haze;
            for slot in slots {
                let at = self.patches[slot].positions();
                let distance = evaluate(distance, at).shr_signed_by(Plane::FRACTION);
                let uncovered = distance.max(V::splat(0) - distance).min(V::splat(0x80));
                self.haze[slot] = bytes(evaluate(fog, at), uncovered.shl_by(16));
            }
        }
    }
}
