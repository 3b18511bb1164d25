// Draws the primitives of a list of tiles. Mirrors the scalar renderer's pixel pipeline.
//
// A workgroup takes one plane of one tile, and goes through its primitives cell by cell. Pixels
// that share a word always have the same place in their 8 by 8 cells, so they fall to the same
// invocation, which needs neither atomics nor barriers.

struct Arguments {
    frame: Buffer,
    depth: Buffer,
    scale: u32,
    // Each tile is four bounds, and the start and end of its list of primitives.
    first_tile: u32,
}

@group(0) @binding(0) var<storage, read> arguments: Arguments;

const DEPTH_ALWAYS = 0u;
const DEPTH_GREATER_OR_EQUAL = 1u;
const SOURCE = 0u;
const DESTINATION = 1u;
const OPAQUE = 0x80;

fn operand(which: u32, source: vec4i, destination: vec4i, otherwise: i32) -> vec4i {
    return select(select(vec4(otherwise), destination, which == DESTINATION), source, which == SOURCE);
}

fn blend(formula: Blend, source: vec4i, behind: vec4i) -> vec3i {
    let difference = operand(formula.plus, source, behind, 0) - operand(formula.minus, source, behind, 0);
    let weight = operand(formula.weight, source, behind, formula.fixed).a;
    let blended = ((difference * weight) >> vec4(7u)) + operand(formula.base, source, behind, 0);
    return select(source.rgb, blended.rgb, source.a >= formula.threshold);
}

fn narrow(color: u32) -> u32 {
    return ((color >> 3u) & 0x1Fu) | ((color >> 6u) & 0x3E0u) | ((color >> 9u) & 0x7C00u) | ((color >> 16u) & 0x8000u);
}

fn write_bits(word: u32, shift: u32, bits: u32, value: u32) {
    memory[word] = (memory[word] & ~(bits << shift)) | ((value & bits) << shift);
}

// The colour of the primitive itself.
fn shade(plane: u32, scale: u32, at: Sample) -> vec4i {
    var color = vec4(
        byte_at(primitive.color[0], at),
        byte_at(primitive.color[1], at),
        byte_at(primitive.color[2], at),
        byte_at(primitive.color[3], at),
    );
    if state.textured == 1u {
        let is_native = primitive.native_texture == 1u;
        let source = select(0u, plane, is_native) + state.texture.from_snapshot * scale * scale;
        let sample = Sample(at.pixel, select(at.quarters, vec2(0), is_native));
        let texel = sample_texture(source, sample);
        color = combine(state.texture.function, state.texture.has_alpha == 1u, texel, color);
    }
    if state.fogged == 1u {
        let clearness = byte_at(primitive.fog, at);
        color = vec4((color.rgb * clearness + unpack(state.fog).rgb * (256 - clearness)) >> vec3(8u), color.a);
    }
    return color;
}

fn draw_sample(job: Arguments, plane: u32, at: Sample) {
    let frame = job.frame;
    let depth_buffer = job.depth;
    let pixel = vec2u(at.pixel);

    let frame_place = locate(frame, pixel);
    let depth_place = locate(depth_buffer, pixel);
    let frame_word = plane * PLANE_WORDS + frame_place.word;
    let depth_word = plane * PLANE_WORDS + depth_place.word;
    let depth = min(depth_at(primitive.depth_whole, primitive.depth_fraction, at), depth_buffer.max_value);
    let stored_depth = (memory[depth_word] >> depth_place.shift) & depth_buffer.max_value;
    let test = state.depth_test;
    let is_near_enough = (test == DEPTH_ALWAYS) | (depth > stored_depth)
        | ((test == DEPTH_GREATER_OR_EQUAL) & (depth == stored_depth));
    let behind = unpack(widen_frame((memory[frame_word] >> frame_place.shift) & frame.max_value, frame.max_value));
    if !is_near_enough | ((behind.a >> 7u) == state.failing_destination) | ((pixel.y & 1u) == state.skipped_rows) {
        return;
    }

    var color = shade(plane, job.scale, at);
    var coverage = OPAQUE;
    if state.antialiased == 1u {
        coverage -= min(abs(evaluate(primitive.distance, at) >> 16u), OPAQUE);
        color.a = select(color.a, coverage, state.coverage_needs_opaque == 0u || color.a == OPAQUE);
    }
    let fails = ((color.a - state.alpha_first) & 255) > state.alpha_span;
    if (select(state.writes_depth[0], state.writes_depth[1], fails) == 1u) & (coverage == OPAQUE) {
        write_bits(depth_word, depth_place.shift, depth_buffer.max_value, depth);
    }

    let dither_rows = select(state.dither[0], state.dither[1], (pixel.y & 2u) != 0u);
    let dither = i32(dither_rows >> ((pixel.y & 1u) * 16u + (pixel.x & 3u) * 4u));
    let rgb = blend(state.blend, color, behind) + extractBits(dither, 0u, 3u);
    let held = select(rgb, clamp(rgb, vec3(0), vec3(255)), state.saturates == 1u);
    let packed = pack(vec4(held, color.a | state.alpha_bit));
    let value = select(packed, narrow(packed), frame.packing == HALF);
    write_bits(frame_word, frame_place.shift, select(state.frame_bits[0], state.frame_bits[1], fails), value);
}

@compute @workgroup_size(8, 8)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) local: vec3u) {
    let job = arguments;
    let scale = job.scale;
    let quarters = vec2i(vec2(group.z % scale, group.z / scale) * (4u / scale));
    let tile = job.first_tile + group.x * 6u;
    let tile_start = vec2i(vec2(words[tile], words[tile + 1u]));
    let tile_end = vec2i(vec2(words[tile + 2u], words[tile + 3u]));
    let list_end = words[tile + 5u];
    for (var entry = words[tile + 4u]; entry < list_end; entry++) {
        primitive = primitives[words[entry]];
        state = runs[primitive.state].state;
        let start = max(tile_start, vec2(primitive.bounds[0], primitive.bounds[1]));
        let end = min(tile_end, vec2(primitive.bounds[2], primitive.bounds[3]));
        let edges = primitive.edges;
        let within = select(quarters, vec2(0), primitive.native_shape == 1u);
        // This invocation's first pixel at or after `start`.
        let first = start + ((vec2i(local.xy) - start) & vec2(7));
        var pixel = first;
        while (pixel.y < end.y) & (pixel.x < end.x) {
            let at = Sample(pixel, within);
            if (evaluate(edges[0], at) | evaluate(edges[1], at) | evaluate(edges[2], at)) >= 0 {
                draw_sample(job, group.z, at);
            }
            pixel = select(vec2(pixel.x + 8, pixel.y), vec2(first.x, pixel.y + 8), pixel.x + 8 >= end.x);
        }
    }
}
