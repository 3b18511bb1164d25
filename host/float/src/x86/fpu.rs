//! Whole FPU instructions, for the EE's recompiler.

use dynasmrt::x64::Rq;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};

use super::arithmetic::Job;
use super::constants::constants_address;
use super::emitter::{Assembler, Emitter, Xmm};
use super::{FIRST_FREE, RESULT};
use crate::mode::{Arithmetic, Mode};

/// An FPU operation. Those with one operand take fs, but for the root, which takes ft.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FpuOp {
    /// `fs + ft`.
    Add,
    /// `fs - ft`.
    Sub,
    /// `fs * ft`.
    Mul,
    /// `acc + fs * ft`.
    Madd,
    /// `acc - fs * ft`.
    Msub,
    /// `fs / ft`.
    Div,
    /// `sqrt(ft)`.
    Sqrt,
    /// `fs / sqrt(ft)`.
    Rsqrt,
    /// The greater of fs and ft.
    Max,
    /// The lesser of fs and ft.
    Min,
    /// fs as an integer.
    ToInt,
    /// fs as a float.
    FromInt,
}

/// Where an instruction's registers are, as byte offsets from a general register.
#[derive(Clone, Copy, Debug)]
pub struct FpuOperands {
    /// The general register, which is not rax, rcx or rdx.
    pub base: u8,
    /// The destination, which may be any of the others.
    pub fd: i32,
    /// The first operand.
    pub fs: i32,
    /// The second operand.
    pub ft: i32,
    /// The accumulator.
    pub acc: i32,
}

impl<'a> Emitter<'a> {
    /// An emitter for code that keeps no register for the constants. It loads rdx with them.
    pub fn with_constants_in_rdx(asm: &'a mut Assembler) -> Self {
        dynasm!(asm; .arch x64; mov rdx, QWORD constants_address() as i64);
        Self { asm, constants: Rq::RDX as u8 }
    }
}

/// Generates an instruction's common case, in which it raises no flag. Otherwise the code jumps to
/// `slow`, having stored nothing. It changes rax, rcx, rdx and xmm0 to xmm7.
pub fn emit_fpu(asm: &mut Assembler, op: FpuOp, mode: Mode, at: FpuOperands, slow: DynamicLabel) {
    let [fs, ft, acc] = [0, 1, 2].map(|index| Xmm(FIRST_FREE + index));
    let mut load = |to: Xmm, offset: i32| dynasm!(asm; .arch x64; vmovd Rx(to.0), DWORD [Rq(at.base) + offset]);
    load(fs, at.fs);
    load(ft, at.ft);
    if matches!(op, FpuOp::Madd | FpuOp::Msub) {
        load(acc, at.acc);
    }
    let mut emitter = Emitter::with_constants_in_rdx(asm);
    let job = |operation| Job {
        operation,
        mode,
        fs,
        ft,
        acc,
        lanes: 1,
        ft_is_one: false,
        watch_underflow: true,
        slow,
    };
    let mut repair = None;
    match op {
        FpuOp::Add => repair = emitter.arithmetic(job(Arithmetic::Add)),
        FpuOp::Sub => repair = emitter.arithmetic(job(Arithmetic::Sub)),
        FpuOp::Mul => repair = emitter.arithmetic(job(Arithmetic::Mul)),
        FpuOp::Madd => repair = emitter.arithmetic(job(Arithmetic::Madd)),
        FpuOp::Msub => repair = emitter.arithmetic(job(Arithmetic::Msub)),
        FpuOp::Div => emitter.quotient(mode, fs, ft, slow),
        FpuOp::Sqrt => emitter.root(mode, ft, slow),
        FpuOp::Rsqrt => {
            emitter.root(mode, ft, slow);
            emitter.quotient(mode, fs, RESULT, slow);
        }
        FpuOp::Max => emitter.max(fs, ft),
        FpuOp::Min => emitter.min(fs, ft),
        FpuOp::ToInt => emitter.float_to_int(fs, 0),
        FpuOp::FromInt => emitter.int_to_float(fs, 0),
    }
    dynasm!(emitter.asm; .arch x64; vmovd DWORD [Rq(at.base) + at.fd], Rx(RESULT.0));
    if let Some(repair) = repair {
        let done = emitter.asm.new_dynamic_label();
        dynasm!(emitter.asm; .arch x64; jmp =>done);
        emitter.repair(repair);
        dynasm!(emitter.asm; .arch x64; =>done);
    }
}
