//! Addition and multiplication.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};

use super::RESULT;
use super::constants::Constant;
use super::emitter::{Emitter, Xmm};
use super::model::Question;
use crate::format::FRACTION_BITS;
use crate::mode::{Arithmetic, Mode};
use crate::multiplier::BORROW_PATH;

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
    /// Gather the exponents in this register, for one [`Emitter::check_range`] after many jobs,
    /// in place of looking for an overflow now. It does not go with `watch_underflow`.
    pub highest: Option<Xmm>,
    /// Where to go when the result would be wrong.
    pub slow: DynamicLabel,
}

/// Code that an operation seldom needs. Pass it to [`Emitter::repair`] somewhere out of the way.
#[must_use]
#[derive(Debug)]
pub struct Repair {
    job: Job,
    entry: DynamicLabel,
    resume: DynamicLabel,
    wide: bool,
    doubt: Doubt,
}

/// What a [`Repair`] has to settle.
#[derive(Debug)]
enum Doubt {
    /// The last bit of a product, in the lanes that are set in [`A`].
    LastBit,
    /// The whole operation.
    Everything,
}

impl Emitter<'_> {
    /// Generates `job`.
    pub fn arithmetic(&mut self, job: Job) -> Option<Repair> {
        match (job.mode, job.operation) {
            (Mode::Fast, _) => self.host_arithmetic(job),
            (Mode::Exact, Arithmetic::Add | Arithmetic::Sub) => {
                self.vpand(EXPONENTS, job.ft, self.exponents_of(job.lanes));
                self.console_sum(job.fs, job.ft, job);
            }
            (Mode::Exact, Arithmetic::Madd | Arithmetic::Msub) if job.ft_is_one => {
                self.vpand(EXPONENTS, job.fs, self.exponents_of(job.lanes));
                self.console_sum(job.acc, job.fs, job);
            }
            (Mode::Exact, _) => {
                let repair = self.console_product(job);
                if job.operation.accumulates() {
                    self.console_sum(job.acc, RESULT, job);
                } else if let Some(highest) = job.highest {
                    self.gather(highest);
                } else {
                    self.vpaddd(A, EXPONENTS, self.constant(Constant::ExponentTwo));
                    self.jump_if_any(A, job.lanes, job.slow);
                }
                return repair;
            }
        }
        None
    }

    /// Jumps to `slow` if any job that gathered in `highest`, which started as zero, went wrong.
    pub fn check_range(&mut self, highest: Xmm, slow: DynamicLabel) {
        self.vpaddd(A, highest, self.constant(Constant::ExponentTwo));
        self.jump_if_any(A, 0b1111, slow);
    }

    /// Always wide, as a narrow instruction would clear the half that it does not use. That half
    /// of [`EXPONENTS`] is then zero.
    fn gather(&mut self, highest: Xmm) {
        Emitter { asm: self.asm, constants: self.constants, wide: true }
            .vpmaxud(highest, highest, EXPONENTS);
    }

    /// Generates `job` for the first lane alone. One lane is cheaper to check in general registers,
    /// which leave a zero or any other unusual result to the [`Repair`].
    pub fn scalar_arithmetic(&mut self, job: Job) -> Option<Repair> {
        if job.mode == Mode::Fast {
            return self.arithmetic(job);
        }
        let repair = self.new_repair(job, Doubt::Everything);
        let (mut first, mut second) = (job.fs, job.ft);
        if !matches!(job.operation, Arithmetic::Add | Arithmetic::Sub) {
            self.vmulps(RESULT, job.fs, job.ft);
            dynasm!(self.asm; .arch x64
                ; vmovd eax, Rx(job.fs.0)
                ; vmovd ecx, Rx(job.ft.0)
                ; imul eax, ecx
                // All ones for a short multiplier.
                ; cmp cx, 1
                ; sbb ecx, ecx
                ; or eax, ecx
                ; test eax, BORROW_PATH as i32
                ; jz =>repair.entry
            );
            self.jump_unless_ordinary(repair.entry);
            (first, second) = (job.acc, RESULT);
        }
        if job.operation != Arithmetic::Mul {
            self.vpand(EXPONENTS, second, self.constant(Constant::Exponent));
            self.aligned_sum(first, second, job);
            self.jump_unless_ordinary(repair.entry);
        }
        dynasm!(self.asm; .arch x64; =>repair.resume);
        Some(repair)
    }

    /// Whatever the host gets wrong, it makes a zero, a NaN or a number at the top of its range.
    /// This jumps if the first lane of [`RESULT`] is one of those.
    pub(super) fn jump_unless_ordinary(&mut self, target: DynamicLabel) {
        // Doubling drops the sign, and leaves the exponent in the top byte.
        const EXPONENT_ONE: i32 = 1 << (FRACTION_BITS + 1);
        dynasm!(self.asm; .arch x64
            ; vmovd eax, Rx(RESULT.0)
            ; lea eax, [rax + rax - EXPONENT_ONE]
            ; cmp eax, EXPONENT_ONE.wrapping_mul(253)
            ; jae =>target
        );
    }

    fn new_repair(&mut self, job: Job, doubt: Doubt) -> Repair {
        let (entry, resume) = (self.asm.new_dynamic_label(), self.asm.new_dynamic_label());
        Repair { job, entry, resume, wide: self.wide, doubt }
    }

    /// Brings a vector into the host's range.
    pub(super) fn clamp(&mut self, to: Xmm, from: Xmm) {
        self.vpminsd(to, from, self.constant(Constant::HostMax));
        self.vpminud(to, to, self.constant(Constant::NegativeHostMax));
    }

    /// Leaves in [`RESULT`] what is nearly always close to an operation's result.
    pub fn estimate(&mut self, operation: Arithmetic, fs: Xmm, ft: Xmm, acc: Xmm) {
        match operation {
            Arithmetic::Add => self.vaddps(RESULT, fs, ft),
            Arithmetic::Sub => self.vsubps(RESULT, fs, ft),
            _ => self.vmulps(RESULT, fs, ft),
        }
        match operation {
            Arithmetic::Madd => self.vaddps(RESULT, acc, RESULT),
            Arithmetic::Msub => self.vsubps(RESULT, acc, RESULT),
            _ => {}
        }
    }

    /// Rounding toward zero never makes an infinity, so results, the accumulator among them, need
    /// no clamping.
    fn host_arithmetic(&mut self, job: Job) {
        self.clamp(A, job.fs);
        self.clamp(B, job.ft);
        self.estimate(job.operation, A, B, job.acc);
    }

    /// Clears the bits of the smaller operand that the console's adder would lose, after which the
    /// host's sum is the console's. [`EXPONENTS`] holds those of `second`, and then the greater.
    fn aligned_sum(&mut self, first: Xmm, mut second: Xmm, job: Job) {
        if matches!(job.operation, Arithmetic::Sub | Arithmetic::Msub) {
            self.vpxor(RESULT, second, self.constant(Constant::Sign));
            second = RESULT;
        }
        let (distance, small, large) = (B, C, RESULT);
        self.vpand(A, first, self.exponents_of(job.lanes));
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
    }

    /// As [`Self::aligned_sum`], unless that could raise a flag.
    fn console_sum(&mut self, first: Xmm, second: Xmm, job: Job) {
        self.aligned_sum(first, second, job);
        if let Some(highest) = job.highest {
            return self.gather(highest);
        }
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
        self.vpand(EXPONENTS, RESULT, self.exponents_of(job.lanes));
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
        // Zero products and short multipliers are common, and never wrong. This is 0 for them, else 1.
        self.vpminuw(B, job.ft, self.constant(Constant::One));
        self.vpminud(B, B, EXPONENTS);
        self.vpcmpgtd(A, B, A);
        let repair = self.new_repair(job, Doubt::LastBit);
        self.jump_if_any(A, job.lanes, repair.entry);
        dynasm!(self.asm; .arch x64; =>repair.resume);
        Some(repair)
    }

    /// Generates what `repair` stands for.
    pub fn repair(&mut self, Repair { job, entry, resume, wide, doubt }: Repair) {
        let mut emitter = Emitter { asm: self.asm, constants: self.constants, wide };
        dynasm!(emitter.asm; .arch x64; =>entry);
        match doubt {
            Doubt::LastBit => emitter.repair_last_bit(job, resume),
            Doubt::Everything => {
                let further = emitter.arithmetic(job);
                dynasm!(emitter.asm; .arch x64; jmp =>resume);
                further.into_iter().for_each(|repair| emitter.repair(repair));
            }
        }
    }

    fn repair_last_bit(&mut self, job: Job, resume: DynamicLabel) {
        let (general, settled) = (self.asm.new_dynamic_label(), self.asm.new_dynamic_label());
        self.repair_short(job, general);
        dynasm!(self.asm; .arch x64; =>settled);
        self.vpand(EXPONENTS, RESULT, self.exponents_of(job.lanes));
        dynasm!(self.asm; .arch x64; jmp =>resume; =>general);
        self.negative_lanes(A, job.lanes);
        self.ask_model(Question::Product, [job.fs, job.ft], job.slow);
        dynasm!(self.asm; .arch x64; jmp =>settled);
    }

    /// A product whose fs is short, such as 1.0, is doubtful every time. The Booth rows are then
    /// all zeros or all ones, and the carry is lost if one of the five lowest digits is negative,
    /// or just one of digits 5 and 7.
    fn repair_short(&mut self, job: Job, general: DynamicLabel) {
        let (doubtful, zero) = (A, self.constant(Constant::Zero));
        self.vpslld(B, job.fs, u32::BITS - INEXACT_BITS);
        self.vpcmpeqd(B, B, zero);
        // At the lowest exponent, borrowing could underflow.
        self.vpcmpgtd(C, EXPONENTS, self.constant(Constant::ExponentOne));
        self.vpand(B, B, C);
        self.vpandn(B, B, doubtful);
        self.jump_if_any(B, job.lanes, general);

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
    }
}
