//! The digit recurrence behind division and square roots.
//!
//! One radix-2 SRT unit does both. It keeps its remainder in carry-save form, guesses each digit
//! (-1, 0 or 1) from the top few columns, and never corrects the last guess. So a result is the
//! truncated one or the next above, by no rounding rule: 1/3 is 0x3EAAAAAB, and 3/√3 is 0x3FDDB3D7
//! (ps2autotests, vu/lower/efu and cpu/ee_fpu/sqrt). The digit selection is as the PCSX2 project's
//! soft-float research found it.
//!
//! The functions take several operands at once, in a form that the compiler vectorises. The build
//! script includes this file, so it stands alone.

/// The digits that the unit produces. The first is always 1.
pub(crate) const DIGITS: u32 = 25;
/// 1.0 as a significand.
pub(crate) const UNIT: u32 = 1 << 23;
/// One half, in a remainder as the digit is chosen. Columns below it are not added up.
const HALF: i32 = 1 << 24;

/// A row of full adders: the sums and the carries.
pub(crate) fn carry_save(a: u32, b: u32, c: u32) -> (u32, u32) {
    (a ^ b ^ c, (a & b | c & (a | b)) << 1)
}

/// The state of `N` units between two digits. A digit is two masks, of which one at most is set.
pub(crate) struct Units<const N: usize> {
    sum: [u32; N],
    carry: [u32; N],
    plus: [u32; N],
    minus: [u32; N],
}

impl<const N: usize> Units<N> {
    /// Units about to take their first digit.
    pub(crate) fn new(remainders: [u32; N]) -> Self {
        Self { sum: remainders, carry: [0; N], plus: [u32::MAX; N], minus: [0; N] }
    }

    /// The digit times `weight`.
    #[inline(always)]
    pub(crate) fn digit(&self, unit: usize, weight: u32) -> u32 {
        (weight & self.plus[unit]).wrapping_sub(weight & self.minus[unit])
    }

    /// Takes the digit times `step` from the remainder, and guesses the next digit.
    #[inline(always)]
    pub(crate) fn advance(&mut self, unit: usize, step: u32) {
        let (old_sum, old_carry, plus, minus) =
            (self.sum[unit], self.carry[unit], self.plus[unit], self.minus[unit]);
        let (sum, carry) = carry_save(old_sum, old_carry | plus & 1, !step & plus | step & minus);
        let estimate = |sum: u32, carry: u32| {
            ((sum as i32 & -HALF).wrapping_add(carry as i32)) | sum as i32 & (HALF - 1)
        };
        // After a zero, the guess is made from the remainder as it entered the adders.
        let seen =
            if plus | minus == 0 { estimate(old_sum, old_carry) } else { estimate(sum, carry) };
        self.plus[unit] = u32::from(seen >= HALF / 2).wrapping_neg();
        self.minus[unit] = u32::from(seen < -HALF).wrapping_neg();
        (self.sum[unit], self.carry[unit]) = (sum << 1, carry << 1);
    }
}

/// The quotients of significands, times 2^24.
pub(crate) fn quotients<const N: usize>(dividend: u32, divisors: [u32; N]) -> [u32; N] {
    let mut units = Units::new([dividend << 2; N]);
    let mut quotients = [0u32; N];
    for _ in 0..DIGITS {
        for unit in 0..N {
            quotients[unit] = (quotients[unit] << 1).wrapping_add(units.digit(unit, 1));
            units.advance(unit, divisors[unit] << 2);
        }
    }
    quotients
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
