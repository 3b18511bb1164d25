// Makes a new version of the CLUT buffer for each load. An invocation owns one word of each.

struct Load {
    source: Buffer,
    in_row: u32,
    x: u32,
    y: u32,
    entries: u32,
    wide: u32,
    first: u32,
}

struct Arguments {
    version: u32,
    count: u32,
    loads: array<Load>,
}

@group(0) @binding(0) var<storage, read> arguments: Arguments;

fn read_entry(load: Load, index: u32) -> u32 {
    let in_tile = vec2((index & 7u) | ((index >> 1u) & 8u), ((index >> 3u) & 1u) | ((index >> 4u) & 14u));
    return read_pixel(0u, load.source, select(in_tile, vec2(load.x + index, load.y), load.in_row == 1u));
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    var word = cluts[clut_word(arguments.version, id.x)];
    for (var step = 0u; step < arguments.count; step++) {
        let load = arguments.loads[step];
        let distance = id.x - load.first;
        if (distance & 255u) < load.entries {
            let color = read_entry(load, distance & 255u);
            // A 16-bit entry that lies 256 further on is this word's high half.
            let narrow = insertBits(word, color, (distance & 256u) >> 4u, 16u);
            word = select(narrow, color, load.wide == 1u);
        }
        cluts[clut_word(arguments.version + step + 1u, id.x)] = word;
    }
}
