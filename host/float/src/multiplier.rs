//! Multiplication, by the Booth rows and the adder tree of docs/floats.md.

use self::Word::{Carry, Completed, N, R, Sum};
use crate::format::{BIAS, FRACTION_BITS, Outcome, SIGN, exponent, is_zero, significand};

/// The final adder's lowest column, where a carry can be lost.
const LOWEST_COLUMN: u32 = 15;
/// Columns 15 to 22. A lost carry reaches the result only by borrowing through all of them.
pub(crate) const BORROW_PATH: u32 = (1 << FRACTION_BITS) - (1 << LOWEST_COLUMN);

/// The Booth digit for three bits of ft.
const DIGITS: [i32; 8] = [0, 1, 1, 2, -2, -1, -1, 0];
/// The rows that reach [`LOWEST_COLUMN`].
const ROWS: usize = 8;

/// Something that an adder can be wired to.
#[derive(Clone, Copy)]
enum Word {
    /// A row.
    R(usize),
    /// The bit that completes a row's negation.
    N(usize),
    /// The two-bit sum of that bit and the row's lowest column.
    Completed(usize),
    /// An adder's sum.
    Sum(usize),
    /// An adder's carry.
    Carry(usize),
}

/// A word, and the mask of its columns that are connected.
type Part = (Word, u32);

const fn all(word: Word) -> Part {
    from(word, 0)
}

const fn from(word: Word, column: u32) -> Part {
    (word, u32::MAX << column)
}

const fn only(word: Word, column: u32) -> Part {
    (word, 1 << column)
}

const A: usize = 0;
const B: usize = 1;
const C: usize = 2;
const D: usize = 3;
const E: usize = 4;
const F: usize = 5;

/// The three inputs of each carry-save adder. An input's parts lie in different columns.
#[rustfmt::skip]
const TREE: [[&[Part]; 3]; 6] = [
    /* A */ [&[all(R(1))],      &[all(R(2))],      &[all(R(3))]],
    /* B */ [&[all(R(0))],      &[all(Sum(A))],    &[all(Carry(A))]],
    /* C */ [&[from(R(4), 11)], &[from(R(5), 12)], &[all(R(6))]],
    /* D */ [&[all(Sum(C))],    &[all(Carry(C)), all(N(6)), only(R(5), 11)],
                                                   &[all(R(7)), all(Completed(5))]],
    /* E */ [&[all(Carry(B))],  &[all(Sum(D))],    &[all(Carry(D))]],
    /* F */ [&[all(Sum(B))],    &[all(Sum(E))],    &[all(Carry(E))]],
];

/// The tree's words for two significands, right up to [`LOWEST_COLUMN`]. Everything is inlined, so
/// that the wiring folds away.
struct Tree {
    rows: [u32; ROWS],
    negations: [u32; ROWS],
    sums: [u32; TREE.len()],
    carries: [u32; TREE.len()],
}

impl Tree {
    #[inline(always)]
    fn new(fs: u32, ft: u32) -> Self {
        let mut tree = Self { rows: [0; _], negations: [0; _], sums: [0; _], carries: [0; _] };
        for row in 0..ROWS {
            let column = 2 * row;
            let digit = DIGITS[(ft << 1 >> column & 7) as usize];
            let negative = i32::from(digit < 0);
            // An inverted number is one less than its negation.
            tree.rows[row] = ((fs as i32 * digit - negative) as u32) << column;
            tree.negations[row] = (negative as u32) << column;
        }
        // A loop would not be unrolled.
        tree.add(A).add(B).add(C).add(D).add(E).add(F);
        tree
    }

    #[inline(always)]
    fn add(&mut self, adder: usize) -> &mut Self {
        let [x, y, z] = TREE[adder];
        let (x, y, z) = (self.input(x), self.input(y), self.input(z));
        self.sums[adder] = x ^ y ^ z;
        self.carries[adder] = (x & y | (x ^ y) & z) << 1;
        self
    }

    #[inline(always)]
    fn input(&self, parts: &[Part]) -> u32 {
        let mut input = 0;
        for &(word, columns) in parts {
            input |= self.word(word) & columns;
        }
        input
    }

    #[inline(always)]
    fn word(&self, word: Word) -> u32 {
        match word {
            R(row) => self.rows[row],
            N(row) => self.negations[row],
            Completed(row) => (self.rows[row] & 1 << (2 * row)) + self.negations[row],
            Sum(adder) => self.sums[adder],
            Carry(adder) => self.carries[adder],
        }
    }
}

/// What the console's product of two significands falls short of `product`, the true one, by.
#[inline(never)]
fn lost_carry(fs: u32, ft: u32, product: u64) -> u64 {
    let tree = Tree::new(fs, ft);
    let carry_in = (tree.word(N(7)) & tree.word(Carry(F))) << 1;
    let resolved = tree.word(Sum(F)) ^ tree.word(Carry(F)) ^ carry_in;
    (u64::from(resolved) ^ product) & 1 << LOWEST_COLUMN
}

/// Multiplies as the console does, which can be one place short of the truncated product.
pub(crate) fn console_product(fs: u32, ft: u32) -> Outcome {
    multiply(fs, ft, |fs, ft, product| {
        // With no bits of ft here, every row that reaches the final adder's lowest column is zero.
        let doubtful = product as u32 & BORROW_PATH == 0 && ft & ((1 << (2 * ROWS)) - 1) != 0;
        if doubtful { lost_carry(fs, ft, product) } else { 0 }
    })
}

/// The true product, truncated.
pub(crate) fn truncated_product(fs: u32, ft: u32) -> Outcome {
    multiply(fs, ft, |_, _, _| 0)
}

fn multiply(fs: u32, ft: u32, shortfall: impl Fn(u32, u32, u64) -> u64) -> Outcome {
    let sign = (fs ^ ft) & SIGN;
    if is_zero(fs) || is_zero(ft) {
        return Outcome::plain(sign);
    }
    let scale = exponent(fs) + exponent(ft) - BIAS - FRACTION_BITS as i32;
    let (fs, ft) = (significand(fs), significand(ft));
    let product = u64::from(fs) * u64::from(ft);
    Outcome::pack(sign, scale, product - shortfall(fs, ft, product))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::{FRACTION, ONE};

    #[test]
    fn the_tree_is_skipped_only_where_it_cannot_matter() {
        let mut short = 0;
        for index in 0..1u32 << 22 {
            let fs = ONE | index.wrapping_mul(0x9E37_79B9) >> 9;
            let ft = ONE | index.wrapping_mul(0x85EB_CA6B) >> 9 << (index % 20) & FRACTION;
            let product = console_product(fs, ft);
            assert_eq!(product, multiply(fs, ft, lost_carry), "{fs:x} {ft:x}");
            short += u32::from(product != truncated_product(fs, ft));
        }
        assert_ne!(short, 0);
    }

    #[test]
    fn the_parts_of_an_input_lie_in_different_columns() {
        for ft in 0..=0xFFFF {
            let tree = Tree::new(significand(ft * 0x9E37), significand(ft));
            for parts in TREE.as_flattened() {
                let ones = parts.iter().map(|&part| tree.input(&[part]).count_ones());
                assert_eq!(ones.sum::<u32>(), tree.input(parts).count_ones(), "{ft:x}");
            }
        }
    }

    #[test]
    fn the_order_of_the_operands_matters() {
        assert_eq!(console_product(ONE, 0x3FFF_FFFF).value, 0x3FFF_FFFE);
        assert_eq!(console_product(0x3FFF_FFFF, ONE).value, 0x3FFF_FFFF);
    }
}
