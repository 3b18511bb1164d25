//! The depth test and the depth buffer.

use gs_common::draw::{DepthTest, DrawState};

use super::{Lanes, Scene};
use crate::vector::canvas::Place;

/// The bits that a pixel takes up in the depth buffer: 16 or 32, or 0 if that is not used.
pub(super) type Storage = u32;

#[inline(always)]
pub(super) fn storage(state: &DrawState) -> Storage {
    if state.uses_depth() { state.target.depth.format.bits().next_multiple_of(16) } else { 0 }
}

/// The depth buffer's side of the state.
#[derive(Clone, Copy)]
pub(super) struct DepthBuffer<V> {
    largest: V,
    /// 8 if two pixels share a word, for that bit of X chooses between them; otherwise 0.
    half_bit: i32,
    /// The bits of a stored depth that are compared: none, if every depth passes.
    compared: V,
    /// Whether an equal depth fails.
    is_strict: bool,
}

/// The words that hold a patch's stored depths.
pub(super) struct Stored<V> {
    words: V,
    shift: V,
    place: Place,
}

impl<V: Lanes> DepthBuffer<V> {
    #[inline(always)]
    pub fn new(state: &DrawState, storage: Storage) -> Self {
        let format = state.target.depth.format;
        let half_bit = if storage == 16 { 8 } else { 0 };
        Self {
            largest: V::splat(format.max_value() as i32),
            half_bit,
            compared: V::splat(if state.depth_test == DepthTest::Always {
                0
            } else {
                format.max_value() as i32
            }),
            is_strict: state.depth_test == DepthTest::Greater,
        }
    }

    /// The same buffer, with a test that every depth passes.
    #[inline(always)]
    pub fn without_test(self) -> Self {
        Self { compared: V::splat(0), is_strict: false, ..self }
    }

    /// Holds depths to the format's range.
    #[inline(always)]
    pub fn hold(&self, depths: V) -> V {
        depths.min_unsigned(self.largest)
    }

    #[inline(always)]
    pub fn read(&self, scene: &Scene, x: i32, y: i32) -> Stored<V> {
        let place = scene.depth.place(x, y);
        // Rows are walked downwards, across more blocks than the processor can follow.
        scene.canvas.prefetch(scene.depth.place(x, y + 4));
        Stored { words: scene.canvas.load(place), shift: V::splat((x & self.half_bit) << 1), place }
    }

    /// Those of `live` that pass.
    #[inline(always)]
    pub fn test(&self, stored: &Stored<V>, depths: V, live: V::Mask) -> V::Mask {
        let stored = stored.words.shr(stored.shift) & self.compared;
        if self.is_strict {
            V::unless(live, stored.at_least_unsigned(depths))
        } else {
            V::both(live, depths.at_least_unsigned(stored))
        }
    }

    #[inline(always)]
    pub fn write(&self, scene: &Scene, stored: &Stored<V>, depths: V, live: V::Mask) {
        let bits = self.largest.shl(stored.shift).only(live);
        scene.canvas.store(stored.place, stored.words.with_bits(bits, depths.shl(stored.shift)));
    }
}
