//! The pixel pipeline: texture function, fog, tests, blending, dithering and the write.

use std::array::from_fn;

use gs_common::draw::{
    Blend, BlendColor, BlendWeight, DepthTest, DrawState, Setup, Texture, TextureFunction,
};
use gs_common::memory::Memory;

use super::sampler::Sampler;
use super::{Color, unpack};

const ALPHA: usize = 3;
/// An alpha, or a coverage, of one.
const OPAQUE: i32 = 0x80;

/// Draws one covered pixel.
pub fn draw(
    memory: &mut Memory,
    state: &DrawState,
    setup: &Setup,
    sampler: Option<&Sampler>,
    (x, y): (i32, i32),
) {
    let (frame, depth_buffer) = (&state.target.frame, &state.target.depth);
    let (column, row) = (x as u32, y as u32);
    let depth = setup.depth.at(x, y).min(depth_buffer.format.max_value());
    let is_near_enough = match state.depth_test {
        DepthTest::Always => true,
        DepthTest::GreaterOrEqual => depth >= memory.read(depth_buffer, column, row),
        DepthTest::Greater => depth > memory.read(depth_buffer, column, row),
    };
    let behind =
        unpack(frame.format.widen(memory.read(frame, column, row), frame.format.frame_alpha()));
    if !is_near_enough || state.destination_test == Some(behind[ALPHA] < OPAQUE) {
        return;
    }

    let mut color = shade(state, setup, sampler, x, y);
    let coverage = if state.antialiased { setup.coverage(x, y) } else { OPAQUE };
    if state.antialiased && (!state.coverage_needs_opaque || color[ALPHA] == OPAQUE) {
        color[ALPHA] = coverage;
    }
    let writes = match state.alpha_test {
        Some(test) if (color[ALPHA] as u8).wrapping_sub(test.first) > test.span => test.failure,
        _ => state.writes,
    };

    if writes.depth && coverage == OPAQUE {
        memory.write(depth_buffer, column, row, depth);
    }
    let color = state.blend.map_or(color, |formula| blend(&formula, color, behind));
    let pixel = frame.format.narrow(finish(state, color, column, row));
    // Read again, for the depth may have been written to the same word.
    let kept = memory.read(frame, column, row) & !writes.frame;
    memory.write(frame, column, row, kept | pixel & writes.frame);
}

/// The colour of the primitive itself.
fn shade(state: &DrawState, setup: &Setup, sampler: Option<&Sampler>, x: i32, y: i32) -> Color {
    let mut color = setup.color.map(|plane| plane.byte_at(x, y));
    if let Some(sampler) = sampler {
        color = combine(sampler.texture, sampler.sample(&setup.coordinates, x, y), color);
    }
    if let Some(fog) = state.fog.map(unpack) {
        let clearness = setup.fog.byte_at(x, y);
        for (channel, fog) in color[..ALPHA].iter_mut().zip(fog) {
            *channel = (*channel * clearness + fog * (256 - clearness)) >> 8;
        }
    }
    color
}

fn combine(texture: &Texture, texel: Color, vertex: Color) -> Color {
    use TextureFunction::{Decal, Highlight, Highlight2, Modulate};
    let product = |channel: usize| (texel[channel] * vertex[channel]) >> 7;
    let channel = |channel: usize| match (texture.function, channel) {
        (_, ALPHA) if !texture.has_alpha => vertex[ALPHA],
        (Modulate, _) => product(channel),
        (Decal, _) | (Highlight2, ALPHA) => texel[channel],
        (Highlight, ALPHA) => texel[ALPHA] + vertex[ALPHA],
        (Highlight | Highlight2, _) => product(channel) + vertex[ALPHA],
    };
    from_fn(|index| channel(index).min(255))
}

/// The blended colour, not yet brought back into a byte's range.
fn blend(formula: &Blend, source: Color, destination: Color) -> Color {
    if formula.per_pixel && source[ALPHA] < OPAQUE {
        return source;
    }
    let [plus, minus, base] =
        [formula.plus, formula.minus, formula.base].map(|operand| match operand {
            BlendColor::Source => source,
            BlendColor::Destination => destination,
            BlendColor::Zero => [0; 4],
        });
    let weight = match formula.weight {
        BlendWeight::Source => source[ALPHA],
        BlendWeight::Destination => destination[ALPHA],
        BlendWeight::Fixed(weight) => weight.into(),
    };
    from_fn(|i| {
        if i == ALPHA { source[ALPHA] } else { (((plus[i] - minus[i]) * weight) >> 7) + base[i] }
    })
}

/// Dithers a colour and packs it into 32 bits.
fn finish(state: &DrawState, color: Color, x: u32, y: u32) -> u32 {
    let offset = state.dither.map_or(0, |matrix| DrawState::dither_offset(matrix, x, y));
    u32::from_le_bytes(from_fn(|channel| match channel {
        ALPHA => color[ALPHA] as u8 | u8::from(state.sets_alpha_bit) << 7,
        _ if state.saturates => (color[channel] + offset).clamp(0, 255) as u8,
        _ => (color[channel] + offset) as u8,
    }))
}
