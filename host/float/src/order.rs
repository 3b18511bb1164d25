//! Comparisons.

use std::cmp::Ordering;

use crate::format::{SIGN, is_zero};

/// Orders bit patterns as sign and magnitude, with -0 below +0.
fn rank(a: u32) -> i32 {
    (if a & SIGN == 0 { a } else { a ^ !SIGN }) as i32
}

/// The greater bit pattern. Denormals are compared and passed through unchanged.
pub fn max(a: u32, b: u32) -> u32 {
    std::cmp::max_by_key(a, b, |&value| rank(value))
}

/// The lesser bit pattern. Denormals are compared and passed through unchanged.
pub fn min(a: u32, b: u32) -> u32 {
    std::cmp::min_by_key(a, b, |&value| rank(value))
}

/// Compares as the FPU's conditions do: all zeros and denormals are equal.
pub fn compare(a: u32, b: u32) -> Ordering {
    let key = |value| if is_zero(value) { 0 } else { rank(value) };
    key(a).cmp(&key(b))
}
