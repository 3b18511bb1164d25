// The buffers of every kernel whose invocations share no word.

@group(0) @binding(1) var<storage, read_write> memory: array<u32>;
// Lists and data whose length varies. A kernel's arguments say where its own start.
@group(0) @binding(2) var<storage, read> words: array<u32>;
// A ring of 256 versions of the CLUT buffer. A word holds halfwords `n` and `n + 256`.
@group(0) @binding(3) var<storage, read_write> cluts: array<u32>;

fn read_pixel(plane: u32, buffer: Buffer, at: vec2u) -> u32 {
    let place = locate(buffer, at);
    return (memory[plane * PLANE_WORDS + place.word] >> place.shift) & buffer.max_value;
}

fn clut_word(version: u32, index: u32) -> u32 {
    return (version & 255u) * 256u + (index & 255u);
}
