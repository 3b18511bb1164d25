// Merges uploaded blocks into every plane. A workgroup takes a block.

// Each record is a block's number, and where its 64 words and their masks are.
@group(0) @binding(0) var<storage, read> first_record: u32;

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) index: u32) {
    let record = first_record + group.x * 3u;
    let word = group.z * PLANE_WORDS + words[record] * 64u + index;
    let mask = words[words[record + 2u] + index];
    memory[word] = (memory[word] & ~mask) | (words[words[record + 1u] + index] & mask);
}
