//! Generates a block: its cycle count, its steps in order, its exits and its cold code.

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};
use float::Mode;
use float::recompiler::x64::{Address, Assembler, Emitter, RESULT, Repair};

use super::exits::{Exit, ExitKind, JUMP_TARGETS, NO_TARGET};
use super::generator::Generator;
use super::runtime::{
    self, BRANCH, BUDGET, CACHE_REGISTERS, CONSTANTS, RAX, RCX, RDX, REGISTERS, RSI,
};
use crate::decode::{Fdiv, Word};
use crate::interpreter::upper::FmacResult;
use crate::kind::MAPPED_REGISTERS;
use crate::recompiler::analysis::block::{Block, Delayed, Origin, Point, Step, Terminator};
use crate::unit::Registers;

/// Code that seldom runs, put after the block's end.
pub enum Cold {
    Repair(Repair),
    /// Has Rust do an upper instruction's arithmetic.
    Fmac {
        entry: DynamicLabel,
        resume: DynamicLabel,
        word: Word,
    },
    /// Has Rust do a division.
    Fdiv {
        entry: DynamicLabel,
        resume: DynamicLabel,
        operation: Fdiv,
        word: Word,
    },
    /// Hands a step and what follows to the interpreter.
    SideExit {
        entry: DynamicLabel,
        step: usize,
        kind: ExitKind,
    },
    /// Returns to the dispatcher, until the jump that comes here is linked.
    Exit {
        entry: DynamicLabel,
        exit: Exit,
    },
}

/// A block being generated.
pub struct BlockEmitter<'a> {
    pub generator: Generator<'a>,
    pub block: &'a Block,
    pub cold: Vec<Cold>,
    /// The block's last part, which is reached with its steps done and its branch decided.
    pub terminator: DynamicLabel,
    exits: &'a mut Vec<Exit>,
    address: usize,
}

impl<'a> BlockEmitter<'a> {
    /// The code will lie at the host address `address`, and its exits are added to `exits`.
    pub fn new(
        asm: &'a mut Assembler,
        address: usize,
        block: &'a Block,
        mode: Mode,
        exits: &'a mut Vec<Exit>,
    ) -> Self {
        let terminator = asm.new_dynamic_label();
        let (simd, registers) =
            (Emitter::new(asm, CONSTANTS), Address { base: REGISTERS, offset: 0 });
        let generator = Generator::new(simd, mode, registers, CACHE_REGISTERS);
        Self { generator, block, cold: Vec::new(), terminator, exits, address }
    }

    /// Generates the block, and then its cold code.
    pub fn emit(mut self) {
        let (block, entry, terminator) = (self.block, self.label(), self.terminator);
        dynasm!(self.asm(); .arch x64; sub Rq(BUDGET), block.end.cycles as i32; jl =>entry);
        let kind = ExitKind::OutOfCycles { pairs: block.steps.len() };
        self.cold.push(Cold::SideExit { entry, step: 0, kind });
        for (index, step) in block.steps.iter().enumerate() {
            self.step(index, step);
        }
        self.store_histories(&block.live, &block.end);
        dynasm!(self.asm(); .arch x64; =>terminator);
        self.terminate();
        for cold in std::mem::take(&mut self.cold) {
            self.cold_code(cold);
        }
    }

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
        if self.block.may_side_exit_at(&step.pair) {
            let entry = self.label();
            self.generator.address_in_ecx(&step.pair.lower);
            dynasm!(self.asm(); .arch x64; test ecx, MAPPED_REGISTERS.into(); jnz =>entry);
            self.cold.push(Cold::SideExit { entry, step: index, kind: ExitKind::Interpreter });
        }
        if step.wait.q_arrives {
            self.generator.finish_fdiv();
        }
        if step.wait.p_arrives {
            self.generator.copy_field(offset_of!(Registers, pending_p), offset_of!(Registers, p));
        }
        let write = self.upper(index, step);
        self.lower(index, step);
        self.generator.commit(write);
    }

    /// Makes histories in memory what the interpreter would have at `point`.
    fn store_histories(&mut self, kinds: &[Delayed], point: &Point) {
        for &kind in kinds {
            let (origins, history) = (point.history(kind).0, self.generator.field(kind.offset()));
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

    fn terminate(&mut self) {
        let entry = self.label();
        match self.block.terminator {
            Terminator::Jump(pc) => self.jump(pc),
            Terminator::Branch { taken, not_taken } => {
                dynasm!(self.asm(); .arch x64; test Rd(BRANCH), Rd(BRANCH); jnz =>entry);
                self.linkable(entry, taken);
                self.jump(not_taken);
            }
            Terminator::Indirect => {
                let next = self.here();
                for _ in 0..JUMP_TARGETS {
                    dynasm!(self.asm(); .arch x64; cmp Rd(BRANCH), DWORD NO_TARGET; je =>entry);
                }
                let kind = ExitKind::Indirect { next, end: self.here() };
                dynasm!(self.asm(); .arch x64; =>entry);
                self.exit(Exit { pc: 0, pipeline: self.block.end.pipeline, kind });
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
        let exit = Exit {
            pc,
            pipeline: self.block.end.pipeline,
            kind: ExitKind::Direct { end: self.here() },
        };
        self.cold.push(Cold::Exit { entry, exit });
    }

    fn exit(&mut self, exit: Exit) {
        let index = self.exits.len() as i32;
        self.exits.push(exit);
        dynasm!(self.asm(); .arch x64; mov eax, index; ret);
    }

    fn cold_code(&mut self, cold: Cold) {
        match cold {
            Cold::Repair(repair) => self.generator.simd.repair(repair),
            Cold::Fmac { entry, resume, word } => {
                let (result, mode) = (runtime::fmac_result_address(), self.generator.mode);
                dynasm!(self.asm(); .arch x64
                    ; =>entry
                    ; mov esi, word.into_bits() as i32
                    ; mov edx, mode as i32
                    ; lea rcx, [Rq(result.base) + result.offset]
                );
                runtime::emit_call(self.asm(), runtime::fmac as *const ());
                self.generator.simd.load(RESULT, result.plus(offset_of!(FmacResult, value)));
                self.generator.load_word(RAX, result.plus(offset_of!(FmacResult, mac)));
                self.generator.load_word(RCX, result.plus(offset_of!(FmacResult, sticky)));
                dynasm!(self.asm(); .arch x64; jmp =>resume);
            }
            Cold::Fdiv { entry, resume, operation, word } => {
                let mode = self.generator.mode;
                dynasm!(self.asm(); .arch x64; =>entry; mov ecx, operation as i32; mov r8d, mode as i32);
                self.generator.load_word(RSI, self.generator.vf_address(word.fs(), word.fsf()));
                self.generator.load_word(RDX, self.generator.vf_address(word.ft(), word.ftf()));
                runtime::emit_call(self.asm(), runtime::fdiv as *const ());
                dynasm!(self.asm(); .arch x64; jmp =>resume);
            }
            Cold::SideExit { entry, step, kind } => {
                let Step { pc, before, .. } = self.block.steps[step];
                let unspent = (self.block.end.cycles - before.cycles) as i32;
                dynasm!(self.asm(); .arch x64; =>entry; add Rq(BUDGET), unspent);
                if step > 0 {
                    self.store_histories(&Delayed::ALL, &before);
                }
                self.exit(Exit { pc, pipeline: before.pipeline, kind });
            }
            Cold::Exit { entry, exit } => {
                dynasm!(self.asm(); .arch x64; =>entry);
                self.exit(exit);
            }
        }
    }
}
