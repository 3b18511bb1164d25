//! Generates a planned block: its cycle count, its upper instructions and its ways out.

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};
use float::Mode;
use float::recompiler::x64::{Address, Assembler, Emitter, RESULT, Repair};

use super::exits::{Exit, JUMP_TARGETS, NO_TARGET, Route};
use super::generator::{Generator, Write};
use super::laps::{self, Scratch};
use super::plan::{Delayed, Ending, Moment, Origin, Plan, Step};
use super::runtime::{
    self, BUDGET, CONSTANTS, DECISION, KEPT_REGISTERS, RAX, RCX, RDX, REGISTERS, RSI,
};
use crate::decode::{Division, Upper, Word};
use crate::interpreter::upper::Computed;
use crate::kind::MAPPED_REGISTERS;
use crate::registers::Registers;

/// Code that seldom runs, put after the block's end.
pub(super) enum Cold {
    Repair(Repair),
    /// Has Rust do an upper instruction's arithmetic.
    Arithmetic {
        entry: DynamicLabel,
        resume: DynamicLabel,
        word: Word,
    },
    /// Has Rust do a division.
    Division {
        entry: DynamicLabel,
        resume: DynamicLabel,
        division: Division,
        word: Word,
    },
    /// Hands a step and what follows to the interpreter.
    Abandon {
        entry: DynamicLabel,
        step: usize,
        route: Route,
    },
    Leave {
        entry: DynamicLabel,
        exit: Exit,
    },
}

/// A block being generated.
pub(super) struct Block<'a> {
    pub generator: Generator<'a>,
    pub plan: &'a Plan,
    pub cold: Vec<Cold>,
    exits: &'a mut Vec<Exit>,
    address: usize,
}

/// Generates `plan` for the host address `address`, and adds its ways out to `exits`.
pub fn emit(
    asm: &mut Assembler,
    address: usize,
    plan: &Plan,
    mode: Mode,
    exits: &mut Vec<Exit>,
    scratch: &mut Scratch,
) {
    let simd = Emitter::new(asm, CONSTANTS);
    let generator =
        Generator::new(simd, mode, Address { base: REGISTERS, offset: 0 }, KEPT_REGISTERS);
    let mut block = Block { generator, plan, cold: Vec::new(), exits, address };
    let (entry, ending) = (block.label(), block.label());
    laps::emit(&mut block, scratch, ending);
    dynasm!(block.asm(); .arch x64; sub Rq(BUDGET), plan.end.cycles as i32; jl =>entry);
    block.cold.push(Cold::Abandon {
        entry,
        step: 0,
        route: Route::OutOfCycles { pairs: plan.steps.len() },
    });
    for (index, step) in plan.steps.iter().enumerate() {
        block.step(index, step);
    }
    block.store_histories(&plan.live, &plan.end);
    dynasm!(block.asm(); .arch x64; =>ending);
    block.ending();
    for cold in std::mem::take(&mut block.cold) {
        block.cold_code(cold);
    }
}

