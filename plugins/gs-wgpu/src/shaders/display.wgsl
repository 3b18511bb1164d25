// Reads the display circuits and merges them. Mirrors gs-common's `Picture`.

struct Circuit {
    source: Area,
    // The part of the picture that it covers, in native pixels. It is empty if the circuit is off.
    place: array<u32, 4>,
    // Source pixels per picture pixel: the numerators, then the denominators.
    step: array<u32, 4>,
    // Its weight out of 255, or PER_PIXEL.
    alpha: u32,
}

struct Arguments {
    width: u32,
    height: u32,
    scale: u32,
    background: u32,
    // The back one first.
    circuits: array<Circuit, 2>,
}

const PER_PIXEL = 256u;

@group(0) @binding(0) var<storage, read> arguments: Arguments;
@group(0) @binding(6) var<storage, read_write> picture: array<u32>;

fn lay(circuit: Circuit, at: vec2u, behind: vec4i) -> vec4i {
    let scale = arguments.scale;
    let start = vec2(circuit.place[0], circuit.place[1]) * scale;
    if any(at < start) || any(at >= vec2(circuit.place[2], circuit.place[3]) * scale) {
        return behind;
    }
    let offset = (at - start) * vec2(circuit.step[0], circuit.step[1]) / vec2(circuit.step[2], circuit.step[3]);
    let plane = offset.y % scale * scale + offset.x % scale;
    let stored = read_pixel(plane, circuit.source.buffer, area_position(circuit.source, offset / scale));
    let color = unpack(widen_frame(stored, circuit.source.buffer.max_value));
    let alpha = select(i32(circuit.alpha), min(color.a * 2, 255), circuit.alpha == PER_PIXEL);
    let weight = alpha + (alpha >> 7u);
    return (color * weight + behind * (256 - weight)) >> vec4(8u);
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x < arguments.width && id.y < arguments.height {
        let back = lay(arguments.circuits[0], id.xy, unpack(arguments.background));
        picture[id.y * arguments.width + id.x] = pack(lay(arguments.circuits[1], id.xy, back)) | 0xFF000000u;
    }
}
