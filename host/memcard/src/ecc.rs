//! The Hamming code that guards each 128 bytes of a card's page.

use crate::flash::{PAGE_BYTES, SPARE_BYTES};

/// How a page compares with its code, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EccResult {
    Clean,
    Corrected,
    Uncorrectable,
}

const QUARTER_BYTES: usize = PAGE_BYTES / 4;
const CODE_BYTES: usize = 3;
/// A bit's address in its quarter is its byte's number, then three bits for its place in the byte.
const ADDRESS_MASK: u16 = 0x3FF;
/// For each bit of a place, the places in which it is 1.
const PLACES: [u8; 3] = [0xAA, 0xCC, 0xF0];

/// Each address bit divides a quarter into two halves, and each half has a bit of odd parity.
#[derive(Clone, Copy)]
struct Code {
    /// For each address bit, the check bit of the half in which it is 0.
    zeros: u16,
    /// The same, of the half in which it is 1.
    ones: u16,
}

impl Code {
    fn of(quarter: &[u8]) -> Self {
        let is_odd = |byte: u8| byte.count_ones() % 2 == 1;
        let (mut odd_halves, mut columns) = (0, 0);
        for (number, &byte) in (0..).zip(quarter) {
            columns ^= byte;
            if is_odd(byte) {
                odd_halves ^= number << 3;
            }
        }
        for (bit, places) in PLACES.into_iter().enumerate() {
            odd_halves |= u16::from(is_odd(columns & places)) << bit;
        }
        let ones = odd_halves ^ ADDRESS_MASK;
        // Two halves differ in parity just when the whole is odd.
        Self { zeros: if is_odd(columns) { odd_halves } else { ones }, ones }
    }

    fn from_bytes([places, zeros, ones]: [u8; CODE_BYTES]) -> Self {
        let join = |byte: u8, place: u8| u16::from(byte & 0x7F) << 3 | u16::from(place & 7);
        Self { zeros: join(zeros, places), ones: join(ones, places >> 4) }
    }

    fn to_bytes(self) -> [u8; CODE_BYTES] {
        let Self { zeros, ones } = self;
        [(ones & 7) << 4 | zeros & 7, zeros >> 3, ones >> 3].map(|byte| byte as u8)
    }
}

/// The spare area for a page, or for as many of its quarters as are given.
pub fn spare(page: &[u8]) -> [u8; SPARE_BYTES] {
    let mut spare = [0; SPARE_BYTES];
    let quarters = page.chunks(QUARTER_BYTES).take(PAGE_BYTES / QUARTER_BYTES);
    for (code, quarter) in spare.as_chunks_mut().0.iter_mut().zip(quarters) {
        *code = Code::of(quarter).to_bytes();
    }
    spare
}

/// Repairs each quarter that can be, and reports on the worst. One that has no code is clean.
pub fn correct(page: &mut [u8; PAGE_BYTES], spare: &[u8]) -> EccResult {
    page.chunks_mut(QUARTER_BYTES)
        .zip(spare.as_chunks().0)
        .map(|(quarter, &code)| correct_quarter(quarter, Code::from_bytes(code)))
        .fold(EccResult::Clean, Ord::max)
}