impl Block<'_> {
    /// Where the code goes.
    pub fn asm(&mut self) -> &mut Assembler {
        self.generator.simd.asm
    }

    /// A label that has no place yet.
    pub fn label(&mut self) -> DynamicLabel {
        self.asm().new_dynamic_label()
    }

    /// Where a delayed value is.
    pub fn find(&self, kind: Delayed, origin: Origin) -> Address {
        match origin {
            Origin::Entry(age) => self.generator.field(kind.offset_at(age)),
            Origin::Step(step) => runtime::delayed_address(kind, step),
        }
    }

    fn step(&mut self, index: usize, step: &Step) {
        if self.plan.may_leave_at(&step.pair) {
            let entry = self.label();
            self.generator.address_in_ecx(&step.pair.lower);
            dynasm!(self.asm(); .arch x64; test ecx, MAPPED_REGISTERS.into(); jnz =>entry);
            self.cold.push(Cold::Abandon { entry, step: index, route: Route::Interpreter });
        }
        if step.wait.q_arrives {
            self.generator.finish_division();
        }
        if step.wait.p_arrives {
            self.generator.copy_field(offset_of!(Registers, next_p), offset_of!(Registers, p));
        }
        let write = self.upper(index, step);
        self.lower(index, step);
        self.generator.commit(write);
    }

    fn upper(&mut self, index: usize, Step { pair, ready, .. }: &Step) -> Option<Write> {
        let instruction = &pair.upper;
        let flags = self.plan.needs_flags(index);
        let (entry, resume) = (self.label(), self.label());
        let repair = self.generator.upper(instruction, flags, entry);
        self.cold.extend(repair.map(Cold::Repair));
        let newest = |block: &Self, kind| block.find(kind, ready.history(kind).newest());
        if instruction.operation == Upper::Clip {
            self.generator.load_word(RCX, newest(self, Delayed::Clip));
            self.generator.push_judgement();
            self.generator.store_word(runtime::delayed_address(Delayed::Clip, index), RAX);
        } else if instruction.operation.arithmetic().is_some() {
            // Both paths meet with the MAC flags in eax, and what they add to the sticky ones in ecx.
            if self.plan.keeps_sticky {
                dynasm!(self.asm(); .arch x64; mov ecx, eax);
            }
            dynasm!(self.asm(); .arch x64; =>resume);
            if self.generator.mode == Mode::Exact {
                self.cold.push(Cold::Arithmetic { entry, resume, word: instruction.word });
            }
            if self.plan.wants(Delayed::Mac, index) {
                self.generator.store_word(runtime::delayed_address(Delayed::Mac, index), RAX);
            }
            if self.plan.keeps_sticky {
                let sticky = newest(self, Delayed::Sticky);
                dynasm!(self.asm(); .arch x64; or ecx, [Rq(sticky.base) + sticky.offset]);
                self.generator.store_word(runtime::delayed_address(Delayed::Sticky, index), RCX);
            }
        }
        self.generator.prepare_upper(instruction)
    }

    /// Makes histories in memory what the interpreter would have at `moment`.
    fn store_histories(&mut self, kinds: &[Delayed], moment: &Moment) {
        for &kind in kinds {
            let (origins, history) = (moment.history(kind).0, self.generator.field(kind.offset()));
            let ages = origins.map(|origin| if let Origin::Entry(age) = origin { age } else { 0 });
            self.generator.simd.shuffle(RESULT, history, ages);
            for (lane, origin) in origins
                .into_iter()
                .enumerate()
                .filter(|(_, origin)| matches!(origin, Origin::Step(_)))
            {
                let from = self.find(kind, origin);
                dynasm!(self.asm(); .arch x64; vpinsrd Rx(RESULT.0), Rx(RESULT.0), DWORD [Rq(from.base) + from.offset], lane as i8);
            }
            self.generator.simd.store(history, RESULT);
        }
    }

    fn here(&mut self) -> usize {
        self.address + self.asm().offset().0
    }

    fn ending(&mut self) {
        let entry = self.label();
        match self.plan.ending {
            Ending::To(pc) => self.jump(pc),
            Ending::Either { taken, otherwise } => {
                dynasm!(self.asm(); .arch x64; test Rd(DECISION), Rd(DECISION); jnz =>entry);
                self.linkable(entry, taken);
                self.jump(otherwise);
            }
            Ending::ToRegister => {
                let next = self.here();
                for _ in 0..JUMP_TARGETS {
                    dynasm!(self.asm(); .arch x64; cmp Rd(DECISION), DWORD NO_TARGET; je =>entry);
                }
                let route = Route::Register { next, end: self.here() };
                dynasm!(self.asm(); .arch x64; =>entry);
                self.leave(Exit { pc: 0, pipeline: self.plan.end.pipeline, route });
            }
        }
    }

    fn jump(&mut self, pc: u16) {
        let entry = self.label();
        dynasm!(self.asm(); .arch x64; jmp =>entry);
        self.linkable(entry, pc);
    }

    /// Gives the jump just generated an exit, until it is pointed at the block for `pc`.
    fn linkable(&mut self, entry: DynamicLabel, pc: u16) {
        let exit =
            Exit { pc, pipeline: self.plan.end.pipeline, route: Route::Jump { end: self.here() } };
        self.cold.push(Cold::Leave { entry, exit });
    }

    fn leave(&mut self, exit: Exit) {
        let index = self.exits.len() as i32;
        self.exits.push(exit);
        dynasm!(self.asm(); .arch x64; mov eax, index; ret);
    }

    fn cold_code(&mut self, cold: Cold) {
        match cold {
            Cold::Repair(repair) => self.generator.simd.repair(repair),
            Cold::Arithmetic { entry, resume, word } => {
                let (result, mode) = (runtime::computed_address(), self.generator.mode);
                dynasm!(self.asm(); .arch x64
                    ; =>entry
                    ; mov esi, word.into_bits() as i32
                    ; mov edx, mode as i32
                    ; lea rcx, [Rq(result.base) + result.offset]
                );
                runtime::emit_call(self.asm(), runtime::compute as *const ());
                self.generator.simd.load(RESULT, result.plus(offset_of!(Computed, value)));
                self.generator.load_word(RAX, result.plus(offset_of!(Computed, mac)));
                self.generator.load_word(RCX, result.plus(offset_of!(Computed, sticky)));
                dynasm!(self.asm(); .arch x64; jmp =>resume);
            }
            Cold::Division { entry, resume, division, word } => {
                let mode = self.generator.mode;
                dynasm!(self.asm(); .arch x64; =>entry; mov ecx, division as i32; mov r8d, mode as i32);
                self.generator
                    .load_word(RSI, self.generator.lane_address(word.fs(), word.fs_lane()));
                self.generator
                    .load_word(RDX, self.generator.lane_address(word.ft(), word.ft_lane()));
                runtime::emit_call(self.asm(), runtime::divide as *const ());
                dynasm!(self.asm(); .arch x64; jmp =>resume);
            }
            Cold::Abandon { entry, step, route } => {
                let Step { pc, before, .. } = self.plan.steps[step];
                let unspent = (self.plan.end.cycles - before.cycles) as i32;
                dynasm!(self.asm(); .arch x64; =>entry; add Rq(BUDGET), unspent);
                if step > 0 {
                    self.store_histories(&Delayed::ALL, &before);
                }
                self.leave(Exit { pc, pipeline: before.pipeline, route });
            }
            Cold::Leave { entry, exit } => {
                dynasm!(self.asm(); .arch x64; =>entry);
                self.leave(exit);
            }
        }
    }
}
