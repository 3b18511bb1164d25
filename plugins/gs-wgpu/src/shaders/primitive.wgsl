// A primitive's set-up and its drawing state, as `records.rs` writes them.

struct Plane {
    base: i32,
    dx: i32,
    dy: i32,
}

struct Primitive {
    // Left, top, right, bottom.
    bounds: array<i32, 4>,
    edges: array<Plane, 3>,
    distance: Plane,
    depth_whole: Plane,
    depth_fraction: Plane,
    color: array<Plane, 4>,
    fog: Plane,
    st: array<Plane, 2>,
    q: Plane,
    perspective: u32,
    shift: u32,
    log2_of_one: i32,
    // The lowest U and V, then the highest.
    range: array<i32, 4>,
    state: u32,
    // Whether all of a pixel's samples take the native sample's coverage and attributes.
    native_shape: u32,
    // Whether they take its texture coordinates, each reading its own plane of the texture.
    native_texture: u32,
}

struct Wrap {
    mask: i32,
    fixed: i32,
    low: i32,
    high: i32,
}

struct Level {
    buffer: Buffer,
    wrap: array<Wrap, 2>,
}

struct Texture {
    last_level: i32,
    from_snapshot: u32,
    // The number of entries in the CLUT buffer, less one; 0 if texels are colours.
    clut_mask: u32,
    clut_first: u32,
    clut_version: u32,
    texa: Texa,
    has_alpha: u32,
    function: u32,
    magnify_linear: u32,
    minify_linear: u32,
    mixes_levels: u32,
    lod_bias: i32,
    // 1 << L, or 0 if the level of detail is fixed.
    lod_scale: i32,
}

struct Blend {
    plus: u32,
    minus: u32,
    base: u32,
    weight: u32,
    fixed: i32,
    // The lowest alpha that is blended.
    threshold: i32,
}

struct State {
    // The lowest bit of the rows that are left out, or 2.
    skipped_rows: u32,
    antialiased: u32,
    coverage_needs_opaque: u32,
    textured: u32,
    fogged: u32,
    fog: u32,
    alpha_first: i32,
    alpha_span: i32,
    // The top alpha bit that fails the destination test, or 2.
    failing_destination: i32,
    depth_test: u32,
    blend: Blend,
    // The upper and the lower two rows of DIMX.
    dither: array<u32, 2>,
    saturates: u32,
    alpha_bit: i32,
    // For a pixel that passes the alpha test, and for one that fails.
    frame_bits: array<u32, 2>,
    writes_depth: array<u32, 2>,
    texture: Texture,
}

struct Run {
    state: State,
    levels: array<Level, 7>,
}

@group(0) @binding(4) var<storage, read> primitives: array<Primitive>;
@group(0) @binding(5) var<storage, read> runs: array<Run>;

// The primitive being drawn and its state, fetched once for all of its cells.
var<private> primitive: Primitive;
var<private> state: State;

// A pixel, and a position within it in quarters.
struct Sample {
    pixel: vec2i,
    quarters: vec2i,
}

fn evaluate(plane: Plane, at: Sample) -> i32 {
    let within = (plane.dx >> 2u) * at.quarters.x + (plane.dy >> 2u) * at.quarters.y;
    return plane.base + plane.dx * at.pixel.x + plane.dy * at.pixel.y + within;
}

fn byte_at(plane: Plane, at: Sample) -> i32 {
    return clamp(evaluate(plane, at) >> 16u, 0, 255);
}

fn depth_at(whole: Plane, fraction: Plane, at: Sample) -> u32 {
    // What a quarter of the whole steps drops belongs to the fraction.
    let dropped = ((whole.dx & 3) * at.quarters.x + (whole.dy & 3) * at.quarters.y) << 16u;
    return u32(evaluate(whole, at) + ((evaluate(fraction, at) + dropped) >> 18u));
}
