//! Look-up tables for the variable-length codes.

use crate::codes;
use std::sync::LazyLock;

/// Words that start with six zeros are looked up by their first 16 bits, and others by 11.
const LONG_CODES: usize = 1 << 10;
const SHORT_CODES: usize = 1 << 11;

/// Finds the code word at the top of 32 bits.
pub struct Table<T>(Vec<Option<(T, u8)>>);

impl<T: Copy> Table<T> {
    fn new<'a>(words: impl IntoIterator<Item = (&'a str, T)>) -> Self {
        let mut entries = vec![None; LONG_CODES + SHORT_CODES];
        for (word, value) in words {
            let code = word.bytes().fold(0, |code, digit| code << 1 | u32::from(digit == b'1'));
            let spare = 16 - word.len();
            for start in code << spare..(code + 1) << spare {
                entries[Self::index(start << 16)] = Some((value, word.len() as u8));
            }
        }
        Self(entries)
    }

    fn listed(words: &str, values: impl IntoIterator<Item = T>) -> Self {
        Self::new(words.split_whitespace().zip(values))
    }

    #[inline]
    fn index(bits: u32) -> usize {
        let start = (bits >> 16) as usize;
        if start < LONG_CODES { start } else { LONG_CODES + (start >> 5) }
    }

    /// The value of the word that `bits` starts with, and its length.
    #[inline]
    pub fn decode(&self, bits: u32) -> Option<(T, u32)> {
        self.0[Self::index(bits)].map(|(value, length)| (value, length.into()))
    }
}

impl Table<u8> {
    /// Decodes a magnitude and, unless it is zero, the sign after it.
    pub fn decode_signed(&self, bits: u32) -> Option<(i16, u32)> {
        let (magnitude, length) = self.decode(bits)?;
        Some(match magnitude {
            0 => (0, length),
            _ => (with_sign(magnitude, bits << length), length + 1),
        })
    }
}

/// `magnitude`, negated if the top bit of `bits` is set.
#[inline]
pub fn with_sign(magnitude: u8, bits: u32) -> i16 {
    if bits >> 31 == 0 { magnitude.into() } else { -i16::from(magnitude) }
}

/// A code word within a block.
#[derive(Clone, Copy)]
pub enum Symbol {
    End,
    /// The run and the level follow in full.
    Escape,
    Coefficient {
        run: u8,
        level: u8,
    },
}

/// The address increment that stands for MPEG-1's stuffing.
pub const STUFFING: u8 = 34;
/// The address increment that adds 33 to the next.
pub const INCREMENT_ESCAPE: u8 = 35;

/// Every table.
pub struct Tables {
    pub increments: Table<u8>,
    /// For I, P, B and D pictures.
    pub macroblock_types: [Table<u8>; 4],
    pub patterns: Table<u8>,
    pub motion_codes: Table<u8>,
    pub dual_prime: Table<u8>,
    /// For luma and chroma.
    pub dc_sizes: [Table<u8>; 2],
    pub coefficients: Table<Symbol>,
    pub intra_coefficients: Table<Symbol>,
}

/// The tables, built when a guest first uses them.
pub static TABLES: LazyLock<Tables> = LazyLock::new(|| Tables {
    increments: Table::listed(codes::INCREMENTS, 1..),
    macroblock_types: codes::MACROBLOCK_TYPES.map(|words| Table::new(words.iter().copied())),
    patterns: Table::listed(codes::PATTERNS, 0..),
    motion_codes: Table::listed(codes::MOTION_CODES, 0..),
    dual_prime: Table::listed(codes::DUAL_PRIME, 0..),
    dc_sizes: [codes::LUMA_DC_SIZES, codes::CHROMA_DC_SIZES].map(|words| Table::listed(words, 0..)),
    coefficients: Table::listed(codes::COEFFICIENTS, symbols()),
    intra_coefficients: Table::listed(codes::INTRA_COEFFICIENTS, symbols()),
});

/// The values of the two tables of coefficients, in order.
fn symbols() -> impl Iterator<Item = Symbol> {
    let coefficients = (0..32).flat_map(|run| {
        let levels = codes::LEVELS_BY_RUN.get(usize::from(run)).copied().unwrap_or(1);
        (1..=levels).map(move |level| Symbol::Coefficient { run, level })
    });
    [Symbol::End, Symbol::Escape].into_iter().chain(coefficients)
}

#[cfg(test)]
mod tests {
    use super::*;
    use codes::*;

    #[test]
    fn no_code_word_starts_another() {
        let lists = [INCREMENTS, PATTERNS, MOTION_CODES, LUMA_DC_SIZES, CHROMA_DC_SIZES];
        for list in lists.into_iter().chain([COEFFICIENTS, INTRA_COEFFICIENTS]) {
            let mut words: Vec<&str> = list.split_whitespace().collect();
            words.sort_unstable();
            assert!(words.windows(2).all(|pair| !pair[1].starts_with(pair[0])));
        }
    }

    #[test]
    fn every_symbol_has_a_word_in_both_tables() {
        for list in [COEFFICIENTS, INTRA_COEFFICIENTS] {
            assert_eq!(list.split_whitespace().count(), symbols().count());
        }
    }
}
