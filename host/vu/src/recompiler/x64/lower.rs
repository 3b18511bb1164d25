//! The lower instructions. Those that need only the registers also serve macro mode.

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};
use float::recompiler::x64::{RESULT, Xmm};

use super::block::{BlockEmitter, Cold};
use super::generator::{FIRST, Generator, SECOND};
use super::runtime::{self, BRANCH, DATA, RAX, RCX, RDX, RSI};
use crate::decode::{
    Branch, Condition, Fdiv, FlagRegister, Immediate, Instruction, IntegerOp, Lower, MR32_LANES,
    Word,
};
use crate::recompiler::analysis::block::{Delayed, Point, Step};
use crate::unit::Registers;
use crate::unit::flags::{CLIP_BITS, FCGET_BITS, StatusFlags};

impl BlockEmitter<'_> {
    /// Generates a step's lower instruction.
    pub fn lower(&mut self, index: usize, step: &Step) {
        let instruction = &step.pair.lower;
        if self.block.is_used(Delayed::OldVi, index) {
            self.generator
                .load_half(RAX, self.generator.vi_address(instruction.usage.vi_write.into()));
            self.generator.store_word(runtime::delayed_address(Delayed::OldVi, index), RAX);
        }
        if !self.generator.register_lower(instruction) {
            self.other_lower(index, step);
        }
        self.generator.commit_lower(instruction);
    }

    fn other_lower(&mut self, index: usize, Step { pc, pair, ready, .. }: &Step) {
        let (instruction, word) = (&pair.lower, pair.lower.word);
        match instruction.operation {
            Lower::Load(_) | Lower::Store(_) | Lower::LoadInteger(_) | Lower::StoreInteger(_) => {
                self.generator.address_in_ecx(instruction);
                self.generator.offset_in_rcx(self.block.kind);
                dynasm!(self.asm(); .arch x64; add rcx, Rq(DATA));
                self.generator.access(instruction);
            }
            Lower::Fdiv(operation) => self.fdiv(operation, instruction),
            Lower::Efu(..) => {
                dynasm!(self.asm(); .arch x64; mov esi, word.into_bits() as i32);
                runtime::emit_call(self.asm(), runtime::efu as *const ());
            }
            Lower::Random(operation) => {
                self.generator.load_word(RSI, self.generator.vf_address(word.fs(), word.fsf()));
                dynasm!(self.asm(); .arch x64; mov edx, operation as i32);
                runtime::emit_call(self.asm(), runtime::random as *const ());
                self.generator.splat(RESULT, RAX);
            }
            Lower::TestFlags(register, operation) => {
                self.flags_in_eax(register, ready);
                match register.immediate() {
                    Some(field) => dynasm!(self.asm(); .arch x64; mov ecx, word.immediate(field)),
                    None => self.generator.load_half(RCX, self.generator.vi_address(word.is())),
                }
                self.generator.integer_operation(operation);
            }
            Lower::Fcget => {
                self.flags_in_eax(FlagRegister::Clip, ready);
                dynasm!(self.asm(); .arch x64; and eax, FCGET_BITS as i32);
            }
            Lower::Fcset => {
                let value = word.immediate(Immediate::Imm24) as u32;
                self.generator
                    .store_constant(runtime::delayed_address(Delayed::Clip, index), value);
            }
            Lower::Fsset => {
                let (fmac, fdiv) =
                    StatusFlags::split_sticky(word.immediate(Immediate::Imm12) as u32);
                self.generator
                    .store_constant(runtime::delayed_address(Delayed::Sticky, index), fmac);
                dynasm!(self.asm(); .arch x64; mov ecx, fdiv as i32);
                self.generator.update_fdiv_flags(StatusFlags::CURRENT_FDIV);
            }
            Lower::Branch(branch) => self.branch(branch, instruction, *pc, ready),
            // The generator has done the rest, but for XGKICK, which no block holds.
            _ => {}
        }
    }

    fn fdiv(&mut self, operation: Fdiv, instruction: &Instruction<Lower>) {
        let (entry, resume) = (self.label(), self.label());
        self.generator.start_fdiv(operation, instruction.word, entry);
        dynasm!(self.asm(); .arch x64; =>resume);
        self.cold.push(Cold::Fdiv { entry, resume, operation, word: instruction.word });
    }

    fn flags_in_eax(&mut self, register: FlagRegister, point: &Point) {
        let mut load =
            |to, kind| self.generator.load_word(to, self.find(kind, point.history(kind).visible()));
        match register {
            FlagRegister::Mac => load(RAX, Delayed::Mac),
            FlagRegister::Clip => load(RAX, Delayed::Clip),
            FlagRegister::Status => {
                load(RSI, Delayed::Mac);
                load(RDX, Delayed::Sticky);
                runtime::emit_call(self.asm(), runtime::status as *const ());
            }
        }
    }

    /// Sets [`BRANCH`], and leaves the link in eax.
    fn branch(&mut self, branch: Branch, instruction: &Instruction<Lower>, pc: u16, point: &Point) {
        let (word, kind) = (instruction.word, self.block.kind);
        match branch {
            Branch::Always => {}
            Branch::Register => {
                self.generator.load_half(BRANCH, self.generator.vi_address(word.is()));
                dynasm!(self.asm(); .arch x64; and Rd(BRANCH), kind.wrap(u16::MAX).into());
            }
            Branch::If(condition) => {
                for (to, register) in [(RAX, word.is()), (RCX, condition.other_register(word))] {
                    let stale =
                        point.stale_vi(register).map(|origin| self.find(Delayed::OldVi, origin));
                    self.generator
                        .load_half(to, stale.unwrap_or(self.generator.vi_address(register)));
                }
                self.generator.compare(condition);
                dynasm!(self.asm(); .arch x64; mov Rd(BRANCH), eax);
            }
        }
        if instruction.usage.vi_write != 0 {
            dynasm!(self.asm(); .arch x64; mov eax, kind.after(kind.after(pc)).into());
        }
    }
}

