//! Division and square root. The tables and remainder rules of docs/floats.md spare most results
//! the SRT unit's steps.
//!
//! Recent quotients are not cached, since a miss would cost as much as a hit saves.

use std::hint::select_unpredictable;

use crate::format::{
    BIAS, FRACTION_BITS, Flags, MAX, ONE, Outcome, SIGN, exponent, is_zero, significand,
};
use crate::srt::{self, UNIT};

/// One bit for each value of a float's low bits: whether its result is above the truncated one.
#[derive(Clone, Copy)]
pub(crate) struct Table {
    /// The first entry is in bit 0. The length is a power of two.
    pub bytes: &'static [u8],
}

impl Table {
    /// The bits of a float that choose its entry.
    pub(crate) const fn index_mask(self) -> u32 {
        self.bytes.len() as u32 * u8::BITS - 1
    }

    fn bit(self, float: u32) -> u32 {
        let index = float & self.index_mask();
        u32::from(self.bytes[(index / u8::BITS) as usize] >> (index % u8::BITS) & 1)
    }
}

/// For a dividend that is a power of two, by the divisor's fraction.
pub(crate) static RECIPROCALS: Table =
    Table { bytes: include_bytes!(concat!(env!("OUT_DIR"), "/reciprocals.bin")) };
/// By the operand's fraction and the lowest bit of its exponent.
pub(crate) static ROOTS: Table =
    Table { bytes: include_bytes!(concat!(env!("OUT_DIR"), "/roots.bin")) };

/// The digits do not overshoot a remainder that is below both this and the divisor's fraction.
pub(crate) const SMALL_REMAINDER: u32 = UNIT / 2;

/// `a / b`, where `quotient` divides the significands to 24 places.
pub(crate) fn divide(a: u32, b: u32, quotient: impl Fn(u32, u32) -> u32) -> Outcome {
    let sign = (a ^ b) & SIGN;
    if is_zero(b) {
        let flags = if is_zero(a) { Flags::INVALID } else { Flags::DIVIDE };
        return Outcome { value: sign | MAX, flags };
    }
    if is_zero(a) {
        return Outcome::plain(sign);
    }
    let digits = quotient(significand(a), significand(b));
    // A quotient out of range raises no flag (ps2autotests, cpu/ee_fpu/fcr).
    Outcome::plain(Outcome::pack(sign, exponent(a) - exponent(b) + BIAS - 1, digits.into()).value)
}

/// The console's quotient of two significands, but for any last digit that truncation drops.
pub(crate) fn console_quotient(a: u32, b: u32) -> u32 {
    let n = srt::truncated_quotient(a, b);
    if a == UNIT {
        return n + RECIPROCALS.bit(b);
    }
    settled_quotient(a, b, n).unwrap_or_else(|| srt::guided_quotient(a, b, n))
}

/// Applies the remainder rules to `n`, the truncated quotient, with one branch for all of them.
fn settled_quotient(a: u32, b: u32, n: u32) -> Option<u32> {
    // The page's r′, which fits in the low half. For an odd n, the second rule covers the first.
    let remainder = (a << (FRACTION_BITS + 1)).wrapping_sub((n & !1).wrapping_mul(b));
    let must_be_odd = (a < b) & (remainder >= SMALL_REMAINDER.min(b - UNIT));
    let lowest = u32::from(must_be_odd) * UNIT;
    (remainder.wrapping_sub(lowest) < 2 * b - UNIT - lowest).then_some(n | u32::from(must_be_odd))
}

/// The root of `a`'s magnitude, where `root` gives the significand from `a`.
pub(crate) fn square_root(a: u32, root: impl Fn(u32) -> u32) -> Outcome {
    let flags = if a & SIGN == 0 { Flags::empty() } else { Flags::INVALID };
    if is_zero(a) {
        return Outcome { value: 0, flags };
    }
    // The significand's leading one adds one to the exponent.
    let exponent = (exponent(a) + BIAS) as u32 / 2 - 1;
    Outcome { value: (exponent << FRACTION_BITS) + root(a), flags }
}

/// The significand of the console's root of `a`.
pub(crate) fn console_root(a: u32) -> u32 {
    let n = truncated_root(a);
    // The difference fits in the low half.
    let excess = (n + 1).wrapping_pow(2).wrapping_sub(srt::radicand(a) << FRACTION_BITS);
    // Where the rule allows only n, the entry for 1.0 says so too, and stays in the cache.
    n + ROOTS.bit(select_unpredictable(excess <= UNIT, a, ONE))
}

/// The significand of the true root of `a`, truncated.
pub(crate) fn truncated_root(a: u32) -> u32 {
    srt::truncated_root(srt::radicand(a))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::FRACTION;

    /// Significands that are scattered, short, or close to either end of their range.
    fn pairs() -> impl Iterator<Item = (u32, u32)> {
        let shape = |random: u64, kind: u64| {
            let (bits, width) = ((random >> 41) as u32, (random >> 32) % 23);
            let shapes = [bits, bits, bits, bits << width, bits >> width, !(bits >> width)];
            significand(shapes[kind as usize % shapes.len()])
        };
        (0..1u64 << 21).map(move |index| {
            let a = shape(index.wrapping_mul(0x9E37_79B9_7F4A_7C15), index);
            (a, shape(index.wrapping_mul(0xC2B2_AE3D_27D4_EB4F), index / 6))
        })
    }

    #[test]
    fn shortcuts_to_a_quotient_agree_with_the_circuit() {
        for (a, b) in pairs() {
            let guided = srt::guided_quotient(a, b, srt::truncated_quotient(a, b));
            assert_eq!(guided, srt::quotient(a, b), "{a:x} {b:x}");
            let (a, b) = (ONE | a, ONE | b);
            assert_eq!(divide(a, b, console_quotient), divide(a, b, srt::quotient), "{a:x} {b:x}");
        }
    }

    #[test]
    fn the_rules_settle_most_quotients() {
        let settled = |&(a, b): &_| settled_quotient(a, b, srt::truncated_quotient(a, b)).is_some();
        assert!(pairs().filter(settled).count() > pairs().count() / 2);
    }

    #[test]
    fn every_reciprocal_agrees_with_the_circuit() {
        for b in ONE..=ONE | FRACTION {
            assert_eq!(divide(ONE, b, console_quotient), divide(ONE, b, srt::quotient), "{b:x}");
        }
    }

    #[test]
    fn every_root_agrees_with_the_circuit() {
        for a in 0..2 * UNIT {
            assert_eq!(console_root(a), srt::root(srt::radicand(a)), "{a:x}");
        }
    }

    #[test]
    fn the_circuit_gives_the_consoles_values() {
        let three = 3f32.to_bits();
        let root = square_root(three, |a| srt::root(srt::radicand(a))).value;
        assert_eq!(divide(ONE, three, srt::quotient).value, 0x3EAA_AAAB);
        assert_eq!(divide(three, root, srt::quotient).value, 0x3FDD_B3D7);
    }

    #[test]
    fn negative_zero_has_an_invalid_root() {
        assert_eq!(square_root(SIGN, console_root), Outcome { value: 0, flags: Flags::INVALID });
    }
}
