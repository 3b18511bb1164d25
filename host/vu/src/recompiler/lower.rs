//! Generates the lower instructions that need memory, flags, helpers or the flow.

use dynasmrt::{DynasmApi, DynasmLabelApi, dynasm};
use float::x86::{Address, RESULT, Xmm};

use super::block::{Block, Cold};
use super::generator::{FIRST, host_lanes};
use super::plan::{Delayed, Moment, Step};
use super::runtime::{self, DATA, DECISION, RAX, RCX, RDX, RSI};
use crate::Quad;
use crate::decode::{
    Branch, Condition, Constant, Division, FlagRegister, Instruction, Lanes, Lower,
};
use crate::flags::StatusFlags;
use crate::interpreter::lower::RECENT_CLIP_BITS;

/// The quadword that [`Block::locate`] found.
const LOCATED: Address = Address { base: RCX, offset: 0 };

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
            Lower::Load(_) => {
                self.locate(instruction);
                self.generator.simd.load(RESULT, LOCATED);
            }
            Lower::Store(_) => {
                self.locate(instruction);
                let value = self.generator.vector_in_register(word.fs(), RESULT);
                self.store(value, word.lanes());
            }
            Lower::LoadInteger(_) => {
                self.locate(instruction);
                self.generator.load_half(RAX, LOCATED.plus(word.first_lane() * size_of::<u32>()));
            }
            Lower::StoreInteger(_) => {
                self.locate(instruction);
                self.generator.load_half(RAX, self.generator.integer_address(word.it()));
                for lane in word.lanes().iter() {
                    self.generator.store_word(LOCATED.plus(lane * size_of::<u32>()), RAX);
                }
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
                self.generator.spread_eax();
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

    /// Puts a load's or store's address in ecx, and its base register's next value in eax.
    pub fn address_in_ecx(&mut self, instruction: &Instruction<Lower>) {
        let Some((addressing, base)) = instruction.memory_access() else { return };
        let (offset, step) = addressing.displacements(instruction.word);
        self.generator.load_half(RAX, self.generator.integer_address(base));
        dynasm!(self.asm(); .arch x64; lea ecx, [rax + offset]);
        if step != 0 {
            dynasm!(self.asm(); .arch x64; add eax, step);
        }
    }

    /// The mask here is what keeps generated code inside the data memory.
    fn locate(&mut self, instruction: &Instruction<Lower>) {
        self.address_in_ecx(instruction);
        let mask = self.plan.kind.quads() as i32 - 1;
        dynasm!(self.asm(); .arch x64; and ecx, mask; shl ecx, size_of::<Quad>().ilog2() as i8; add rcx, Rq(DATA));
    }

    fn store(&mut self, mut value: Xmm, lanes: Lanes) {
        let simd = &mut self.generator.simd;
        if lanes != Lanes::ALL {
            simd.load(FIRST, LOCATED);
            simd.blend(FIRST, FIRST, value, host_lanes(lanes));
            value = FIRST;
        }
        simd.store(LOCATED, value);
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
                let asm = self.asm();
                dynasm!(asm; .arch x64; cmp ax, cx);
                match condition {
                    Condition::Equal => dynasm!(asm; .arch x64; sete al),
                    Condition::NotEqual => dynasm!(asm; .arch x64; setne al),
                    Condition::Negative => dynasm!(asm; .arch x64; setl al),
                    Condition::Positive => dynasm!(asm; .arch x64; setg al),
                    Condition::NotPositive => dynasm!(asm; .arch x64; setle al),
                    Condition::NotNegative => dynasm!(asm; .arch x64; setge al),
                }
                dynasm!(asm; .arch x64; movzx Rd(DECISION), al);
            }
        }
        if instruction.usage.integer_write != 0 {
            dynasm!(self.asm(); .arch x64; mov eax, kind.after(kind.after(pc)).into());
        }
    }
}
