//! Division and square roots.
//!
//! One radix-2 SRT unit does both. It keeps its remainder in carry-save form, guesses each digit
//! (-1, 0 or 1) from the top few columns, and never corrects the last guess. So a result is the
//! truncated one or the next above, by no rounding rule: 1/3 is 0x3EAAAAAB, and 3/√3 is 0x3FDDB3D7
//! (ps2autotests, vu/lower/efu and cpu/ee_fpu/sqrt). The digit selection is as the PCSX2 project's
//! soft-float research found it.

use crate::format::{
    BIAS, FRACTION_BITS, Flags, MAX, Outcome, SIGN, exponent, is_zero, significand,
};
use crate::multiplier::carry_save;

/// The digits that the unit produces. The first is always 1.
const DIGITS: u32 = 25;

/// The state of the unit between two digits. 1.0 is bit 25.
struct Recurrence {
    sum: u32,
    carry: u32,
    digit: i32,
}

impl Recurrence {
    fn new(remainder: u32) -> Self {
        Self { sum: remainder, carry: 0, digit: 1 }
    }

    /// Takes `digit` times `step` from the remainder, and guesses the next digit.
    #[inline(always)]
    fn advance(&mut self, step: u32) {
        let mask = |condition: bool| u32::from(condition).wrapping_neg();
        let (subtract, add) = (mask(self.digit > 0), mask(self.digit < 0));
        let (sum, carry) =
            carry_save(self.sum, self.carry | subtract & 1, !step & subtract | step & add);
        // After a zero, the guess is made from the remainder as it entered the adders.
        let (seen_sum, seen_carry) =
            if self.digit == 0 { (self.sum, self.carry) } else { (sum, carry) };
        let halves = i32::from(((seen_sum >> 24) as i8).wrapping_add((seen_carry >> 24) as i8));
        let quarter = ((seen_sum | seen_carry) >> 23 & 1) as i32;
        self.digit = i32::from(halves + quarter > 0) - i32::from(halves < -1);
        (self.sum, self.carry) = (sum << 1, carry << 1);
    }
}

/// The console's quotient of two significands, times 2^24.
#[inline(always)]
pub(crate) fn console_quotient(a: u32, b: u32) -> u32 {
    let mut unit = Recurrence::new(a << 2);
    let mut quotient = 0;
    for _ in 0..DIGITS {
        quotient = 2 * quotient + unit.digit;
        unit.advance(b << 2);
    }
    quotient as u32
}

/// The true quotient of two significands times 2^24, truncated.
pub(crate) fn truncated_quotient(a: u32, b: u32) -> u32 {
    ((u64::from(a) << (DIGITS - 1)) / u64::from(b)) as u32
}

/// The console's root of a number from 1 to 4, both with 23 bits of fraction.
#[inline(always)]
pub(crate) fn console_root(radicand: u32) -> u32 {
    let mut unit = Recurrence::new(radicand << 1);
    let mut root = 0;
    for column in (0..DIGITS).rev() {
        // (root + 2d)² - root² = 4d(root + d)
        let half_digit = unit.digit << column;
        unit.advance((root + half_digit) as u32);
        root += 2 * half_digit;
    }
    root as u32 >> 2
}

/// The true root of a number from 1 to 4, truncated.
pub(crate) fn truncated_root(radicand: u32) -> u32 {
    (u64::from(radicand) << FRACTION_BITS).isqrt() as u32
}

/// Divides, with `quotient` for the significands. The unit reports neither overflow nor underflow
/// (cpu/ee_fpu/fcr).
pub(crate) fn divide(a: u32, b: u32, quotient: impl Fn(u32, u32) -> u32) -> Outcome {
    let sign = (a ^ b) & SIGN;
    match (is_zero(a), is_zero(b)) {
        (true, true) => Outcome { value: sign | MAX, flags: Flags::INVALID },
        (false, true) => Outcome { value: sign | MAX, flags: Flags::DIVIDE },
        (true, false) => Outcome::plain(sign),
        (false, false) => {
            let digits = quotient(significand(a), significand(b));
            Outcome::plain(
                Outcome::pack(sign, exponent(a) - exponent(b) + BIAS - 1, digits.into()).value,
            )
        }
    }
}

/// The root of `a`'s magnitude, with `root` for the significand.
pub(crate) fn square_root(a: u32, root: impl Fn(u32) -> u32) -> Outcome {
    let flags = if a & SIGN == 0 { Flags::empty() } else { Flags::INVALID };
    if is_zero(a) {
        return Outcome { value: 0, flags };
    }
    let doubled = exponent(a) + BIAS;
    let digits = root(significand(a) << (doubled & 1));
    Outcome { value: Outcome::pack(0, doubled / 2, digits.into()).value, flags }
}
