//! From a primitive's planes to the attributes of a vector of pixels.

use gs_common::draw::{Coordinates, DepthPlane, DrawState, Geometry, Plane};

use super::depth::DepthBuffer;
use super::{CAPACITY, Colors, Lanes, Painter, Patch};
use crate::vector::program::DepthStage;

/// The order of the planes in [`Attributes`].
const DEPTH: usize = 0;
const COLOR: usize = 2;
const STQ: usize = 6;
const FOG: usize = 9;
const DISTANCE: usize = 10;
const PLANES: usize = 11;

/// A plane's value at each of a vector's pixels.
#[inline(always)]
pub(super) fn evaluate<V: Lanes>(plane: &Plane, [x, y]: [V; 2]) -> V {
    V::splat(plane.base) + V::splat(plane.dx).mul(x) + V::splat(plane.dy).mul(y)
}

/// A primitive's planes. Those that its kind of program lacks are constant zeros, and vanish from
/// the code: the coordinates unless `TEXTURED`, the fog and the coverage unless `HAZY`.
pub(super) struct Attributes<const TEXTURED: bool, const HAZY: bool> {
    planes: [Plane; PLANES],
    coordinates: Coordinates,
}

/// The planes' values over one vector.
pub(super) type Values<V> = [V; PLANES];

impl<const TEXTURED: bool, const HAZY: bool> Attributes<TEXTURED, HAZY> {
    #[inline(always)]
    pub fn new(geometry: &Geometry, state: &DrawState) -> Self {
        let depth = if state.uses_depth() { geometry.depth() } else { DepthPlane::default() };
        let [red, green, blue, alpha] = geometry.color();
        let coordinates = match &state.texture {
            Some(texture) if TEXTURED => geometry.coordinates(texture),
            _ => Coordinates::default(),
        };
        let Coordinates { st: [s, t], q, .. } = coordinates;
        let [fog, distance] =
            if HAZY { [geometry.fog(), geometry.distance] } else { Default::default() };
        Self {
            planes: [depth.whole, depth.fraction, red, green, blue, alpha, s, t, q, fog, distance],
            coordinates,
        }
    }

    #[inline(always)]
    pub fn at<V: Lanes>(&self, positions: [V; 2]) -> Values<V> {
        let mut values = [V::splat(0); PLANES];
        for (value, plane) in values.iter_mut().zip(&self.planes) {
            *value = evaluate(plane, positions);
        }
        values
    }

    /// Moves `values` one vector to the right.
    #[inline(always)]
    pub fn step<V: Lanes>(&self, values: &mut Values<V>) {
        for (value, plane) in values.iter_mut().zip(&self.planes) {
            *value = *value + V::splat(plane.dx.wrapping_mul(V::WIDTH));
        }
    }
}

/// [`Plane::byte_at`] of two planes, in the halves of a lane.
#[inline(always)]
fn bytes<V: Lanes>(low: V, high: V) -> V {
    low.shr_by(Plane::FRACTION).with_high_half(high).max_16(V::splat(0)).min_16(V::splat_16(255))
}

/// [`Coordinates::at`] for both axes, given S and T and the divisor.
#[inline(always)]
fn project<V: Lanes>(coordinates: &Coordinates, mut uv: [V; 2], q: V) -> [V; 2] {
    let shift = V::splat(coordinates.shift as i32);
    if coordinates.perspective == 0 {
        uv = [uv[0].shr_signed(shift), uv[1].shr_signed(shift)];
    } else {
        let power_of_two = shift.shl_by(23) + V::splat(1.0_f32.to_bits() as i32);
        let scale = power_of_two.div_float(q.to_float());
        let ceiling = V::splat(((1 << 20) as f32).to_bits() as i32);
        for value in &mut uv {
            // The rounded float quotient is the floor or one more, and the remainder tells which.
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

/// What queueing needs of the program, copied out so that it can stay in registers.
#[derive(Clone, Copy)]
pub(super) struct Front<V> {
    depth: DepthBuffer<V>,
    tests_depth: bool,
    writes_depth: bool,
    keeps_depth: bool,
    needs_distance: bool,
}

impl<V: Lanes> Painter<'_, V> {
    #[inline(always)]
    pub(super) fn front(&self) -> Front<V> {
        let (state, stage) = (self.program.state, self.program.depth_stage);
        Front {
            depth: DepthBuffer::new(state),
            tests_depth: matches!(stage, DepthStage::Early | DepthStage::Twice),
            writes_depth: stage == DepthStage::Early && state.writes.depth,
            keeps_depth: matches!(stage, DepthStage::Twice | DepthStage::Late),
            needs_distance: state
                .texture
                .as_ref()
                .is_some_and(|texture| texture.filter.lod_shift.is_some()),
        }
    }

    /// Makes the vector at `x` and `y` entry `slot` of the queue, and says whether any of it shows.
    #[inline(always)]
    pub(super) fn enqueue<const TEXTURED: bool, const HAZY: bool>(
        &mut self,
        front: &Front<V>,
        slot: usize,
        (x, y, mut live): (i32, i32, V::Mask),
        attributes: &Attributes<TEXTURED, HAZY>,
        values: &Values<V>,
    ) -> bool {
        let (scene, slot) = (self.scene, slot % CAPACITY);
        let depths =
            front.depth.hold(values[DEPTH] + values[DEPTH + 1].shr_by(DepthPlane::FRACTION));
        if front.tests_depth {
            let stored = front.depth.read(scene, x, y);
            live = front.depth.test(&stored, depths, live);
            if front.writes_depth {
                front.depth.write(scene, &stored, depths, live);
            }
        }
        if !V::any(live) {
            return false;
        }
        if front.keeps_depth {
            self.depths[slot] = depths;
        }
        let frame = scene.frame.place(x, y);
        scene.canvas.prefetch(frame);
        self.patches[slot] = Patch { live, x: x as u16, y: y as u16, frame };
        self.colors[slot] = Colors {
            red_blue: bytes(values[COLOR], values[COLOR + 2]),
            green_alpha: bytes(values[COLOR + 1], values[COLOR + 3]),
        };
        if TEXTURED {
            let coordinates = &attributes.coordinates;
            let q = values[STQ + 2].max(V::splat(1)).min(V::splat(Coordinates::LARGEST_Q));
            [self.coordinates[0][slot], self.coordinates[1][slot]] =
                project(coordinates, [values[STQ], values[STQ + 1]], q);
            if front.needs_distance {
                let log2 = (q.shr_by(6) | V::splat(1)).to_float().shr_by(16);
                self.coordinates[2][slot] = V::splat(coordinates.log2_of_one) - log2;
            }
        }
        if HAZY {
            let distance = values[DISTANCE].shr_signed_by(Plane::FRACTION);
            let uncovered = distance.max(V::splat(0) - distance).min(V::splat(0x80));
            self.haze[slot] = bytes(values[FOG], uncovered.shl_by(16));
        }
        true
    }
}
