//! The recompiler: runs microprograms as x86-64 code.
//!
//! A block is compiled for one state of the pipelines, so its stalls and latencies are known
//! beforehand. Blocks hand over to the interpreter between any two pairs, with the unit just as the
//! interpreter would have left it but for flags that nothing will read. So whatever is rare (the end
//! of a program, a kick, a branch in a delay slot, the last cycles of a budget) is left to it.

#![allow(clippy::useless_conversion, reason = "dynasm! converts every register that it is given")]

mod block;
mod exits;
mod generator;
mod laps;
mod liveness;
mod lower;
mod macro_mode;
mod memory;
mod plan;
mod programs;
mod runtime;

use jit::CodeCache;
pub use macro_mode::MacroRun;

use crate::kind::Kind;
use crate::unit::{Core, Flow, Vu};
use exits::{Exit, Route};
use laps::Scratch;
use plan::Plan;
use programs::Programs;
use runtime::{Entry, Leaving};

const ARENA_BYTES: usize = 16 << 20;
/// More than any block takes.
const BLOCK_BYTES: usize = 1 << 20;

/// One unit's generated code.
pub struct Recompiler {
    /// Starts with the [`Entry`].
    arena: CodeCache,
    first_block: usize,
    programs: Programs,
    exits: Vec<Exit>,
    scratch: Scratch,
    /// Where the running microprogram was first entered, which names its compiled form.
    entry: u16,
    /// The pairs that the interpreter has left of a block that the budget cut short. Starting a block
    /// wherever a budget ends would compile the same pairs over and over.
    coasting: usize,
}

impl Recompiler {
    fn new(kind: Kind) -> Option<Self> {
        let mut arena = CodeCache::new(ARENA_BYTES).ok().filter(|_| jit::supported())?;
        let mut asm = arena.assembler();
        runtime::emit_entry(&mut asm);
        arena.add(&asm.finalize().ok()?)?;
        let first_block = arena.next_address();
        Some(Self {
            arena,
            first_block,
            programs: Programs::new(kind),
            exits: Vec::new(),
            scratch: Scratch::new(),
            entry: 0,
            coasting: 0,
        })
    }

    /// Runs blocks until the interpreter is needed or `unit`'s clock would pass `limit`.
    fn run(&mut self, unit: &mut Vu, limit: u64) {
        let mut came_from: Option<usize> = None;
        loop {
            if self.arena.addresses().end - self.arena.next_address() < BLOCK_BYTES {
                self.clear(unit.kind());
                came_from = None;
            }
            let block = self.block(unit);
            if let Some(exit) = came_from {
                self.exits[exit].link(&mut self.arena, unit.flow.pc, block);
            }
            let Some(block) = block else { return };
            let leaving = self.enter(unit, block, limit);
            let exit = self.exits[leaving.exit as usize];
            let pc = if matches!(exit.route, Route::Register { .. }) {
                leaving.decision as u16
            } else {
                exit.pc
            };
            (unit.flow, unit.pipeline) = (Flow::at(pc, unit.kind()), exit.pipeline);
            match exit.route {
                Route::Jump { .. } | Route::Register { .. } => {
                    came_from = Some(leaving.exit as usize)
                }
                Route::Interpreter => return,
                Route::OutOfCycles { pairs } => {
                    // With cycles left, the interpreter takes the first pair without asking again.
                    self.coasting = pairs - usize::from(unit.clock < limit);
                    return;
                }
            }
        }
    }

    fn enter(&mut self, unit: &mut Vu, block: usize, limit: u64) -> Leaving {
        let budget = i64::try_from(limit - unit.clock).unwrap_or(i64::MAX);
        let data = &mut unit.data[..unit.code.kind().quads()];
        // SAFETY: the arena starts with an `Entry`, and `block` is one of its blocks, compiled for
        // this kind of unit. Blocks touch only the registers, their frame, the scratch area, and the
        // data memory through addresses masked to its size.
        let leaving = unsafe {
            let entry = std::mem::transmute::<usize, Entry>(self.arena.addresses().start);
            entry(&mut unit.registers, data.as_mut_ptr(), block, budget)
        };
        unit.clock += (budget - leaving.budget) as u64;
        leaving
    }

    /// The block for where `unit` stands, compiled now if need be.
    fn block(&mut self, unit: &mut Vu) -> Option<usize> {
        let program = self.programs.find(self.entry, &unit.code);
        let (pc, pipeline) = (unit.flow.pc, unit.pipeline);
        if let Some(&block) = program.blocks.get(&(pc, pipeline)) {
            return block;
        }
        let block = Plan::new(&mut program.reader(&mut unit.code), pc, pipeline).and_then(|plan| {
            let mut asm = self.arena.assembler();
            block::emit(
                &mut asm,
                self.arena.next_address(),
                &plan,
                unit.options.floats,
                &mut self.exits,
                &mut self.scratch,
            );
            let bytes = asm.finalize().ok()?;
            let address = self.arena.add(&bytes)?;
            jit::perf_map::record(address, bytes.len(), || {
                format!("{:?} {:#06x}", plan.kind, pc * 8)
            });
            Some(address as usize)
        });
        program.blocks.insert((pc, pipeline), block);
        block
    }

    fn clear(&mut self, kind: Kind) {
        self.arena.truncate(self.first_block);
        self.programs = Programs::new(kind);
        self.exits.clear();
    }
}

impl Vu {
    /// Starts afresh with the core that the options choose.
    pub(crate) fn configure_recompiler(&mut self) {
        let wanted = self.options.core == Core::Recompiler;
        self.recompiler = wanted.then(|| Recompiler::new(self.kind())).flatten().map(Box::new);
    }

    /// Runs what generated code can, and returns whether that took the clock to `limit`.
    pub(crate) fn run_generated_code(&mut self, limit: u64) -> bool {
        let (flow, kind) = (self.flow, self.kind());
        let Some(recompiler) = &mut self.recompiler else { return false };
        if self.clock == 0 {
            (recompiler.entry, recompiler.coasting) = (kind.wrap(flow.pc), 0);
        }
        if recompiler.coasting > 0 {
            recompiler.coasting -= 1;
            return false;
        }
        if flow != Flow::at(flow.pc, kind) || plan::is_interpreted(&self.code.pair(flow.pc)) {
            return false;
        }
        if let Some(mut recompiler) = self.recompiler.take() {
            recompiler.run(self, limit);
            self.recompiler = Some(recompiler);
        }
        self.clock >= limit
    }
}