fn correct_quarter(quarter: &mut [u8], stored: Code) -> EccResult {
    let actual = Code::of(quarter);
    let (zeros, ones) = (stored.zeros ^ actual.zeros, stored.ones ^ actual.ones);
    match zeros.count_ones() + ones.count_ones() {
        0 => EccResult::Clean,
        // The wrong bit is in the code.
        1 => EccResult::Corrected,
        // A wrong data bit upsets one half of every pair, and so spells out its address.
        _ if zeros ^ ones == ADDRESS_MASK => {
            quarter[usize::from(ones >> 3)] ^= 1 << (ones & 7);
            EccResult::Corrected
        }
        _ => EccResult::Uncorrectable,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const USED_BITS: [u8; CODE_BYTES] = [0x77, 0x7F, 0x7F];

    /// A page followed by its spare area.
    fn raw_page() -> Vec<u8> {
        let page: Vec<u8> = (0..PAGE_BYTES).map(|index| (index * index / 7) as u8).collect();
        [&page[..], &spare(&page)].concat()
    }

    /// Each bit of a quarter and of its code, as an offset in a raw page and a mask.
    fn guarded_bits(quarter: usize) -> Vec<(usize, u8)> {
        let data = (quarter * QUARTER_BYTES..).zip([0xFF; QUARTER_BYTES]);
        let code = (PAGE_BYTES + quarter * CODE_BYTES..).zip(USED_BITS);
        data.chain(code)
            .flat_map(|(offset, used)| (0..8).map(move |place| (offset, used & 1 << place)))
            .filter(|&(_, mask)| mask != 0)
            .collect()
    }

    fn flipped(raw: &[u8], bits: &[(usize, u8)]) -> Vec<u8> {
        let mut raw = raw.to_vec();
        bits.iter().for_each(|&(offset, mask)| raw[offset] ^= mask);
        raw
    }

    fn check(raw: &[u8], result: EccResult, expected: &[u8]) {
        let mut page = *raw.first_chunk().unwrap();
        assert_eq!(correct(&mut page, &raw[PAGE_BYTES..]), result);
        assert_eq!(page, expected[..PAGE_BYTES]);
    }

    #[test]
    fn known_quarters_have_their_codes() {
        let examples: [(usize, &[u8], _); 6] = [
            (0, &[], [0x77, 0x7F, 0x7F]),
            (0, &[0xFF; QUARTER_BYTES], [0x77, 0x7F, 0x7F]),
            (5, &[0x01], [0x70, 0x05, 0x7A]),
            (127, &[0x80], [0x07, 0x7F, 0x00]),
            (0, &[0x03], [0x66, 0x7F, 0x7F]),
            (0, b"Sony PS2 Memory Card Format ", [0x66, 0x76, 0x76]),
        ];
        for (offset, bytes, code) in examples {
            let mut quarter = [0; QUARTER_BYTES];
            quarter[offset..][..bytes.len()].copy_from_slice(bytes);
            assert_eq!(spare(&quarter)[..CODE_BYTES], code);
            assert_eq!(spare(&quarter.repeat(4))[..], [code.repeat(4), vec![0; 4]].concat());
        }
    }

    #[test]
    fn every_wrong_bit_is_corrected() {
        let raw = raw_page();
        for bit in (0..4).flat_map(guarded_bits) {
            check(&flipped(&raw, &[bit]), EccResult::Corrected, &raw);
        }
    }

    #[test]
    fn any_two_wrong_bits_in_a_quarter_are_noticed_and_left() {
        // The first quarter's code alone, which spares checking the other three.
        let (raw, bits) = (&raw_page()[..PAGE_BYTES + CODE_BYTES], guarded_bits(0));
        for (index, &first) in bits.iter().enumerate() {
            for &second in &bits[..index] {
                let damaged = flipped(raw, &[first, second]);
                check(&damaged, EccResult::Uncorrectable, &damaged);
            }
        }
    }

    #[test]
    fn a_quarter_is_repaired_beside_a_damaged_one() {
        let damaged = flipped(&raw_page(), &[(0, 0x03)]);
        check(&flipped(&damaged, &[(300, 0x10)]), EccResult::Uncorrectable, &damaged);
    }

    #[test]
    fn unused_bits_and_missing_codes_are_not_checked() {
        let raw = raw_page();
        let unused = [(512, 0x88), (513, 0x80), (514, 0x80), (524, 0xFF), (527, 0xFF)];
        check(&flipped(&raw, &unused), EccResult::Clean, &raw);
        check(&raw[..PAGE_BYTES], EccResult::Clean, &raw);
    }
}
