// Texture coordinates, filtering and the texture function. Mirrors the scalar renderer's sampler.

const MODULATE = 0u;
const DECAL = 1u;
const HIGHLIGHT = 2u;

fn wrap(mode: Wrap, texel: i32) -> u32 {
    return u32(min(max((texel & mode.mask) | mode.fixed, mode.low), mode.high));
}

fn mix_sixteenths(start: vec4i, end: vec4i, sixteenths: i32) -> vec4i {
    return start + (((end - start) * sixteenths) >> vec4(4u));
}

// Everything that reading a texel of one level needs.
struct Source {
    plane: u32,
    buffer: Buffer,
    clut_mask: u32,
    clut_first: u32,
    clut_version: u32,
    texa: Texa,
}

fn texel(source: Source, x: u32, y: u32) -> vec4i {
    var color = read_pixel(source.plane, source.buffer, vec2(x, y));
    var max_value = source.buffer.max_value;
    if source.clut_mask != 0u {
        let slot = (source.clut_first + color) & source.clut_mask;
        max_value = select(0xFFFFu, 0xFFFFFFFFu, source.clut_mask == 255u);
        color = (cluts[clut_word(source.clut_version, slot)] >> ((slot & 256u) >> 4u)) & max_value;
    }
    return unpack(widen(color, max_value, source.texa));
}

fn sample_level(plane: u32, level: i32, uv: vec2i, linear: bool) -> vec4i {
    let texture = state.texture;
    let place = runs[primitive.state].levels[level];
    let source = Source(
        plane,
        place.buffer,
        texture.clut_mask,
        texture.clut_first,
        texture.clut_version,
        texture.texa,
    );
    let wrap_u = place.wrap[0];
    let wrap_v = place.wrap[1];
    let at = (uv >> vec2(u32(level))) - select(0, 8, linear);
    let left = wrap(wrap_u, at.x >> 4u);
    let top = wrap(wrap_v, at.y >> 4u);
    var color = texel(source, left, top);
    if linear {
        let right = wrap(wrap_u, (at.x >> 4u) + 1);
        let bottom = wrap(wrap_v, (at.y >> 4u) + 1);
        let upper = mix_sixteenths(color, texel(source, right, top), at.x & 15);
        let lower = mix_sixteenths(texel(source, left, bottom), texel(source, right, bottom), at.x & 15);
        color = mix_sixteenths(upper, lower, at.y & 15);
    }
    return color;
}

// The floor of `(st << shift) / q`. The rounded float quotient is that or one more on any GPU
// that keeps WGSL's error bounds, and the remainder tells which.
fn divide(st: vec2i, shift: u32, q: i32) -> vec2i {
    let quotient = vec2f(st) * (f32(1u << shift) / f32(q));
    let estimate = vec2i(round(clamp(quotient, vec2(-1048576.0), vec2(1048576.0))));
    return estimate + (((st << vec2(shift)) - estimate * q) >> vec2(31u));
}

fn sample_texture(plane: u32, at: Sample) -> vec4i {
    let texture = state.texture;
    let st = vec2(evaluate(primitive.st[0], at), evaluate(primitive.st[1], at));
    let q = clamp(evaluate(primitive.q, at), 1, 0x3FFFFFFF);
    let shift = primitive.shift;
    let unheld = select(st >> vec2(shift), divide(st, shift, q), primitive.perspective == 1u);
    let uv = clamp(unheld, vec2(primitive.range[0], primitive.range[1]), vec2(primitive.range[2], primitive.range[3]));

    let log2 = primitive.log2_of_one - (bitcast<i32>(f32((q >> 6u) | 1)) >> 16u);
    let unheld_lod = texture.lod_bias + ((log2 * texture.lod_scale) >> 3u);
    let linear = select(texture.magnify_linear, texture.minify_linear, unheld_lod > 0) == 1u;
    var lod = clamp(unheld_lod, 0, texture.last_level * 16);
    lod = select((lod + 8) & ~15, lod, texture.mixes_levels == 1u);

    // A loop, so that the sampling code is not there twice.
    var color = vec4(0);
    for (var level = lod >> 4u; level <= ((lod + 15) >> 4u); level++) {
        let weight = select(lod & 15, 16, level == (lod >> 4u));
        color = mix_sixteenths(color, sample_level(plane, level, uv, linear), weight);
    }
    return color;
}

fn combine(function: u32, has_alpha: bool, texel: vec4i, vertex: vec4i) -> vec4i {
    var color = (texel * vertex) >> vec4(7u);
    if function == DECAL {
        color = texel;
    } else if function != MODULATE {
        color = vec4(color.rgb + vertex.a, texel.a + select(0, vertex.a, function == HIGHLIGHT));
    }
    return min(vec4(color.rgb, select(vertex.a, color.a, has_alpha)), vec4(255));
}
