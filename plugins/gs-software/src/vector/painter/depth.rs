//! The depth test and the depth buffer.

use gs_common::draw::{DepthTest, DrawState};

use super::{Lanes, Scene};
use crate::vector::canvas::Place;

/// The depth buffer's side of the state.
#[derive(Clone, Copy)]
pub(super) struct DepthBuffer<V> {
    largest: V,
    /// 8 if two pixels share a word, for that bit of X chooses between them; otherwise 0.
    half_bit: i32,
    test: DepthTest,
}

/// The words that hold a patch's stored depths.
pub(super) struct Stored<V> {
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

    /// Holds depths to the format's range.
    #[inline(always)]
    pub fn hold(&self, depths: V) -> V {
        depths.min_unsigned(self.largest)
    }

    #[inline(always)]
    pub fn read(&self, scene: &Scene, x: i32, y: i32) -> Stored<V> {
        let place = scene.depth.place(x, y);
        scene.canvas.prefetch(place.below());
        Stored { words: scene.canvas.load(place), shift: V::splat((x & self.half_bit) << 1), place }
    }

    /// Those of `live` that pass.
    #[inline(always)]
    pub fn test(&self, stored: &Stored<V>, depths: V, live: V::Mask) -> V::Mask {
        let stored = stored.words.shr(stored.shift) & self.largest;
        match self.test {
            DepthTest::Always => live,
            DepthTest::GreaterOrEqual => V::both(live, depths.at_least_unsigned(stored)),
            DepthTest::Greater => V::unless(live, stored.at_least_unsigned(depths)),
        }
    }

    #[inline(always)]
    pub fn write(&self, scene: &Scene, stored: &Stored<V>, depths: V, live: V::Mask) {
        let bits = self.largest.shl(stored.shift).only(live);
        scene.canvas.store(stored.place, stored.words.with_bits(bits, depths.shl(stored.shift)));
    }
}
