//! The radix-2 SRT unit of docs/floats.md, on significands.
//!
//! build.rs includes this file too, so it uses nothing else of the crate.

use std::hint::select_unpredictable;
use std::ops::Range;

/// 1.0 as a significand.
pub(crate) const UNIT: u32 = 1 << 23;
/// The steps that choose a digit. The first digit is always +1.
const STEPS: u32 = 24;
/// The remainder's columns below the binary point.
const POINT: u32 = 25;
/// From a significand to the remainder's columns.
const ALIGNMENT: u32 = POINT - UNIT.ilog2();
/// The column of weight ¼, the lowest that the selection sees.
const QUARTER: u32 = POINT - 2;

/// The next digit, by the short adder's sum and by whether either word has a one in [`QUARTER`].
const SELECTION: [[i32; 2]; 4] = [
    [-1, -1], // -1 or less
    [0, 0],   // -½
    [0, 1],   // 0
    [1, 1],   // ½ or more
];
/// The sum of the first row, in halves.
const LOWEST_SUM: i32 = -2;

/// The estimates that select a digit of 0.
const ZERO_BAND: Range<i32> = {
    const fn first_with(digit: i32) -> i32 {
        let mut index = 0;
        while SELECTION.as_flattened()[index] != digit {
            index += 1;
        }
        (2 * LOWEST_SUM + index as i32) << QUARTER
    }
    first_with(0)..first_with(1)
};

/// The partial remainder.
#[derive(Clone, Copy)]
struct Remainder {
    sum: u32,
    carry: u32,
}

impl Remainder {
    /// One row of full adders. `subtracts` goes in the carry word's free column.
    fn add(self, third: u32, subtracts: bool) -> Self {
        let (sum, carry) = (self.sum, self.carry | u32::from(subtracts));
        Self { sum: sum ^ carry ^ third, carry: (sum & carry | (sum ^ carry) & third) << 1 }
    }

    fn doubled(self) -> Self {
        Self { sum: self.sum << 1, carry: self.carry << 1 }
    }

    /// The short adder's sum, and below it the or of the two words.
    fn estimate(self) -> i32 {
        let summed = u32::MAX << (QUARTER + 1);
        (self.carry | self.sum & !summed).wrapping_add(self.sum & summed) as i32
    }

    fn digit(self) -> i32 {
        let (estimate, last_row) = (self.estimate(), SELECTION.len() as i32 - 1);
        let row = ((estimate >> (QUARTER + 1)) - LOWEST_SUM).clamp(0, last_row);
        SELECTION[row as usize][(estimate >> QUARTER & 1) as usize]
    }
}

/// Sums the digits, in units of the last. `term` gets the sum of the earlier digits and the step's
/// weighted digit, in the remainder's columns.
fn run(start: u32, term: impl Fn(i32, i32) -> i32) -> u32 {
    let (mut remainder, mut digit, mut total) = (Remainder { sum: start, carry: 0 }, 1, 0);
    for step in 0..STEPS {
        let weighted = digit << (POINT - step);
        let term = term(total, weighted) as u32;
        let third = select_unpredictable(digit > 0, !term, term & (digit >> 1) as u32);
        let outputs = remainder.add(third, digit > 0);
        total += weighted;
        digit = select_unpredictable(digit == 0, remainder, outputs).digit();
        remainder = outputs.doubled();
    }
    ((total >> (POINT - STEPS)) + digit) as u32
}

/// The sum of the digits of `a / b`, which is [`truncated_quotient`] or one more.
#[cfg_attr(not(test), allow(dead_code, reason = "build.rs makes a table with it"))]
pub(crate) fn quotient(a: u32, b: u32) -> u32 {
    run(a << ALIGNMENT, |_, _| (b << ALIGNMENT) as i32)
}

/// The root of a [`radicand`] as a significand, which is [`truncated_root`] or one more.
#[cfg_attr(not(test), allow(dead_code, reason = "build.rs makes a table with it"))]
pub(crate) fn root(x: u32) -> u32 {
    run(x << (ALIGNMENT - 1), |total, weighted| total + weighted / 2) >> 1
}

/// As [`quotient`], but sooner, given `n`, the [`truncated_quotient`].
///
/// A digit other than 0 has the remainder's sign, and makes the sum so far odd. That sum is a
/// prefix of `n` or one more, so `n` has the next remainder's sign already. This leaves only
/// whether each digit is 0, and a step works out both cases before it knows.
pub(crate) fn guided_quotient(a: u32, b: u32, n: u32) -> u32 {
    let place_in_band = |words: Remainder| words.estimate().wrapping_sub(ZERO_BAND.start) as u32;
    let band = ZERO_BAND.len() as u32;
    let term = b << ALIGNMENT;
    let (mut sum, mut carry, mut third, mut place) = (a << ALIGNMENT, 0, !term, band);
    for step in 0..STEPS {
        let (half_sum, half_carry) = (sum ^ carry, sum & carry);
        // The lowest column holds two ones in a subtraction, and otherwise none.
        let subtracts = third & 1;
        let (full_sum, full_carry) =
            (half_sum ^ (third - subtracts), half_carry | subtracts | half_sum & third);
        let inputs = place_in_band(Remainder { sum, carry });
        let outputs = place_in_band(Remainder { sum: full_sum, carry: full_carry << 1 });
        let next_third = select_unpredictable(n >> (STEPS - step) & 1 != 0, !term, term);

        let zero = place < band;
        place = select_unpredictable(zero, inputs, outputs);
        third = select_unpredictable(zero, third, next_third);
        sum = select_unpredictable(zero, half_sum, full_sum) << 1;
        carry = select_unpredictable(zero, half_carry, full_carry) << 2;
    }
    // The sum is above n if it leaves a negative remainder.
    select_unpredictable(place < band, n + (!third & 1), n | 1)
}

/// ⌊2²⁴·a/b⌋, for two significands.
pub(crate) fn truncated_quotient(a: u32, b: u32) -> u32 {
    ((u64::from(a) << STEPS) / u64::from(b)) as u32
}

/// A float's significand, doubled if its power of two is odd. Only the low 24 bits count.
pub(crate) fn radicand(float: u32) -> u32 {
    (float & (UNIT - 1) | UNIT) << u32::from(float & UNIT == 0)
}

/// ⌊√(2²³·x)⌋, for a [`radicand`].
pub(crate) fn truncated_root(x: u32) -> u32 {
    // The product is exact, and no rounding mode can take its root across an integer.
    (f64::from(x) * f64::from(UNIT)).sqrt() as u32
}
