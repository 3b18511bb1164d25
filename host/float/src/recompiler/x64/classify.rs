//! Comparisons, conversions and flags. None of them has a slow case.

use super::RESULT;
use super::constants::Constant;
use super::emitter::{Emitter, Xmm};

const A: Xmm = Xmm(1);
const B: Xmm = Xmm(2);

/// The factors that move a number up and down by the console's fixed-point formats.
fn scales(fraction_bits: u8) -> Option<(Constant, Constant)> {
    match fraction_bits {
        4 => Some((Constant::Up4, Constant::Down4)),
        12 => Some((Constant::Up12, Constant::Down12)),
        15 => Some((Constant::Up15, Constant::Down15)),
        _ => None,
    }
}

impl Emitter<'_> {
    /// As [`max`](crate::max).
    pub fn max(&mut self, a: Xmm, b: Xmm) {
        self.extremes(a, b);
        self.select(RESULT, A, B, RESULT);
    }

    /// As [`min`](crate::min).
    pub fn min(&mut self, a: Xmm, b: Xmm) {
        self.extremes(a, b);
        self.select(RESULT, B, A, RESULT);
    }

    /// Integer order is float order, but reversed where both operands are negative.
    fn extremes(&mut self, a: Xmm, b: Xmm) {
        self.vpmaxsd(A, a, b);
        self.vpminsd(B, a, b);
        self.vpand(RESULT, a, b);
    }

    /// As [`abs`](crate::abs).
    pub fn abs(&mut self, a: Xmm) {
        self.vpand(RESULT, a, self.constant(Constant::Magnitude));
    }

    /// As [`to_int`](crate::to_int), with 0, 4, 12 or 15 fraction bits.
    pub fn float_to_int(&mut self, mut a: Xmm, fraction_bits: u8) {
        if let Some((up, _)) = scales(fraction_bits) {
            self.vmulps(RESULT, a, self.constant(up));
            a = RESULT;
        }
        // The host answers every overflow with the most negative integer.
        self.vpcmpgtd(A, a, self.constant(Constant::LargestInteger));
        self.vcvttps2dq(RESULT, a);
        self.vpxor(RESULT, RESULT, A);
    }

    /// As [`from_int`](crate::from_int), with 0, 4, 12 or 15 fraction bits.
    pub fn int_to_float(&mut self, a: Xmm, fraction_bits: u8) {
        self.vcvtdq2ps(RESULT, a);
        if let Some((_, down)) = scales(fraction_bits) {
            self.vmulps(RESULT, RESULT, self.constant(down));
        }
    }

    /// Puts the zero and sign flags of [`RESULT`], which is kept, into eax as the MAC register has them.
    /// A wide vector's second set goes in the high half, here and in [`Self::clip_flags`].
    pub fn mac_flags(&mut self) {
        self.vpaddd(A, RESULT, RESULT);
        self.vpcmpeqd(A, A, self.constant(Constant::Zero));
        self.gather_signs(A, RESULT, Constant::MacOrder);
    }

    /// Puts into eax the six clip flags of `point` against the magnitude of `limit`.
    pub fn clip_flags(&mut self, point: Xmm, limit: Xmm) {
        // Magnitudes are ordered as integers. Raising the bound to the largest denormal keeps all
        // that counts as zero within it.
        self.vpand(B, limit, self.constant(Constant::Magnitude));
        self.vpmaxsd(B, B, self.constant(Constant::Fraction));
        // A negative number is a negative integer, so each comparison sees only its own side.
        self.vpxor(A, point, self.constant(Constant::Sign));
        self.vpcmpgtd(A, A, B);
        self.vpcmpgtd(B, point, B);
        self.gather_signs(B, A, Constant::ClipOrder);
    }

    fn gather_signs(&mut self, first: Xmm, second: Xmm, order: Constant) {
        self.vpackssdw(A, first, second);
        self.vpshufb(A, A, self.constant(order));
        self.vpmovmskb(A);
    }
}
