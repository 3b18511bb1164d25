//! Microcode as text.

mod assemble;
mod disassemble;

pub use assemble::{AssembleError, assemble};
pub use disassemble::{disassemble, disassemble_macro};

use crate::decode::Word;

const PAIR_BYTES: u32 = 8;

/// The upper word's bits that are written as letters in brackets.
const MARKS: [(char, Word); 4] = [
    ('e', Word::new().with_end(true)),
    ('m', Word::new().with_release(true)),
    ('d', Word::new().with_debug(true)),
    ('t', Word::new().with_trace(true)),
];
