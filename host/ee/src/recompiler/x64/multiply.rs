//! The two multiply and divide pipelines. HI and LO stay in memory.

use std::mem::offset_of;

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::emitter::Emitter;
use super::host_registers::{RAX, RCX};
use super::scalars::{Source, Width};
use crate::Registers;
use crate::decode::{Instruction, Op};
use crate::recompiler::analysis::ValueInfo;

pub(super) const HI: i32 = offset_of!(Registers, hi) as i32;
pub(super) const LO: i32 = offset_of!(Registers, lo) as i32;

impl Emitter<'_> {
    /// Returns false, having done nothing, if the instruction is not one of these.
    pub(super) fn multiply(&mut self, instruction: Instruction) -> bool {
        use Op::*;
        let half = 8 * instruction.pipeline() as i32;
        let (op, hi, lo) = (instruction.op, HI + half, LO + half);
        match op {
            Mult | Mult1 | Multu | Multu1 | Madd | Madd1 | Maddu | Maddu1 => {
                self.product(instruction, matches!(op, Mult | Mult1 | Madd | Madd1));
                if matches!(op, Madd | Madd1 | Maddu | Maddu1) {
                    x64!(self.asm; mov edx, [rbp + hi]; mov ecx, [rbp + lo]; shl rdx, 32; add rax, rcx; add rax, rdx);
                }
                x64!(self.asm; movsxd rcx, eax; sar rax, 32; mov [rbp + lo], rcx; mov [rbp + hi], rax);
                self.set_double(instruction.rd(), RCX, ValueInfo::WORD);
            }
            Div | Div1 | Divu | Divu1 => {
                self.quotient(instruction, matches!(op, Div | Div1));
                x64!(self.asm; cdqe; movsxd rdx, edx; mov [rbp + lo], rax; mov [rbp + hi], rdx);
            }
            Mfhi | Mfhi1 | Mflo | Mflo1 => {
                let host = self.destination(instruction.rd());
                x64!(self.asm; mov Rq(host), [rbp + if matches!(op, Mfhi | Mfhi1) { hi } else { lo }]);
                self.set_double(instruction.rd(), host, ValueInfo::UNKNOWN);
            }
            Mthi | Mthi1 | Mtlo | Mtlo1 => {
                let host = self.in_register(Source::Register(instruction.rs()), Width::Double, RAX);
                x64!(self.asm; mov [rbp + if matches!(op, Mthi | Mthi1) { hi } else { lo }], Rq(host));
            }
            _ => return false,
        }
        true
    }

    /// Leaves the product in rax.
    fn product(&mut self, instruction: Instruction, signed: bool) {
        for (scratch, register) in [(RAX, instruction.rs()), (RCX, instruction.rt())] {
            let source = Source::Register(register);
            if signed {
                let host = self.in_register(source, Width::Word, scratch);
                x64!(self.asm; movsxd Rq(scratch), Rd(host));
            } else {
                self.load_word(scratch, source);
            }
        }
        x64!(self.asm; imul rax, rcx);
    }

    /// Leaves the quotient in eax and the remainder in edx. The divisors that could make the host
    /// trap, 0 and -1, go to the interpreter.
    fn quotient(&mut self, instruction: Instruction, signed: bool) {
        let slow = self.slow_path(instruction);
        self.load_word(RAX, Source::Register(instruction.rs()));
        self.load_word(RCX, Source::Register(instruction.rt()));
        if signed {
            x64!(self.asm; lea edx, [rcx + 1]; cmp edx, 1; jbe =>slow; cdq; idiv ecx);
        } else {
            x64!(self.asm; test ecx, ecx; jz =>slow; xor edx, edx; div ecx);
        }
    }
}
