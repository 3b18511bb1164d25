//! A run's state in the form that the painter's loops want.

use gs_common::draw::{DepthTest, DrawState, Texture};

use super::lanes::pair;
use super::textures::Decoded;

/// A decoded texture. Each table has an entry per level, with U in its low half and V in its high.
pub struct Sampler<'a> {
    pub texture: &'a Texture,
    pub texels: &'a [u32],
    /// The four terms of [`gs_common::draw::Wrap`].
    pub wrap: [[i32; 8]; 4],
    /// The distance in `texels` of one step along each axis.
    pub steps: [i32; 8],
    /// The index of the level's first texel.
    pub starts: [i32; 8],
    /// Whether rows of pixels are likely to read along rows of texels, as sprites do.
    pub upright: bool,
}

impl<'a> Sampler<'a> {
    pub fn new(texture: &'a Texture, decoded: &'a Decoded, upright: bool) -> Self {
        let mut sampler = Self {
            texture,
            texels: &decoded.texels,
            wrap: [[0; 8]; 4],
            steps: [0; 8],
            starts: [0; 8],
            upright,
        };
        for (index, (level, layout)) in texture.levels().iter().zip(&decoded.levels).enumerate() {
            let [u, v] = level.wrap;
            let terms = [
                pair(u.mask, v.mask),
                pair(u.fixed, v.fixed),
                pair(u.min, v.min),
                pair(u.max, v.max),
            ];
            for (table, term) in sampler.wrap.iter_mut().zip(terms) {
                table[index] = term;
            }
            sampler.steps[index] = pair(1, layout.stride as i16);
            sampler.starts[index] = layout.start as i32;
        }
        sampler
    }
}

/// When the depth buffer is dealt with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DepthStage {
    /// It is not used.
    Never,
    /// Before shading, since nothing else decides whether a depth is stored.
    Early,
    /// Along with the frame buffer. Hidden pixels are still dropped early, which is safe because
    /// a tested depth only ever rises.
    Twice,
    /// Only along with the frame buffer, since that may overwrite it.
    Late,
}

/// How to draw one run.
pub struct Program<'a> {
    pub state: &'a DrawState,
    pub sampler: Option<Sampler<'a>>,
    pub depth_stage: DepthStage,
    /// Whether a sprite stores the same bits at every pixel.
    pub fills: bool,
}

impl<'a> Program<'a> {
    pub fn new(state: &'a DrawState, sampler: Option<Sampler<'a>>, overlaps_itself: bool) -> Self {
        let write_can_fail = state.alpha_test.is_some_and(|test| !test.failure.depth)
            || state.destination_test.is_some()
            || state.antialiased;
        let depth_stage = if !state.uses_depth() {
            DepthStage::Never
        } else if overlaps_itself {
            DepthStage::Late
        } else if state.writes.depth && write_can_fail {
            DepthStage::Twice
        } else {
            DepthStage::Early
        };
        let fills = !overlaps_itself
            && sampler.is_none()
            && state.depth_test == DepthTest::Always
            && state.alpha_test.is_none()
            && state.destination_test.is_none()
            && state.fog.is_none()
            && state.blend.is_none()
            && state.dither.is_none()
            && state.skipped_rows.is_none();
        Self { state, sampler, depth_stage, fills }
    }
}
