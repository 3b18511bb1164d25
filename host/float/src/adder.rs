//! Addition.

use crate::format::{Outcome, SIGN, abs, exponent, is_zero, significand};

/// Adds as the console does. Aligning the smaller operand keeps one guard bit and forgets the rest,
/// so a difference can be one place larger than IEEE truncation makes it.
pub(crate) fn console_sum(a: u32, b: u32) -> Outcome {
    sum::<1>(a, b, |significand, distance| significand >> distance)
}

/// The true sum, truncated.
pub(crate) fn truncated_sum(a: u32, b: u32) -> Outcome {
    sum::<32>(a, b, |significand, distance| (significand >> distance).max(1))
}

fn sum<const GUARD_BITS: u32>(a: u32, b: u32, align: impl Fn(u64, u32) -> u64) -> Outcome {
    let (large, small) = if abs(a) >= abs(b) { (a, b) } else { (b, a) };
    if is_zero(small) {
        return Outcome::plain(if is_zero(large) { a & b & SIGN } else { large });
    }
    let widen = |value| u64::from(significand(value)) << GUARD_BITS;
    let distance = (exponent(large) - exponent(small)) as u32;
    let aligned = align(widen(small), distance.min(u64::BITS - 1));
    let total = if (a ^ b) & SIGN == 0 { widen(large) + aligned } else { widen(large) - aligned };
    if total == 0 {
        return Outcome::plain(0);
    }
    Outcome::pack(large & SIGN, exponent(large) - GUARD_BITS as i32, total)
}
