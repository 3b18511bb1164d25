//! The Hamming code that guards each 128 bytes of a card's page.

use crate::flash::{PAGE_BYTES, SPARE_BYTES};

const CHUNK_BYTES: usize = 128;
const CODE_BYTES: usize = 3;
/// The bits of a byte that each bit of the column parity covers.
const COLUMN_MASKS: [u8; 7] = [0x55, 0x33, 0x0F, 0x00, 0xAA, 0xCC, 0xF0];

/// How a page compares with its code, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EccResult {
    Clean,
    Corrected,
    Uncorrectable,
}

fn code(chunk: &[u8]) -> [u8; CODE_BYTES] {
    let (mut columns, mut even_lines, mut odd_lines) = (0, 0x7F, 0x7F);
    for (index, &byte) in (0u8..).zip(chunk) {
        columns ^= byte;
        if byte.count_ones() % 2 == 1 {
            even_lines ^= !index;
            odd_lines ^= index;
        }
    }
    let parity = |mask: u8| ((columns & mask).count_ones() % 2) as u8;
    let columns =
        (0..).zip(COLUMN_MASKS).fold(0x77, |code, (bit, mask)| code ^ (parity(mask) << bit));
    [columns, even_lines & 0x7F, odd_lines]
}

/// The spare area that belongs with a page's data.
pub fn spare(page: &[u8]) -> [u8; SPARE_BYTES] {
    let mut spare = [0; SPARE_BYTES];
    for (chunk, stored) in page.chunks(CHUNK_BYTES).zip(spare.chunks_exact_mut(CODE_BYTES)) {
        stored.copy_from_slice(&code(chunk));
    }
    spare
}

/// Corrects up to one wrong bit in each chunk of a page.
pub fn correct(page: &mut [u8; PAGE_BYTES], spare: &[u8]) -> EccResult {
    let chunks = page.chunks_mut(CHUNK_BYTES).zip(spare.chunks_exact(CODE_BYTES));
    chunks.map(|(chunk, stored)| correct_chunk(chunk, stored)).max().unwrap_or(EccResult::Clean)
}

fn correct_chunk(chunk: &mut [u8], stored: &[u8]) -> EccResult {
    let computed = code(chunk);
    let columns = (computed[0] ^ stored[0]) & 0x77;
    let even_lines = (computed[1] ^ stored[1]) & 0x7F;
    let odd_lines = (computed[2] ^ stored[2]) & 0x7F;
    // One wrong data bit upsets exactly one of each complementary pair of parities.
    if even_lines ^ odd_lines == 0x7F && (columns >> 4) ^ (columns & 7) == 7 {
        chunk[usize::from(odd_lines)] ^= 1 << (columns >> 4);
        return EccResult::Corrected;
    }
    match columns.count_ones() + even_lines.count_ones() + odd_lines.count_ones() {
        0 => EccResult::Clean,
        1 => EccResult::Corrected,
        _ => EccResult::Uncorrectable,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_of_known_chunks() {
        let mut chunk = [0; CHUNK_BYTES];
        assert_eq!(code(&chunk), [0x77, 0x7F, 0x7F]);
        chunk[5] = 0x01;
        assert_eq!(code(&chunk), [0x70, 0x05, 0x7A]);
    }

    #[test]
    fn any_one_wrong_bit_is_corrected_and_two_are_noticed() {
        let page: [u8; PAGE_BYTES] = std::array::from_fn(|index| (index * 37) as u8);
        let spare = spare(&page);
        for bit in 0..PAGE_BYTES * 8 {
            let mut read = page;
            read[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(correct(&mut read, &spare), EccResult::Corrected);
            assert_eq!(read, page);
        }
        let mut read = page;
        read[3] ^= 0x11;
        assert_eq!(correct(&mut read, &spare), EccResult::Uncorrectable);
    }
}
