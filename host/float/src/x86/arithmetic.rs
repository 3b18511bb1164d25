//! Addition and multiplication.

use dynasmrt::{DynamicLabel, DynasmLabelApi, dynasm};

use super::RESULT;
use super::constants::Constant;
use super::emitter::{Emitter, Xmm};
use crate::format::FRACTION_BITS;
use crate::mode::{Arithmetic, Mode};

/// Holds the exponent fields of [`RESULT`] between the steps of an operation.
const EXPONENTS: Xmm = Xmm(1);
const A: Xmm = Xmm(2);
const B: Xmm = Xmm(3);
const C: Xmm = Xmm(4);

/// The multiplier loses no carry when these low bits of ft are zero.
const INEXACT_BITS: u32 = 16;

/// An operation of the multiply-add unit, to be generated.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    /// Which operation.
    pub operation: Arithmetic,
    /// Which arithmetic.
    pub mode: Mode,
    /// The first operand.
    pub fs: Xmm,
    /// The second operand.
    pub ft: Xmm,
    /// The accumulator, for the operations that read it.
    pub acc: Xmm,
    /// The lanes whose results are wanted, the first in bit 0.
    pub lanes: u8,
    /// Every wanted lane of ft is known to be 1.0.
    pub ft_is_one: bool,
    /// Take an underflow to `slow` too. Its value is right without this, but its flag goes unseen.
    pub watch_underflow: bool,
    /// Where to go when the result would be wrong. An overflow always goes there.
    pub slow: DynamicLabel,
}

/// Code that a multiplication seldom needs. Pass it to [`Emitter::repair`] somewhere out of the way.
#[must_use]
#[derive(Debug)]
pub struct Repair {
    job: Job,
    entry: DynamicLabel,
    resume: DynamicLabel,
}

