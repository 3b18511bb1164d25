// A local-to-local transfer, from the snapshot. Pixels may share a word, so writes are atomic.

struct Arguments {
    source: Area,
    destination: Area,
}

@group(0) @binding(0) var<storage, read> arguments: Arguments;
@group(0) @binding(1) var<storage, read_write> memory: array<atomic<u32>>;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let source = arguments.source;
    let destination = arguments.destination;
    if id.x >= source.width || id.y >= source.height {
        return;
    }
    let read = locate(source.buffer, area_position(source, id.xy));
    let stored = atomicLoad(&memory[(groups.z + id.z) * PLANE_WORDS + read.word]) >> read.shift;
    let pixel = stored & source.buffer.max_value & destination.buffer.max_value;
    let written = locate(destination.buffer, area_position(destination, id.xy));
    let word = id.z * PLANE_WORDS + written.word;
    atomicAnd(&memory[word], ~(destination.buffer.max_value << written.shift));
    atomicOr(&memory[word], pixel << written.shift);
}