impl Generator<'_> {
    /// Divides the first lanes into [`RESULT`], or jumps to `slow`. A root needs no dividend.
    pub fn fdiv(&mut self, operation: Fdiv, dividend: Xmm, mut divisor: Xmm, slow: DynamicLabel) {
        if operation != Fdiv::Div {
            self.simd.root(self.mode, divisor, slow);
            divisor = RESULT;
        }
        if operation != Fdiv::Sqrt {
            self.simd.quotient(self.mode, dividend, divisor, slow);
        }
    }

    /// Starts a division, as [`Fdiv::start`] does, or jumps to `slow`.
    pub fn start_fdiv(&mut self, operation: Fdiv, word: Word, slow: DynamicLabel) {
        self.simd.broadcast(FIRST, self.vf(word.fs()), word.fsf());
        self.simd.broadcast(SECOND, self.vf(word.ft()), word.ftf());
        self.fdiv(operation, FIRST, SECOND, slow);
        self.store_float(self.field(offset_of!(Registers, pending_q)), RESULT);
        self.store_constant(self.field(offset_of!(Registers, pending_fdiv_flags)), 0);
    }

    /// As [`Registers::finish_fdiv`].
    pub fn finish_fdiv(&mut self) {
        self.copy_field(offset_of!(Registers, pending_q), offset_of!(Registers, q));
        self.load_word(RCX, self.field(offset_of!(Registers, pending_fdiv_flags)));
        self.update_fdiv_flags(!StatusFlags::CURRENT_FDIV);
    }

    /// Keeps some of FDIV's status flags, and adds those in ecx.
    pub fn update_fdiv_flags(&mut self, kept: u32) {
        let flags = self.field(offset_of!(Registers, fdiv_flags));
        self.load_word(RAX, flags);
        dynasm!(self.simd.asm; .arch x64; and eax, kept as i32; or eax, ecx);
        self.store_word(flags, RAX);
    }

    /// Combines eax with ecx, into ax.
    pub fn integer_operation(&mut self, operation: IntegerOp) {
        let asm = &mut *self.simd.asm;
        match operation {
            IntegerOp::Add => dynasm!(asm; .arch x64; add eax, ecx),
            IntegerOp::Sub => dynasm!(asm; .arch x64; sub eax, ecx),
            IntegerOp::And => dynasm!(asm; .arch x64; and eax, ecx),
            IntegerOp::Or => dynasm!(asm; .arch x64; or eax, ecx),
            IntegerOp::Equal => dynasm!(asm; .arch x64; cmp eax, ecx; sete al; movzx eax, al),
            IntegerOp::AndIsNonzero => {
                dynasm!(asm; .arch x64; test eax, ecx; setnz al; movzx eax, al)
            }
            IntegerOp::OrIsAllOnes => {
                dynasm!(asm; .arch x64; or eax, ecx; cmp eax, CLIP_BITS as i32; sete al; movzx eax, al)
            }
        }
    }

    /// Sets eax to whether a branch on ax and cx is taken.
    pub fn compare(&mut self, condition: Condition) {
        let asm = &mut *self.simd.asm;
        dynasm!(asm; .arch x64; cmp ax, cx);
        match condition {
            Condition::Equal => dynasm!(asm; .arch x64; sete al),
            Condition::NotEqual => dynasm!(asm; .arch x64; setne al),
            Condition::LessThanZero => dynasm!(asm; .arch x64; setl al),
            Condition::GreaterThanZero => dynasm!(asm; .arch x64; setg al),
            Condition::LessOrEqualZero => dynasm!(asm; .arch x64; setle al),
            Condition::GreaterOrEqualZero => dynasm!(asm; .arch x64; setge al),
        }
        dynasm!(asm; .arch x64; movzx eax, al);
    }

    /// Computes a lower instruction for [`Generator::commit_lower`] if it needs only the registers,
    /// and returns whether it did.
    pub fn register_lower(&mut self, instruction: &Instruction<Lower>) -> bool {
        let word = instruction.word;
        match instruction.operation {
            Lower::Nop | Lower::WaitQ | Lower::WaitP => {}
            Lower::Loi => {
                self.store_constant(self.field(offset_of!(Registers, i)), word.into_bits())
            }
            Lower::Ialu(operation) => {
                self.load_half(RAX, self.vi_address(word.is()));
                self.load_half(RCX, self.vi_address(word.it()));
                self.integer_operation(operation);
            }
            Lower::IaluImmediate(operation, field) => {
                self.load_half(RAX, self.vi_address(word.is()));
                dynasm!(self.simd.asm; .arch x64; mov ecx, word.immediate(field));
                self.integer_operation(operation);
            }
            Lower::Move => self.simd.load(RESULT, self.vf(word.fs())),
            Lower::Mr32 => self.simd.shuffle(RESULT, self.vf(word.fs()), MR32_LANES),
            Lower::Mfir => {
                self.load_half(RAX, self.vi_address(word.is()));
                dynasm!(self.simd.asm; .arch x64; movsx eax, ax);
                self.splat(RESULT, RAX);
            }
            Lower::Mtir => self.load_half(RAX, self.vf_address(word.fs(), word.fsf())),
            Lower::Xtop => self.load_half(RAX, self.field(offset_of!(Registers, top))),
            Lower::Xitop => self.load_half(RAX, self.field(offset_of!(Registers, itop))),
            Lower::Mfp => self.simd.broadcast(RESULT, self.field(offset_of!(Registers, p)), 0),
            _ => return false,
        }
        true
    }
}