impl Emitter<'_> {
    /// Generates `job`.
    pub fn arithmetic(&mut self, job: Job) -> Option<Repair> {
        match (job.mode, job.operation) {
            (Mode::Fast, _) => self.host_arithmetic(job),
            (Mode::Exact, Arithmetic::Add | Arithmetic::Sub) => {
                self.vpand(EXPONENTS, job.ft, self.constant(Constant::Exponent));
                self.console_sum(job.fs, job.ft, job);
            }
            (Mode::Exact, _) => {
                let repair = self.console_product(job);
                if job.operation.accumulates() {
                    self.console_sum(job.acc, RESULT, job);
                } else {
                    self.vpaddd(A, EXPONENTS, self.constant(Constant::ExponentTwo));
                    self.jump_if_any(A, job.lanes, job.slow);
                }
                return repair;
            }
        }
        None
    }

    /// Brings a vector into the host's range.
    pub(super) fn clamp(&mut self, to: Xmm, from: Xmm) {
        self.vpminsd(to, from, self.constant(Constant::HostMax));
        self.vpminud(to, to, self.constant(Constant::NegativeHostMax));
    }

    /// Rounding toward zero never makes an infinity, so results, the accumulator among them, need
    /// no clamping.
    fn host_arithmetic(&mut self, job: Job) {
        self.clamp(A, job.fs);
        self.clamp(B, job.ft);
        match job.operation {
            Arithmetic::Add => self.vaddps(RESULT, A, B),
            Arithmetic::Sub => self.vsubps(RESULT, A, B),
            _ => self.vmulps(RESULT, A, B),
        }
        match job.operation {
            Arithmetic::Madd => self.vaddps(RESULT, job.acc, RESULT),
            Arithmetic::Msub => self.vsubps(RESULT, job.acc, RESULT),
            _ => {}
        }
    }

    /// Clears the bits of the smaller operand that the console's adder would lose, after which the
    /// host's sum is the console's. [`EXPONENTS`] holds those of `second`.
    fn console_sum(&mut self, first: Xmm, mut second: Xmm, job: Job) {
        if matches!(job.operation, Arithmetic::Sub | Arithmetic::Msub) {
            self.vpxor(RESULT, second, self.constant(Constant::Sign));
            second = RESULT;
        }
        let (distance, small, large) = (B, C, RESULT);
        self.vpand(A, first, self.constant(Constant::Exponent));
        self.vpsubd(distance, A, EXPONENTS);
        self.select(small, second, first, distance);
        self.select(large, first, second, distance);
        self.vpmaxud(EXPONENTS, EXPONENTS, A);
        self.vpabsd(distance, distance);
        self.vpsrld(distance, distance, FRACTION_BITS);
        self.load(A, self.constant(Constant::Alignment));
        self.vpsllvd(A, A, distance);
        self.vpsrad(A, A, 8);
        self.vpand(small, small, A);
        self.vaddps(RESULT, large, small);

        self.vpaddd(A, EXPONENTS, self.constant(Constant::ExponentTwo));
        if job.watch_underflow {
            self.vpsubd(B, EXPONENTS, self.constant(Constant::SafeExponent));
            self.vpsignd(B, B, EXPONENTS);
            self.vpor(A, A, B);
        }
        self.jump_if_any(A, job.lanes, job.slow);
    }

    /// The host's product is the console's unless a lost carry can borrow from it.
    fn console_product(&mut self, job: Job) -> Option<Repair> {
        self.vmulps(RESULT, job.fs, job.ft);
        self.vpand(EXPONENTS, RESULT, self.constant(Constant::Exponent));
        if job.ft_is_one {
            return None;
        }
        if job.watch_underflow {
            self.vpand(A, job.fs, self.constant(Constant::Exponent));
            self.vpand(B, job.ft, self.constant(Constant::Exponent));
            self.vpminud(A, A, B);
            self.vpcmpeqd(B, EXPONENTS, self.constant(Constant::Zero));
            self.vpsignd(B, B, A);
            self.jump_if_any(B, job.lanes, job.slow);
        }
        // The low bits of a product depend only on the operands' low bits, so exponents do no harm.
        self.vpmulld(A, job.fs, job.ft);
        self.vpand(A, A, self.constant(Constant::BorrowPath));
        self.vpcmpeqd(A, A, self.constant(Constant::Zero));
        // Zero products and short multipliers are common, and never wrong.
        self.vpslld(B, job.ft, u32::BITS - INEXACT_BITS);
        self.vpminud(B, B, EXPONENTS);
        self.vpsignd(A, A, B);
        let repair = Repair {
            job,
            entry: self.asm.new_dynamic_label(),
            resume: self.asm.new_dynamic_label(),
        };
        self.jump_if_any(A, job.lanes, repair.entry);
        dynasm!(self.asm; .arch x64; =>repair.resume);
        Some(repair)
    }

    /// Settles the doubtful lanes of a product whose fs is short, such as 1.0, which would otherwise
    /// go the slow way every time. The Booth rows are then all zeros or all ones, and the carry is
    /// lost if one of the five lowest digits is negative, or just one of digits 5 and 7.
    pub fn repair(&mut self, Repair { job, entry, resume }: Repair) {
        dynasm!(self.asm; .arch x64; =>entry);
        let (doubtful, zero) = (A, self.constant(Constant::Zero));
        self.vpslld(B, job.fs, u32::BITS - INEXACT_BITS);
        self.vpcmpeqd(B, B, zero);
        // At the lowest exponent, borrowing could underflow.
        self.vpcmpgtd(C, EXPONENTS, self.constant(Constant::ExponentOne));
        self.vpand(B, B, C);
        self.vpandn(B, B, doubtful);
        self.jump_if_any(B, job.lanes, job.slow);

        // Digit 7 is negative if bits 15 to 13 are 100, 101 or 110. Digit 5's sign is bit 11.
        self.vpaddd(B, job.ft, job.ft);
        self.vpand(B, B, job.ft);
        self.vpaddd(B, B, B);
        self.vpandn(B, B, job.ft);
        self.vpslld(C, job.ft, 15 - 11);
        self.vpxor(B, B, C);
        self.vpslld(B, B, 31 - 15);
        self.vpand(C, job.ft, self.constant(Constant::LowDigitSigns));
        self.vpcmpgtd(C, C, zero);
        self.vpor(B, B, C);
        self.vpand(doubtful, doubtful, B);

        // A product of 2 or more drops bit 23 as well, which stops the borrow if it is set. The
        // exponents' lowest bits tell such a product: their sum is even.
        self.vpor(B, job.fs, self.constant(Constant::ExponentOne));
        self.vpmulld(B, B, job.ft);
        self.vpxor(C, job.fs, job.ft);
        self.vpxor(C, C, RESULT);
        self.vpandn(B, C, B);
        self.vpslld(B, B, 31 - FRACTION_BITS);
        self.vpandn(doubtful, B, doubtful);

        self.vpsrld(doubtful, doubtful, 31);
        self.vpsubd(RESULT, RESULT, doubtful);
        self.vpand(EXPONENTS, RESULT, self.constant(Constant::Exponent));
        dynasm!(self.asm; .arch x64; jmp =>resume);
    }
}
