//! The FPU's instructions. The code for its arithmetic comes from the `float` crate.

use std::mem::offset_of;

use dynasmrt::{DynasmApi, DynasmLabelApi};
use float::Arithmetic;
use float::recompiler::x64::{FIRST_FREE, Job, RESULT, Xmm};

use super::cold::Cold;
use super::emitter::Emitter;
use super::exit::FloatRegister;
use super::floats::offset;
use super::host_registers::RAX;
use super::scalars::{Source, Width};
use super::vectors::simd;
use crate::Registers;
use crate::decode::{Instruction, Op};

const ACC_OVERFLOWED: i32 = offset_of!(Registers, fpu.acc_overflowed) as i32;
const O_U_FLAGS: i32 = offset_of!(Registers, fpu.o_u) as i32;
const I_D_FLAGS: i32 = offset_of!(Registers, fpu.i_d) as i32;
pub(super) const C_FLAG: i32 = offset_of!(Registers, fpu.c) as i32;

impl Emitter<'_> {
    /// Returns false, having done nothing, if the instruction is left to the interpreter.
    ///
    /// Whatever would raise a flag takes the slow path, so here flags are only cleared.
    pub(super) fn cop1(&mut self, instruction: Instruction) -> bool {
        use Op::*;
        let (fd, accumulator) = (FloatRegister::new(instruction.fd()), FloatRegister::Accumulator);
        match instruction.op {
            Mfc1 => self.move_from_fpu(instruction),
            Mtc1 => {
                let host = self.in_register(Source::Register(instruction.rt()), Width::Word, RAX);
                x64!(self.asm; vmovd xmm0, Rd(host));
                self.set_float(FloatRegister::new(instruction.fs()), 0);
            }
            MovS => {
                let from = self.first_operand(instruction);
                self.set_float(fd, from.0);
            }
            AddS => self.multiply_add(instruction, Arithmetic::Add, fd),
            SubS => self.multiply_add(instruction, Arithmetic::Sub, fd),
            MulS => self.multiply_add(instruction, Arithmetic::Mul, fd),
            MaddS => self.multiply_add(instruction, Arithmetic::Madd, fd),
            MsubS => self.multiply_add(instruction, Arithmetic::Msub, fd),
            AddaS => self.multiply_add(instruction, Arithmetic::Add, accumulator),
            SubaS => self.multiply_add(instruction, Arithmetic::Sub, accumulator),
            MulaS => self.multiply_add(instruction, Arithmetic::Mul, accumulator),
            MaddaS => self.multiply_add(instruction, Arithmetic::Madd, accumulator),
            MsubaS => self.multiply_add(instruction, Arithmetic::Msub, accumulator),
            DivS | SqrtS | RsqrtS => self.divide(instruction, fd),
            AbsS | NegS | MaxS | MinS | CvtWS | CvtSW => self.flagless(instruction, fd),
            CFalseS => self.clear(C_FLAG),
            CEqS | CLtS | CLeS => self.compare_floats(instruction),
            _ => return false,
        }
        true
    }

    fn move_from_fpu(&mut self, instruction: Instruction) {
        let (host, register) =
            (self.destination(instruction.rt()), FloatRegister::new(instruction.fs()));
        match self.float_copy(register) {
            Some(copy) => x64!(self.asm; vmovd Rd(host), Rx(copy)),
            None => x64!(self.asm; mov Rd(host), [rbp + offset(register)]),
        }
        self.set_word(instruction.rt(), host, 0);
    }

    fn multiply_add(&mut self, instruction: Instruction, operation: Arithmetic, to: FloatRegister) {
        let (slow, mode) = (self.slow_path(instruction), self.env.fpu);
        let (fs, ft) = (self.first_operand(instruction), self.second_operand(instruction));
        let acc = if operation.accumulates() {
            Xmm(self.float(FloatRegister::Accumulator, FIRST_FREE + 2))
        } else {
            fs
        };
        let job = Job {
            operation,
            mode,
            fs,
            ft,
            acc,
            lanes: 1,
            ft_is_one: false,
            watch_underflow: true,
            highest: None,
            slow,
        };
        let repair = self.float_unit().scalar_arithmetic(job);
        self.cold.extend(repair.map(Cold::Arithmetic));
        self.set_float(to, RESULT.0);
        self.clear(O_U_FLAGS);
        if to == FloatRegister::Accumulator {
            self.clear(ACC_OVERFLOWED);
        }
    }

    fn divide(&mut self, instruction: Instruction, to: FloatRegister) {
        let (slow, mode) = (self.slow_path(instruction), self.env.fpu);
        let (dividend, mut divisor) =
            (self.first_operand(instruction), self.second_operand(instruction));
        let mut unit = self.float_unit();
        if instruction.op != Op::DivS {
            unit.root(mode, divisor, slow);
            divisor = RESULT;
        }
        if instruction.op != Op::SqrtS {
            unit.quotient(mode, dividend, divisor, slow);
        }
        self.set_float(to, RESULT.0);
        self.clear(I_D_FLAGS);
    }

    /// The operations that raise no flag, and so have no slow path.
    fn flagless(&mut self, instruction: Instruction, to: FloatRegister) {
        let a = self.first_operand(instruction);
        match instruction.op {
            Op::CvtWS => self.float_unit().float_to_int(a, 0),
            Op::CvtSW => self.float_unit().int_to_float(a, 0),
            Op::AbsS => self.float_unit().abs(a),
            Op::NegS => {
                self.constant(RESULT.0, [float::SIGN; 4]);
                simd!(self.asm; vpxor RESULT.0, RESULT.0, a.0);
            }
            op => {
                let b = self.second_operand(instruction);
                if op == Op::MaxS {
                    self.float_unit().max(a, b)
                } else {
                    self.float_unit().min(a, b)
                }
            }
        }
        self.set_float(to, RESULT.0);
        if !matches!(instruction.op, Op::CvtWS | Op::CvtSW) {
            self.clear(O_U_FLAGS);
        }
    }

    /// The host orders everything as the console does, but for the numbers that it takes for NaNs.
    fn compare_floats(&mut self, instruction: Instruction) {
        let slow = self.slow_path(instruction);
        let (a, b) = (self.first_operand(instruction), self.second_operand(instruction));
        x64!(self.asm; vucomiss Rx(a.0), Rx(b.0); jp =>slow);
        match instruction.op {
            Op::CEqS => x64!(self.asm; sete BYTE [rbp + C_FLAG]),
            Op::CLtS => x64!(self.asm; setb BYTE [rbp + C_FLAG]),
            _ => x64!(self.asm; setbe BYTE [rbp + C_FLAG]),
        }
    }

    fn first_operand(&mut self, instruction: Instruction) -> Xmm {
        Xmm(self.float(FloatRegister::new(instruction.fs()), FIRST_FREE))
    }

    fn second_operand(&mut self, instruction: Instruction) -> Xmm {
        Xmm(self.float(FloatRegister::new(instruction.ft()), FIRST_FREE + 1))
    }

    fn float_unit(&mut self) -> float::recompiler::x64::Emitter<'_> {
        float::recompiler::x64::Emitter::with_constants_in_rdx(&mut self.asm)
    }

    fn clear(&mut self, flags: i32) {
        x64!(self.asm; mov BYTE [rbp + flags], 0);
    }
}
