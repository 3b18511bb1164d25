//! The depth test and the depth buffer.

use gs_common::draw::{DepthPlane, DepthTest, DrawState, Setup};

use super::{CAPACITY, Lanes, Painter, Patch, Scene, evaluate};
use crate::vector::canvas::Place;

/// The depth buffer's side of the state.
#[derive(Clone, Copy)]
pub(super) struct DepthBuffer<V> {
    largest: V,
    /// 8 if two pixels share a word, for that bit of X chooses between them; otherwise 0.
    half_bit: u16,
    test: DepthTest,
}

/// A patch's depths, and the words that hold the stored ones.
pub(super) struct Depths<V> {
    values: V,
    words: V,
    shift: V,
    place: Place,
}

impl<V: Lanes> DepthBuffer<V> {
    #[inline(always)]
    pub fn new(state: &DrawState) -> Self {
        let format = state.target.depth.format;
        let half_bit = if format.bits() == 16 { 8 } else { 0 };
        Self { largest: V::splat(format.max_value() as i32), half_bit, test: state.depth_test }
    }

    #[inline(always)]
    pub fn read(&self, scene: &Scene, patch: &Patch<V>, setup: &Setup) -> Depths<V> {
        let positions = patch.positions();
        let carry = evaluate(&setup.depth.fraction, positions).shr_by(DepthPlane::FRACTION);
        let values = (evaluate(&setup.depth.whole, positions) + carry).min_unsigned(self.largest);
        let place = scene.depth.place(patch.x.into(), patch.y.into());
        let shift = V::splat(i32::from(patch.x & self.half_bit) << 1);
        Depths { values, words: scene.canvas.load(place), shift, place }
    }

    /// Those of `live` that pass.
    #[inline(always)]
    pub fn test(&self, depths: &Depths<V>, live: V::Mask) -> V::Mask {
        let stored = depths.words.shr(depths.shift) & self.largest;
        match self.test {
            DepthTest::Always => live,
            DepthTest::GreaterOrEqual => V::both(live, depths.values.at_least_unsigned(stored)),
            DepthTest::Greater => V::unless(live, stored.at_least_unsigned(depths.values)),
        }
    }

    #[inline(always)]
    pub fn write(&self, scene: &Scene, depths: &Depths<V>, live: V::Mask) {
        let bits = self.largest.shl(depths.shift).only(live);
        scene
            .canvas
            .store(depths.place, depths.words.with_bits(bits, depths.values.shl(depths.shift)));
    }
}

impl<V: Lanes> Painter<'_, V> {
    /// Drops hidden pixels from the queue, and stores the others' depths if `writes`.
    #[inline(always)]
    pub(super) fn test_depth(&mut self, writes: bool) {
        let (scene, buffer) = (self.scene, DepthBuffer::<V>::new(self.program.state));
        let mut kept: usize = 0;
        for index in 0..self.queued.min(CAPACITY) {
            let patch = self.patches[index];
            let depths = buffer.read(scene, &patch, patch.setup(&self.setups));
            let live = buffer.test(&depths, patch.live);
            if writes {
                buffer.write(scene, &depths, live);
            }
            self.patches[kept % CAPACITY] = Patch { live, ..patch };
            kept = kept.wrapping_add(usize::from(V::any(live)));
        }
        self.queued = kept;
    }
}
