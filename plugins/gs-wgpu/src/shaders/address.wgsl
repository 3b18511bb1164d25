// Where a pixel lies in the local memory. Mirrors gs-common's `Buffer`.
//
// `memory` holds one copy of the 4 MiB for each sample of a pixel, the native sample first, and
// then as many again for snapshots of pages that are read while they are being written.

const PLANE_WORDS = 0x100000u;
const COORDINATE_MASK = 2047u;

const WORD = 0u;
const HALF = 1u;
const BYTE = 2u;
const NIBBLE = 3u;

struct Buffer {
    base: u32,
    pages_per_row: u32,
    packing: u32,
    // 1 for the block order of PSMCT16S and PSMZ16S.
    shuffled: u32,
    block_flip: u32,
    shift: u32,
    max_value: u32,
}

struct Area {
    buffer: Buffer,
    x: u32,
    y: u32,
    width: u32,
    height: u32,
}

// A word within a plane, and the bit at which the pixel starts.
struct Place {
    word: u32,
    shift: u32,
}

struct Texa {
    alpha_clear: u32,
    alpha_set: u32,
    black_is_transparent: u32,
}

// Moves three bits to the even positions.
fn spread(bits: u32) -> u32 {
    return (bits & 1u) | ((bits & 2u) << 1u) | ((bits & 4u) << 2u);
}

fn locate(buffer: Buffer, at: vec2u) -> Place {
    let packing = buffer.packing;
    let is_tall = (packing & 1u) == 1u;
    let is_indexed = packing >= BYTE;
    let cell = at >> vec2(3u + (packing + 1u) / 2u, 3u + packing / 2u);
    let page = cell >> select(vec2(3u, 2u), vec2(2u, 3u), is_tall);
    let long_first = select(cell, cell.yx, is_tall);
    var in_page = spread(long_first.x & 7u) | (spread(long_first.y & 3u) << 1u);
    let shuffled = (in_page & 3u) | ((in_page & 12u) << 1u) | ((in_page & 16u) >> 2u);
    in_page = select(in_page, shuffled, buffer.shuffled == 1u);
    let linear = buffer.base + (page.y * buffer.pages_per_row + page.x) * 32u + in_page;
    let block = (linear ^ buffer.block_flip) & 0x3FFFu;

    let in_column = (at.x & 1u) | ((at.y & 1u) << 1u) | ((at.x & 6u) << 1u);
    let twist = (((at.y >> 1u) ^ (at.y >> 2u)) & 1u) << 3u;
    let direct = Place(in_column | ((at.y & 6u) << 3u), (at.x & 8u) * 2u * packing + buffer.shift);
    let part = ((at.y >> 1u) & 1u) | ((at.x >> 2u) & select(2u, 6u, is_tall));
    let indexed = Place((in_column ^ twist) | ((at.y & 12u) << 2u), part * select(8u, 4u, is_tall));
    return Place(
        block * 64u + select(direct.word, indexed.word, is_indexed),
        select(direct.shift, indexed.shift, is_indexed),
    );
}

fn area_position(area: Area, offset: vec2u) -> vec2u {
    return (vec2(area.x, area.y) + offset) & vec2(COORDINATE_MASK);
}

// A stored colour as 32 bits.
fn widen(pixel: u32, max_value: u32, texa: Texa) -> u32 {
    let is_half = max_value == 0xFFFFu;
    let spread = ((pixel & 0x1Fu) << 3u) | ((pixel & 0x3E0u) << 6u) | ((pixel & 0x7C00u) << 9u);
    let rgb = select(pixel, spread, is_half);
    let alpha_clear = select(texa.alpha_clear, 0u, texa.black_is_transparent == 1u && rgb == 0u);
    let alpha = select(alpha_clear, texa.alpha_set, is_half && (pixel & 0x8000u) != 0u);
    return select(rgb | (alpha << 24u), pixel, max_value == 0xFFFFFFFFu);
}

// A frame buffer's pixel as 32 bits: an alpha bit that is set or absent reads as 0x80.
fn widen_frame(pixel: u32, max_value: u32) -> u32 {
    return widen(pixel, max_value, Texa(select(0u, 0x80u, max_value == 0xFFFFFFu), 0x80u, 0u));
}

fn unpack(color: u32) -> vec4i {
    return vec4i((vec4(color) >> vec4(0u, 8u, 16u, 24u)) & vec4(255u));
}

fn pack(color: vec4i) -> u32 {
    let bytes = (vec4u(color) & vec4(255u)) << vec4(0u, 8u, 16u, 24u);
    return bytes.r | bytes.g | bytes.b | bytes.a;
}
