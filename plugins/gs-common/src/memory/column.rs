//! Moves a whole column between its swizzled form and rows of pixels.
//!
//! A column is 16 words, as wide as its block and a quarter as high. Put in screen order they are
//! two rows of eight words, and every format is a way of splitting those words. The loops have
//! fixed lengths so that they compile to vector shuffles.

use super::{Format, Packing};

/// The words of a column in address order.
pub type Column = [u32; 16];

#[inline(always)]
const fn word_index(x: usize, row: usize) -> usize {
    x & 1 | row << 1 | (x & 6) << 1
}

/// The number of rows in a column.
#[inline(always)]
pub const fn height(packing: Packing) -> usize {
    1 << (packing.block_log2()[1] - 2)
}

/// Whether rows 0 and 1 (`pair` 0) or 2 and 3 of an indexed column have their halves swapped.
#[inline(always)]
const fn is_twisted(odd_column: bool, pair: usize) -> bool {
    odd_column != (pair == 1)
}

/// Writes each pixel into `out`, whose rows are `stride` apart.
#[inline(always)]
pub fn unpack(
    format: Format,
    column: &Column,
    odd_column: bool,
    (out, stride): (&mut [u32], usize),
) {
    let packing = format.packing();
    let (pairs, groups) = (height(packing) / 2, 1 << (packing.block_log2()[0] - 3));
    for row in 0..2 {
        let straight: [u32; 8] = from_fn(|x| column[word_index(x, row)]);
        let swapped: [u32; 8] = from_fn(|x| straight[x ^ 4]);
        for pair in 0..pairs {
            let words = if pairs == 2 && is_twisted(odd_column, pair) { swapped } else { straight };
            let line = &mut out[(row + 2 * pair) * stride..][..groups * 8];
            for (group, pixels) in line.as_chunks_mut::<8>().0.iter_mut().enumerate() {
                let shift = (group * pairs + pair) as u32 * format.bits() + format.shift();
                *pixels = from_fn(|x| words[x] >> shift & format.max_value());
            }
        }
    }
}

/// Fills a column from transfer data, whose rows are `stride` bytes apart.
#[inline(always)]
pub fn pack(format: Format, column: &mut Column, odd_column: bool, data: &[u8], stride: usize) {
    let rows: [[u32; 8]; 2] = [
        row_words(format, odd_column, data, stride),
        row_words(format, odd_column, &data[stride..], stride),
    ];
    let bits = format.word_bits();
    *column = from_fn(|index| {
        let word = rows[index >> 1 & 1][index & 1 | index >> 1 & 6];
        column[index] & !bits | word << format.shift() & bits
    });
}

/// The eight words that hold the first row of `data` and, if indexed, the row two below it.
#[inline(always)]
fn row_words(format: Format, odd_column: bool, data: &[u8], stride: usize) -> [u32; 8] {
    match (format.packing(), format.bits()) {
        (Packing::Word, 32) => {
            let words: [u32; 8] = read(data);
            from_fn(|x| u32::from_le(words[x]))
        }
        (Packing::Word, 24) => {
            let bytes: [u8; 24] = read(data);
            from_fn(|x| u32::from_le_bytes([bytes[3 * x], bytes[3 * x + 1], bytes[3 * x + 2], 0]))
        }
        (Packing::Word, 8) => read::<[u8; 8]>(data).map(u32::from),
        (Packing::Word, _) => {
            let nibbles = u32::from_le(read(data));
            from_fn(|x| nibbles >> (4 * x))
        }
        (Packing::Half, _) => {
            let halves = read::<[u16; 16]>(data).map(u16::from_le);
            from_fn(|x| u32::from(halves[x]) | u32::from(halves[x + 8]) << 16)
        }
        (Packing::Byte, _) => {
            let halves = |pair: usize| -> [[u8; 8]; 2] {
                let turn = if is_twisted(odd_column, pair) { 32 } else { 0 };
                let halves: [u64; 2] = read(&data[2 * pair * stride..]);
                bytemuck::cast([halves[0].rotate_left(turn), halves[1].rotate_left(turn)])
            };
            let (upper, lower) = (halves(0), halves(1));
            let pairs =
                |half: usize, x: usize| u32::from(upper[half][x]) | u32::from(lower[half][x]) << 8;
            from_fn(|x| pairs(0, x) | pairs(1, x) << 16)
        }
        (Packing::Nibble, _) => {
            let groups = |pair: usize| -> [u32; 4] {
                let turn = if is_twisted(odd_column, pair) { 16 } else { 0 };
                let groups: [u32; 4] = read(&data[2 * pair * stride..]);
                groups.map(|group| u32::from_le(group).rotate_left(turn))
            };
            // A byte pairs a pixel with the one two rows below; then bytes gather by column.
            const LOW: u32 = 0x0F0F_0F0F;
            let (upper, lower) = (groups(0), groups(1));
            let even: [u32; 4] = from_fn(|i| (upper[i] & LOW | (lower[i] & LOW) << 4).to_le());
            let odd: [u32; 4] = from_fn(|i| (upper[i] >> 4 & LOW | lower[i] & !LOW).to_le());
            let bytes: [[u8; 16]; 2] = bytemuck::cast([even, odd]);
            let words: [u8; 32] = from_fn(|i| bytes[i >> 2 & 1][(i & 3) << 2 | i >> 3]);
            bytemuck::cast::<_, [u32; 8]>(words).map(u32::from_le)
        }
    }
}

/// `std::array::from_fn`, which the compiler does not always inline into vector code.
#[inline(always)]
fn from_fn<T: Copy + Default, const N: usize>(element: impl Fn(usize) -> T) -> [T; N] {
    let mut array = [T::default(); N];
    for (index, slot) in array.iter_mut().enumerate() {
        *slot = element(index);
    }
    array
}

#[inline(always)]
fn read<T: bytemuck::Pod>(data: &[u8]) -> T {
    bytemuck::pod_read_unaligned(&data[..size_of::<T>()])
}
