//! Generates the lower instructions that need memory, flags, helpers or the flow.

use dynasmrt::{DynasmApi, DynasmLabelApi, dynasm};
use float::recompiler::x64::RESULT;

use super::block::{Block, Cold};
use super::plan::{Delayed, Moment, Step};
use super::runtime::{self, DATA, DECISION, RAX, RCX, RDX, RSI};
use crate::decode::{Branch, Constant, Division, FlagRegister, Instruction, Lower};
use crate::flags::StatusFlags;
use crate::interpreter::lower::RECENT_CLIP_BITS;

impl Block<'_> {
    /// Generates a step's lower instruction.
    pub fn lower(&mut self, index: usize, step: &Step) {
        let instruction = &step.pair.lower;
        if self.plan.wants(Delayed::Replaced, index) {
            self.generator.load_half(
                RAX,
                self.generator.integer_address(instruction.usage.integer_write.into()),
            );
            self.generator.store_word(runtime::delayed_address(Delayed::Replaced, index), RAX);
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
                self.generator.offset_in_rcx(self.plan.kind);
                dynasm!(self.asm(); .arch x64; add rcx, Rq(DATA));
                self.generator.access(instruction);
            }
            Lower::Divide(division) => self.divide(division, instruction),
            Lower::Elementary(..) => {
                dynasm!(self.asm(); .arch x64; mov esi, word.into_bits() as i32);
                runtime::emit_call(self.asm(), runtime::elementary as *const ());
            }
            Lower::Random(operation) => {
                self.generator
                    .load_word(RSI, self.generator.lane_address(word.fs(), word.fs_lane()));
                dynasm!(self.asm(); .arch x64; mov edx, operation as i32);
                runtime::emit_call(self.asm(), runtime::random as *const ());
                self.generator.spread(RESULT, RAX);
            }
            Lower::TestFlags(register, operation) => {
                self.flags_in_eax(register, ready);
                match register.constant() {
                    Some(field) => dynasm!(self.asm(); .arch x64; mov ecx, word.constant(field)),
                    None => {
                        self.generator.load_half(RCX, self.generator.integer_address(word.is()))
                    }
                }
                self.generator.integer_operation(operation);
            }
            Lower::ReadClip => {
                self.flags_in_eax(FlagRegister::Clip, ready);
                dynasm!(self.asm(); .arch x64; and eax, RECENT_CLIP_BITS as i32);
            }
            Lower::SetClip => {
                let value = word.constant(Constant::Unsigned24) as u32;
                self.generator
                    .store_constant(runtime::delayed_address(Delayed::Clip, index), value);
            }
            Lower::SetStatus => {
                let (results, division) =
                    StatusFlags::split_sticky(word.constant(Constant::Unsigned12) as u32);
                self.generator
                    .store_constant(runtime::delayed_address(Delayed::Sticky, index), results);
                dynasm!(self.asm(); .arch x64; mov ecx, division as i32);
                self.generator.update_divider(StatusFlags::LAST_DIVISION);
            }
            Lower::Branch(branch) => self.decide(branch, instruction, *pc, ready),
            // The generator has done the rest, but for kicks, which no block holds.
            _ => {}
        }
    }

    fn divide(&mut self, division: Division, instruction: &Instruction<Lower>) {
        let (entry, resume) = (self.label(), self.label());
        self.generator.divide(division, instruction.word, entry);
        dynasm!(self.asm(); .arch x64; =>resume);
        self.cold.push(Cold::Division { entry, resume, division, word: instruction.word });
    }

    fn flags_in_eax(&mut self, register: FlagRegister, moment: &Moment) {
        let mut load = |to, kind| {
            self.generator.load_word(to, self.find(kind, moment.history(kind).visible()))
        };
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

    /// Sets [`DECISION`], and leaves the link in eax.
    fn decide(
        &mut self,
        branch: Branch,
        instruction: &Instruction<Lower>,
        pc: u16,
        moment: &Moment,
    ) {
        let (word, kind) = (instruction.word, self.plan.kind);
        match branch {
            Branch::Always => {}
            Branch::ToRegister => {
                self.generator.load_half(DECISION, self.generator.integer_address(word.is()));
                dynasm!(self.asm(); .arch x64; and Rd(DECISION), kind.wrap(u16::MAX).into());
            }
            Branch::If(condition) => {
                for (to, register) in [(RAX, word.is()), (RCX, condition.other_register(word))] {
                    let stale = moment
                        .stale_integer(register)
                        .map(|origin| self.find(Delayed::Replaced, origin));
                    self.generator
                        .load_half(to, stale.unwrap_or(self.generator.integer_address(register)));
                }
                self.generator.compare(condition);
                dynasm!(self.asm(); .arch x64; mov Rd(DECISION), eax);
            }
        }
        if instruction.usage.integer_write != 0 {
            dynasm!(self.asm(); .arch x64; mov eax, kind.after(kind.after(pc)).into());
        }
    }
}
