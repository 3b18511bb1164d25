//! Integer arithmetic, shifts and traps.

use std::mem::offset_of;

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::branch::HostCondition;
use super::emitter::Emitter;
use super::host_registers::{RAX, RCX, RDX};
use super::scalars::{Operand, Source, Width, with_operand};
use crate::decode::{Instruction, Op};
use crate::recompiler::analysis::ValueInfo;
use crate::{Registers, reg};

pub(super) const SA: i32 = offset_of!(Registers, sa) as i32;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Alu {
    Add,
    Sub,
    And,
    Or,
    Xor,
}

impl Alu {
    fn apply(self, a: i64, b: i64) -> i64 {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shift {
    Left,
    Right,
    RightSigned,
}

impl Emitter<'_> {
    /// Returns false, having done nothing, if the instruction is not one of these.
    pub(super) fn integer(&mut self, instruction: Instruction) -> bool {
        use Op::*;
        use Width::{Double, Word};
        let (rs, rt) = (Source::Register(instruction.rs()), Source::Register(instruction.rt()));
        let (signed, unsigned) = (
            Source::Constant(instruction.signed()),
            Source::Constant(instruction.unsigned() as i32),
        );
        let (to_rt, to_rd, shift) = (instruction.rt(), instruction.rd(), instruction.shift() as u8);
        match instruction.op {
            Sync | Cache | Pref => {}
            Sll if to_rd == reg::ZERO => {}
            Lui => self.set_constant(to_rt, instruction.signed() << 16),
            Addiu => self.arithmetic(Alu::Add, Word, to_rt, rs, signed),
            Daddiu => self.arithmetic(Alu::Add, Double, to_rt, rs, signed),
            Addu => self.arithmetic(Alu::Add, Word, to_rd, rs, rt),
            Daddu => self.arithmetic(Alu::Add, Double, to_rd, rs, rt),
            Subu => self.arithmetic(Alu::Sub, Word, to_rd, rs, rt),
            Dsubu => self.arithmetic(Alu::Sub, Double, to_rd, rs, rt),
            Addi => self.with_overflow_check(instruction, Alu::Add, Word, to_rt, signed),
            Daddi => self.with_overflow_check(instruction, Alu::Add, Double, to_rt, signed),
            Add => self.with_overflow_check(instruction, Alu::Add, Word, to_rd, rt),
            Dadd => self.with_overflow_check(instruction, Alu::Add, Double, to_rd, rt),
            Sub => self.with_overflow_check(instruction, Alu::Sub, Word, to_rd, rt),
            Dsub => self.with_overflow_check(instruction, Alu::Sub, Double, to_rd, rt),
            Andi => self.mask(to_rt, rs, instruction.unsigned() as i32),
            Ori => self.logic(Alu::Or, to_rt, rs, unsigned),
            Xori => self.logic(Alu::Xor, to_rt, rs, unsigned),
            And => self.logic(Alu::And, to_rd, rs, rt),
            Or => self.logic(Alu::Or, to_rd, rs, rt),
            Xor => self.logic(Alu::Xor, to_rd, rs, rt),
            Nor => {
                self.logic(Alu::Or, to_rd, rs, rt);
                self.logic(Alu::Xor, to_rd, Source::Register(to_rd), Source::Constant(-1));
            }
            Slt | Sltu => self.set_if_less(instruction.op == Slt, to_rd, rs, rt),
            Slti | Sltiu => self.set_if_less(instruction.op == Slti, to_rt, rs, signed),
            Movz | Movn => self.conditional_move(instruction.op == Movz, to_rd, rs, rt),

            Sll => self.shift(Shift::Left, Word, to_rd, rt, shift),
            Srl => self.shift(Shift::Right, Word, to_rd, rt, shift),
            Sra => self.shift(Shift::RightSigned, Word, to_rd, rt, shift),
            Dsll => self.shift(Shift::Left, Double, to_rd, rt, shift),
            Dsrl => self.shift(Shift::Right, Double, to_rd, rt, shift),
            Dsra => self.shift(Shift::RightSigned, Double, to_rd, rt, shift),
            Dsll32 => self.shift(Shift::Left, Double, to_rd, rt, shift + 32),
            Dsrl32 => self.shift(Shift::Right, Double, to_rd, rt, shift + 32),
            Dsra32 => self.shift(Shift::RightSigned, Double, to_rd, rt, shift + 32),
            Sllv => self.shift_by(Shift::Left, Word, to_rd, rt, rs),
            Srlv => self.shift_by(Shift::Right, Word, to_rd, rt, rs),
            Srav => self.shift_by(Shift::RightSigned, Word, to_rd, rt, rs),
            Dsllv => self.shift_by(Shift::Left, Double, to_rd, rt, rs),
            Dsrlv => self.shift_by(Shift::Right, Double, to_rd, rt, rs),
            Dsrav => self.shift_by(Shift::RightSigned, Double, to_rd, rt, rs),

            Teq => self.trap_if(instruction, HostCondition::Equal, rt),
            Tne => self.trap_if(instruction, HostCondition::NotEqual, rt),
            Tlt => self.trap_if(instruction, HostCondition::Less, rt),
            Tge => self.trap_if(instruction, HostCondition::NotLess, rt),
            Tltu => self.trap_if(instruction, HostCondition::Below, rt),
            Tgeu => self.trap_if(instruction, HostCondition::NotBelow, rt),

            Plzcw => self.count_sign_bits(to_rd, rs),
            Mtsa => self.set_shift_amount(rs, 0, 1),
            Mtsab => self.set_shift_amount(rs, instruction.signed(), 1),
            Mtsah => self.set_shift_amount(rs, instruction.signed(), 2),
            Mfsa => {
                x64!(self.asm; mov eax, [rbp + SA]);
                self.set_double(to_rd, RAX, ValueInfo::UNKNOWN);
            }
            _ => return false,
        }
        true
    }

    fn logic(&mut self, alu: Alu, to: usize, a: Source, b: Source) {
        let words = self.known(a).is_word && self.known(b).is_word;
        let width = if words && (self.is_unextended(a) || self.is_unextended(b)) {
            Width::Word
        } else {
            Width::Double
        };
        self.arithmetic(alu, width, to, a, b);
    }

    fn arithmetic(&mut self, alu: Alu, width: Width, to: usize, mut a: Source, mut b: Source) {
        if let (Some(a), Some(b)) = (self.known(a).constant, self.known(b).constant) {
            let result = alu.apply(a.into(), b.into());
            if width == Width::Word || i32::try_from(result).is_ok() {
                return self.set_constant(to, result as i32);
            }
        }
        let overwritten = |source| matches!(source, Source::Register(register) if register == to);
        if alu != Alu::Sub && (self.known(a).constant.is_some() || overwritten(b)) {
            (a, b) = (b, a);
        }
        let (first, second) = (self.known(a), self.known(b));
        if second.constant == Some(0) && alu != Alu::And {
            return self.assign(to, a, width);
        }
        let zeros = if alu == Alu::And {
            first.zeros.max(second.zeros)
        } else {
            first.zeros.min(second.zeros)
        };
        let is_word = first.is_word && second.is_word && !matches!(alu, Alu::Add | Alu::Sub);
        let (a, b) = (self.operand(a, width), self.operand(b, width));
        let host =
            Some(self.destination(to)).filter(|&host| b != Operand::Host(host)).unwrap_or(RAX);
        if alu != Alu::Add || a == Operand::Host(host) || !self.add_by_lea(width, host, a, b) {
            self.copy(host, a, width);
            self.apply(alu, width, host, b);
        }
        self.set(to, host, width, ValueInfo { constant: None, is_word, zeros });
    }

    fn add_by_lea(&mut self, width: Width, host: u8, a: Operand, b: Operand) -> bool {
        match (width, a, b) {
            (Width::Word, Operand::Host(a), Operand::Host(b)) => {
                x64!(self.asm; lea Rd(host), [Rq(a) + Rq(b)])
            }
            (Width::Word, Operand::Host(a), Operand::Immediate(b)) => {
                x64!(self.asm; lea Rd(host), [Rq(a) + b])
            }
            (Width::Double, Operand::Host(a), Operand::Immediate(b)) => {
                x64!(self.asm; lea Rq(host), [Rq(a) + b])
            }
            _ => return false,
        }
        true
    }

    fn apply(&mut self, alu: Alu, width: Width, host: u8, operand: Operand) {
        match alu {
            Alu::Add => with_operand!(self.asm, add, width, host, operand),
            Alu::Sub => with_operand!(self.asm, sub, width, host, operand),
            Alu::And => with_operand!(self.asm, and, width, host, operand),
            Alu::Or => with_operand!(self.asm, or, width, host, operand),
            Alu::Xor => with_operand!(self.asm, xor, width, host, operand),
        }
    }

    /// Copies `width` bits of `from`, with what is known about them.
    fn assign(&mut self, to: usize, from: Source, width: Width) {
        let known = self.known(from);
        let width = match (self.is_unextended(from), known.is_word) {
            (true, _) => Width::Word,
            (false, true) => Width::Double,
            (false, false) => width,
        };
        let host = self.in_register(from, width, self.destination(to));
        self.set(to, host, width, known);
    }

    /// ANDI, whose result needs no sign extension.
    fn mask(&mut self, to: usize, from: Source, mask: i32) {
        let (host, operand) = (self.destination(to), self.operand(from, Width::Word));
        match (mask, operand) {
            (0xFF, Operand::Host(from)) => x64!(self.asm; movzx Rd(host), Rb(from)),
            (0xFFFF, Operand::Host(from)) => x64!(self.asm; movzx Rd(host), Rw(from)),
            _ => {
                self.copy(host, operand, Width::Word);
                x64!(self.asm; and Rd(host), mask);
            }
        }
        self.set_double(
            to,
            host,
            ValueInfo::WORD.with_zeros(self.known(from).zeros.max(mask.trailing_zeros() as u8)),
        );
    }

    fn with_overflow_check(
        &mut self,
        instruction: Instruction,
        alu: Alu,
        width: Width,
        to: usize,
        b: Source,
    ) {
        let slow = self.slow_path(instruction);
        let (a, b) =
            (self.operand(Source::Register(instruction.rs()), width), self.operand(b, width));
        self.copy(RAX, a, width);
        self.apply(alu, width, RAX, b);
        x64!(self.asm; jo =>slow);
        self.set(to, RAX, width, ValueInfo::UNKNOWN);
    }

    fn trap_if(&mut self, instruction: Instruction, test: HostCondition, b: Source) {
        let slow = self.slow_path(instruction);
        self.compare(Source::Register(instruction.rs()), b);
        self.jump_if(test, slow);
    }

    fn set_if_less(&mut self, signed: bool, to: usize, a: Source, b: Source) {
        x64!(self.asm; xor ecx, ecx);
        self.compare(a, b);
        if signed {
            x64!(self.asm; setl cl);
        } else {
            x64!(self.asm; setb cl);
        }
        self.set_double(to, RCX, ValueInfo::WORD);
    }

    fn conditional_move(&mut self, if_zero: bool, to: usize, from: Source, tested: Source) {
        let old = Source::Register(to);
        let known = self.known(old).join(self.known(from));
        let width = if known.is_word && (self.is_unextended(old) || self.is_unextended(from)) {
            Width::Word
        } else {
            Width::Double
        };
        self.compare(tested, Source::Constant(0));
        let (from, old, host) =
            (self.in_register(from, width, RDX), self.operand(old, width), self.destination(to));
        self.copy(host, old, width);
        if if_zero {
            x64!(self.asm; cmovz Rq(host), Rq(from));
        } else {
            x64!(self.asm; cmovnz Rq(host), Rq(from));
        }
        self.set(to, host, width, known);
    }

    fn shift(&mut self, kind: Shift, width: Width, to: usize, from: Source, by: u8) {
        if by == 0 {
            return self.assign(to, from, width);
        }
        let known = self.known(from);
        // A signed shift of an extended word gives an extended word.
        let is_extended_word = known.is_word && !self.is_unextended(from);
        let width =
            if kind == Shift::RightSigned && is_extended_word { Width::Double } else { width };
        let (host, operand, count) = (self.destination(to), self.operand(from, width), by as i8);
        self.copy(host, operand, width);
        match (kind, width) {
            (Shift::Left, Width::Word) => x64!(self.asm; shl Rd(host), count),
            (Shift::Left, Width::Double) => x64!(self.asm; shl Rq(host), count),
            (Shift::Right, Width::Word) => x64!(self.asm; shr Rd(host), count),
            (Shift::Right, Width::Double) => x64!(self.asm; shr Rq(host), count),
            (Shift::RightSigned, Width::Word) => x64!(self.asm; sar Rd(host), count),
            (Shift::RightSigned, Width::Double) => x64!(self.asm; sar Rq(host), count),
        }
        match (kind, width) {
            (Shift::Left, _) => {
                self.set(to, host, width, ValueInfo::UNKNOWN.with_zeros(known.zeros + by))
            }
            (Shift::Right, Width::Word) => self.set_double(to, host, ValueInfo::WORD),
            (Shift::Right, Width::Double) => {
                self.set_double(to, host, ValueInfo { is_word: by > 32, ..ValueInfo::UNKNOWN })
            }
            (Shift::RightSigned, _) => self.set(
                to,
                host,
                width,
                ValueInfo { is_word: known.is_word || by >= 32, ..ValueInfo::UNKNOWN },
            ),
        }
    }

    fn shift_by(&mut self, kind: Shift, width: Width, to: usize, from: Source, by: Source) {
        let (from, by) =
            (self.in_register(from, width, RAX), self.in_register(by, Width::Word, RCX));
        let host = self.destination(to);
        match (kind, width) {
            (Shift::Left, Width::Word) => x64!(self.asm; shlx Rd(host), Rd(from), Rd(by)),
            (Shift::Left, Width::Double) => x64!(self.asm; shlx Rq(host), Rq(from), Rq(by)),
            (Shift::Right, Width::Word) => x64!(self.asm; shrx Rd(host), Rd(from), Rd(by)),
            (Shift::Right, Width::Double) => x64!(self.asm; shrx Rq(host), Rq(from), Rq(by)),
            (Shift::RightSigned, Width::Word) => x64!(self.asm; sarx Rd(host), Rd(from), Rd(by)),
            (Shift::RightSigned, Width::Double) => x64!(self.asm; sarx Rq(host), Rq(from), Rq(by)),
        }
        self.set(to, host, width, ValueInfo::UNKNOWN);
    }

    /// PLZCW. A word's exclusive or with its double has a zero for each repeat of the sign.
    fn count_sign_bits(&mut self, to: usize, from: Source) {
        let operand = self.operand(from, Width::Double);
        self.copy(RAX, operand, Width::Double);
        x64!(self.asm; mov rdx, rax; shr rdx, 32);
        for half in [RAX, RDX] {
            x64!(self.asm; lea ecx, [Rq(half) + Rq(half)]; xor Rd(half), ecx; or Rd(half), 1; lzcnt Rd(half), Rd(half));
        }
        x64!(self.asm; shl rdx, 32; or rax, rdx);
        self.set_double(to, RAX, ValueInfo::UNKNOWN);
    }

    fn set_shift_amount(&mut self, from: Source, toggled: i32, unit: i32) {
        self.load_word(RAX, from);
        x64!(self.asm; xor eax, toggled; imul eax, eax, unit; and eax, 15; mov [rbp + SA], eax);
    }
}
