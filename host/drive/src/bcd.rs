//! Binary-coded decimal, in which the drive gives times and track numbers.

/// `value` is below 100.
pub fn to_bcd(value: u8) -> u8 {
    ((value / 10) << 4) | (value % 10)
}

pub fn from_bcd(bcd: u8) -> u8 {
    (bcd >> 4) * 10 + (bcd & 0xF)
}
