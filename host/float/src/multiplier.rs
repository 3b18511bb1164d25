//! Multiplication.
//!
//! The console recodes `ft` into radix-4 Booth digits and sums the rows in a tree of carry-save
//! adders whose last stage has no columns below bit 15. A carry out of those columns is lost, which
//! now and then leaves the product one place short: 1.0 × 0x3FFFFFFF is 0x3FFFFFFE, though not with
//! the operands swapped (ps2autotests, cpu/ee_fpu/muldiv). The tree's wiring is as the PCSX2
//! project's soft-float research found it.

use crate::format::{BIAS, FRACTION, FRACTION_BITS, Outcome, SIGN, exponent, is_zero, significand};

/// The lowest column that the final adder has.
const LOWEST_COLUMN: u32 = 1 << 15;
/// A lost carry reaches the result only when these bits of the true product are all zero.
pub(crate) const BORROW_PATH: u32 = FRACTION & !(LOWEST_COLUMN - 1);

/// Multiplies as the console does.
pub(crate) fn console_product(fs: u32, ft: u32) -> Outcome {
    product(fs, ft, |a, b| {
        let whole = u64::from(a) * u64::from(b);
        let short = whole as u32 & BORROW_PATH == 0 && tree_sum(a, b) & LOWEST_COLUMN != 0;
        whole - if short { u64::from(LOWEST_COLUMN) } else { 0 }
    })
}

/// The true product, truncated.
pub(crate) fn truncated_product(fs: u32, ft: u32) -> Outcome {
    product(fs, ft, |a, b| u64::from(a) * u64::from(b))
}

fn product(fs: u32, ft: u32, multiply: impl Fn(u32, u32) -> u64) -> Outcome {
    let sign = (fs ^ ft) & SIGN;
    if is_zero(fs) || is_zero(ft) {
        return Outcome::plain(sign);
    }
    let scale = exponent(fs) + exponent(ft) - BIAS - FRACTION_BITS as i32;
    Outcome::pack(sign, scale, multiply(significand(fs), significand(ft)))
}

/// One Booth row. A negative row is a ones' complement and a `one` that completes it.
#[derive(Clone, Copy)]
struct Row {
    bits: u32,
    one: u32,
}

impl Row {
    fn new(a: u32, b: u32, index: usize) -> Self {
        const DIGITS: [i32; 8] = [0, 1, 1, 2, -2, -1, -1, 0];
        let column = 2 * index;
        let digit = DIGITS[(b << 1 >> column) as usize & 7];
        let multiple = a * digit.unsigned_abs();
        let negative = u32::from(digit < 0);
        Self { bits: (multiple ^ negative.wrapping_neg()) << column, one: negative << column }
    }
}

/// A row of full adders: the sums and the carries.
fn carry_save(a: u32, b: u32, c: u32) -> (u32, u32) {
    (a ^ b ^ c, (a & b | c & (a | b)) << 1)
}

/// What the tree makes of the eight rows that reach [`LOWEST_COLUMN`]; only that bit is meaningful.
fn tree_sum(a: u32, b: u32) -> u32 {
    let rows: [Row; 8] = std::array::from_fn(|index| Row::new(a, b, index));
    let from_column = |bits: u32, column: u32| bits >> column << column;

    let (sum, carry) = carry_save(rows[1].bits, rows[2].bits, rows[3].bits);
    let (low_sum, low_carry) = carry_save(rows[0].bits, sum, carry);

    // Row 5's two lowest bits skip their adder and use inputs that are free one level on.
    let (sum, carry) =
        carry_save(from_column(rows[4].bits, 11), from_column(rows[5].bits, 12), rows[6].bits);
    let carry = carry | rows[6].one | rows[5].bits & 1 << 11;
    let last_row = rows[7].bits | ((rows[5].bits & 1 << 10) + rows[5].one);
    let (high_sum, high_carry) = carry_save(last_row, sum, carry);

    let (sum, carry) = carry_save(low_carry, high_sum, high_carry);
    let (sum, carry) = carry_save(low_sum, sum, carry);
    sum ^ carry.wrapping_add(rows[7].one)
}
