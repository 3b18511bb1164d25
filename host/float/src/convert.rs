//! Conversions between floats and fixed-point integers. Both truncate.

use crate::format::{BIAS, FRACTION_BITS, MAX, Outcome, SIGN, exponent, significand};

/// Converts to a signed integer with `fraction_bits` below the point, saturating.
pub fn to_int(a: u32, fraction_bits: u32) -> u32 {
    let negative = a & SIGN != 0;
    let magnitude = match exponent(a) - BIAS + fraction_bits as i32 {
        ..0 => 0,
        31.. => return if negative { SIGN } else { MAX },
        power => (u64::from(significand(a)) << power >> FRACTION_BITS) as u32,
    };
    if negative { magnitude.wrapping_neg() } else { magnitude }
}

/// Converts from a signed integer with `fraction_bits` below the point.
pub fn from_int(a: u32, fraction_bits: u32) -> u32 {
    if a == 0 {
        return 0;
    }
    let scale = BIAS + FRACTION_BITS as i32 - fraction_bits as i32;
    Outcome::pack(a & SIGN, scale, (a as i32).unsigned_abs().into()).value
}
