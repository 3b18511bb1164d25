//! The FPU's instructions. Its registers stay in memory, and its arithmetic is `float`'s.

use std::mem::offset_of;

use dynasmrt::DynasmApi;
use float::x86::{FpuOp, FpuOperands, emit_fpu};

use super::scalars::{Source, Width};
use super::{Emitter, RAX, RBP, RCX};
use crate::Registers;
use crate::decode::{Instruction, Op};

const ACC: i32 = offset_of!(Registers, fpu.acc) as i32;
const ACC_OVERFLOWED: i32 = offset_of!(Registers, fpu.acc_overflowed) as i32;
const RANGE_FLAGS: i32 = offset_of!(Registers, fpu.range) as i32;
const DIVISION_FLAGS: i32 = offset_of!(Registers, fpu.division) as i32;
pub(super) const CONDITION: i32 = offset_of!(Registers, fpu.condition) as i32;
const SIGN: i32 = i32::MIN;
const EXPONENT: i32 = 0x7F80_0000;

/// An FPU register's offset from rbp.
pub(super) fn fpr(register: usize) -> i32 {
    (offset_of!(Registers, fpu.fpr) + register * size_of::<u32>()) as i32
}

impl Emitter<'_> {
    /// Returns false, having done nothing, if the instruction is left to the interpreter.
    pub(super) fn cop1(&mut self, instruction: Instruction) -> bool {
        use Op::*;
        let (from, fd) = (fpr(instruction.fs()), fpr(instruction.fd()));
        let to_accumulator = &[RANGE_FLAGS, ACC_OVERFLOWED];
        match instruction.op {
            Mfc1 => {
                let host = self.target(instruction.rt());
                x64!(self.asm; mov Rd(host), [rbp + from]);
                self.set_word(instruction.rt(), host, 0);
            }
            Mtc1 => {
                let host = self.in_register(Source::Register(instruction.rt()), Width::Word, RAX);
                x64!(self.asm; mov [rbp + from], Rd(host));
            }
            MovS => x64!(self.asm; mov eax, [rbp + from]; mov [rbp + fd], eax),
            AbsS => {
                x64!(self.asm; mov eax, [rbp + from]; and eax, !SIGN; mov [rbp + fd], eax; mov BYTE [rbp + RANGE_FLAGS], 0)
            }
            NegS => {
                x64!(self.asm; mov eax, [rbp + from]; xor eax, SIGN; mov [rbp + fd], eax; mov BYTE [rbp + RANGE_FLAGS], 0)
            }
            AddS => self.float(instruction, FpuOp::Add, fd, &[RANGE_FLAGS]),
            SubS => self.float(instruction, FpuOp::Sub, fd, &[RANGE_FLAGS]),
            MulS => self.float(instruction, FpuOp::Mul, fd, &[RANGE_FLAGS]),
            MaddS => self.float(instruction, FpuOp::Madd, fd, &[RANGE_FLAGS]),
            MsubS => self.float(instruction, FpuOp::Msub, fd, &[RANGE_FLAGS]),
            MaxS => self.float(instruction, FpuOp::Max, fd, &[RANGE_FLAGS]),
            MinS => self.float(instruction, FpuOp::Min, fd, &[RANGE_FLAGS]),
            AddaS => self.float(instruction, FpuOp::Add, ACC, to_accumulator),
            SubaS => self.float(instruction, FpuOp::Sub, ACC, to_accumulator),
            MulaS => self.float(instruction, FpuOp::Mul, ACC, to_accumulator),
            MaddaS => self.float(instruction, FpuOp::Madd, ACC, to_accumulator),
            MsubaS => self.float(instruction, FpuOp::Msub, ACC, to_accumulator),
            DivS => self.float(instruction, FpuOp::Div, fd, &[DIVISION_FLAGS]),
            SqrtS => self.float(instruction, FpuOp::Sqrt, fd, &[DIVISION_FLAGS]),
            RsqrtS => self.float(instruction, FpuOp::Rsqrt, fd, &[DIVISION_FLAGS]),
            CvtWS => self.float(instruction, FpuOp::ToInt, fd, &[]),
            CvtSW => self.float(instruction, FpuOp::FromInt, fd, &[]),
            CFalseS => x64!(self.asm; mov BYTE [rbp + CONDITION], 0),
            CEqS | CLtS | CLeS => self.compare_floats(instruction),
            _ => return false,
        }
        true
    }

    /// `cleared` are the flags that the operation resets when, as usual, it raises none.
    fn float(&mut self, instruction: Instruction, op: FpuOp, fd: i32, cleared: &[i32]) {
        let slow = self.slow_path(instruction);
        let operands = FpuOperands {
            base: RBP,
            fd,
            fs: fpr(instruction.fs()),
            ft: fpr(instruction.ft()),
            acc: ACC,
        };
        emit_fpu(&mut self.asm, op, self.outside.fpu, operands, slow);
        for &flags in cleared {
            x64!(self.asm; mov BYTE [rbp + flags], 0);
        }
    }

    /// The host would take the largest numbers for NaNs, so each operand becomes an integer of the
    /// same rank, with denormals as zero.
    fn compare_floats(&mut self, instruction: Instruction) {
        for (rank, register) in [(RAX, instruction.fs()), (RCX, instruction.ft())] {
            x64!(self.asm
                ; mov Rd(rank), [rbp + fpr(register)]
                ; xor edx, edx
                ; test Rd(rank), EXPONENT
                ; cmovz Rd(rank), edx
                ; sub edx, Rd(rank)
                ; xor edx, SIGN
                ; test Rd(rank), Rd(rank)
                ; cmovs Rd(rank), edx);
        }
        x64!(self.asm; cmp eax, ecx);
        match instruction.op {
            Op::CEqS => x64!(self.asm; sete BYTE [rbp + CONDITION]),
            Op::CLtS => x64!(self.asm; setl BYTE [rbp + CONDITION]),
            _ => x64!(self.asm; setle BYTE [rbp + CONDITION]),
        }
    }
}
