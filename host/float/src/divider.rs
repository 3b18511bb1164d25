//! Division and square roots.
//!
//! A result is the truncated one or the next above, and in general only the long recurrence in
//! [`srt`] can say which. For roots and for reciprocals, which every perspective division is, the
//! answers are few enough for the build script to tabulate.

use crate::format::{BIAS, Flags, MAX, Outcome, SIGN, exponent, is_zero, significand};
use crate::srt::{self, DIGITS, UNIT, truncated_quotient};

/// A bit for each fraction: by how much its reciprocal exceeds the truncated one.
pub(crate) static RECIPROCALS: [u8; UNIT as usize / 8] =
    *include_bytes!(concat!(env!("OUT_DIR"), "/reciprocals"));
/// The same for the square root, by a float's low 24 bits.
pub(crate) static ROOTS: [u8; 2 * UNIT as usize / 8] =
    *include_bytes!(concat!(env!("OUT_DIR"), "/roots"));

/// Looks up as many of `operand`'s low bits as the table has room for.
fn excess<const BYTES: usize>(table: &[u8; BYTES], operand: u32) -> u32 {
    u32::from(table[operand as usize / 8 % BYTES] >> (operand % 8) & 1)
}

/// The console's quotient of two significands, times 2^24.
pub(crate) fn console_quotient(a: u32, b: u32) -> u32 {
    let truncated = truncated_quotient(a, b);
    if a == UNIT {
        return truncated + excess(&RECIPROCALS, b);
    }
    let remainder = (a << (DIGITS - 1)).wrapping_sub(truncated.wrapping_mul(b));
    // The estimate that picks a digit is never far enough out to overshoot a remainder this small.
    let small = remainder < (b - UNIT).min(UNIT / 2);
    // The last digit is taken from this, or from twice the divisor less. It is a 0 only if that is
    // within one of zero, so otherwise the quotient is odd.
    let before_last = remainder + (truncated & 1) * b;
    let odd = (before_last >= UNIT) & (before_last < 2 * b - UNIT);
    // A quotient of 1 or more has a digit too many, and an excess in that one alone is dropped.
    let harmless = (a >= b) & (truncated & 1 == 0);
    if small | odd | harmless {
        return truncated | u32::from(odd);
    }
    truncated + srt::quotient_excess(a, b, truncated)
}

/// The significand of the console's root of `a`.
pub(crate) fn console_root(a: u32) -> u32 {
    truncated_root(a) + excess(&ROOTS, a)
}

/// The significand of the true root of `a`, truncated.
pub(crate) fn truncated_root(a: u32) -> u32 {
    srt::truncated_root(srt::radicand(a))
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
    Outcome { value: Outcome::pack(0, (exponent(a) + BIAS) / 2, root(a).into()).value, flags }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn significands() -> impl Strategy<Value = u32> {
        prop_oneof![
            UNIT..2 * UNIT,
            UNIT..UNIT + 64,
            2 * UNIT - 64..2 * UNIT,
            (256..512u32).prop_map(|top| top << 15)
        ]
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(4000))]

        #[test]
        fn shortcuts_give_the_quotient_of_the_recurrence(a in significands(), b in significands()) {
            for a in [a, UNIT] {
                let truncated = truncated_quotient(a, b);
                let kept = |digits: u32| Outcome::pack(0, BIAS, digits.into());
                prop_assert_eq!(kept(console_quotient(a, b)), kept(truncated + srt::quotient_excess(a, b, truncated)));
            }
        }
    }
}
