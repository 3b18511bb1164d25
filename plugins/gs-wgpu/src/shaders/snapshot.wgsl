// Copies a list of pages from every plane to its snapshot.

@group(0) @binding(0) var<storage, read> first_page: u32;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let word = id.z * PLANE_WORDS + words[first_page + id.y] * 2048u + id.x;
    memory[groups.z * PLANE_WORDS + word] = memory[word];
}
