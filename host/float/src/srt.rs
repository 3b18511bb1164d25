//! The digit recurrence behind division and square roots.
//!
//! One radix-2 SRT unit does both. It keeps its remainder in carry-save form, guesses each digit
//! (-1, 0 or 1) from the top few columns, and never corrects the last guess. So a result is the
//! truncated one or the next above, by no rounding rule: 1/3 is 0x3EAAAAAB, and 3/√3 is 0x3FDDB3D7
//! (ps2autotests, vu/lower/efu and cpu/ee_fpu/sqrt). The digit selection is as the PCSX2 project's
//! soft-float research found it.
//!
//! The build script includes this file, so it stands alone.

use std::hint::select_unpredictable;

/// The digits that the unit produces. The first is always 1.
pub(crate) const DIGITS: u32 = 25;
/// 1.0 as a significand.
pub(crate) const UNIT: u32 = 1 << 23;
/// One half, in a remainder as the digit is chosen. Columns below it are not added up.
const HALF: i32 = 1 << 24;

/// The unit between two digits. Each step waits for the one before, so its code avoids branches
/// and keeps that chain short.
pub(crate) struct Recurrence {
    sum: u32,
    carry: u32,
    /// The digit is 1.
    pub plus: bool,
    /// The digit is -1.
    pub minus: bool,
}

impl Recurrence {
    /// About to take its first digit from an even `remainder`.
    pub(crate) fn new(remainder: u32) -> Self {
        Self { sum: remainder, carry: 0, plus: true, minus: false }
    }

    /// Takes the digit times an even `step` from the remainder, and guesses the next digit.
    #[inline(always)]
    pub(crate) fn advance(&mut self, step: u32) {
        let addend =
            select_unpredictable(self.plus, !step, step & u32::from(self.minus).wrapping_neg());
        // A row of full adders, with a carry into the lowest that completes a subtraction.
        let either = self.sum ^ self.carry;
        let sum = (either ^ addend) & !1;
        let carry = (self.sum & self.carry | (either | 1) & addend) << 1;
        // After a zero, the guess is made from the remainder as it entered the adders.
        let seen_sum = select_unpredictable(addend == 0, self.sum, sum) as i32;
        let seen_carry = select_unpredictable(addend == 0, self.carry, carry) as i32;
        let estimate = (seen_sum & -HALF).wrapping_add(seen_carry);
        // A quarter in either of the two is enough for a 1.
        self.plus = estimate >= !seen_sum & (HALF / 2);
        self.minus = estimate.wrapping_add(HALF) < 0;
        (self.sum, self.carry) = (sum << 1, carry << 1);
    }
}

/// By how much the unit's quotient of two significands exceeds the `truncated` one. The last digit
/// tells, since it alone decides whether the quotient is odd.
pub(crate) fn quotient_excess(dividend: u32, divisor: u32, truncated: u32) -> u32 {
    let mut unit = Recurrence::new(dividend << 2);
    for _ in 1..DIGITS {
        unit.advance(divisor << 2);
    }
    u32::from(unit.plus | unit.minus) ^ truncated & 1
}

/// The true quotient of two significands times 2^24, truncated.
pub(crate) fn truncated_quotient(dividend: u32, divisor: u32) -> u32 {
    ((u64::from(dividend) << (DIGITS - 1)) / u64::from(divisor)) as u32
}

/// A float's significand, doubled if its power of two is odd. The low 24 bits decide both.
pub(crate) fn radicand(float: u32) -> u32 {
    (float % UNIT + UNIT) << u32::from(float & UNIT == 0)
}

/// The true root of a [`radicand`], truncated. A double has the bits for that in any rounding mode.
pub(crate) fn truncated_root(radicand: u32) -> u32 {
    (f64::from(radicand) * f64::from(UNIT)).sqrt() as u32
}
