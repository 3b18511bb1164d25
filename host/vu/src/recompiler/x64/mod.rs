//! The x86-64 back end: emits analysed blocks with AVX2, enters them and links them.

#![allow(clippy::useless_conversion, reason = "dynasm! converts every register that it is given")]

mod block;
mod exits;
mod generator;
mod load_store;
mod loops;
mod lower;
mod macro_mode;
mod runtime;
mod upper;

use float::Mode;
use jit::CodeCache;
pub use macro_mode::MacroRun;

use super::analysis::block::Block;
use super::analysis::loops::schedule::Schedule;
use crate::decode::PAIR_BYTES;
use crate::unit::{Flow, UnitState};
use block::BlockEmitter;
use exits::{Exit, ExitKind};
use loops::Scratch;
use runtime::Entry;

const CODE_CACHE_BYTES: usize = 16 << 20;
/// More than any block takes.
const MAX_BLOCK_BYTES: usize = 1 << 20;

/// What has to run when generated code has returned.
pub enum Next {
    /// Another block, to which this exit can be linked.
    Block { exit: usize },
    /// The interpreter, for the next pair.
    Interpreter,
    /// The interpreter, as the next block, of this many pairs, is longer than the cycles left.
    OutOfCycles { pairs: usize },
}

/// The host code of one unit's blocks.
pub struct Backend {
    /// Starts with the [`Entry`].
    code_cache: CodeCache,
    first_block: usize,
    exits: Vec<Exit>,
    scratch: Scratch,
}

impl Backend {
    /// Fails if the processor lacks an extension, or the system refuses executable memory.
    pub fn new() -> Option<Self> {
        let mut code_cache = CodeCache::new(CODE_CACHE_BYTES).ok().filter(|_| jit::supported())?;
        let mut asm = code_cache.assembler();
        runtime::emit_entry(&mut asm);
        code_cache.add(&asm.finalize().ok()?)?;
        let first_block = code_cache.next_address();
        Some(Self { code_cache, first_block, exits: Vec::new(), scratch: Scratch::new() })
    }

    /// Whether another block might not fit.
    pub fn is_full(&self) -> bool {
        self.code_cache.addresses().end - self.code_cache.next_address() < MAX_BLOCK_BYTES
    }

    /// Drops every block.
    pub fn clear(&mut self) {
        self.code_cache.truncate(self.first_block);
        self.exits.clear();
    }

    /// Emits a block, after the `paired` iterations of it if there are any. Returns its address.
    pub fn compile(
        &mut self,
        block: &Block,
        paired: Option<&Schedule>,
        mode: Mode,
    ) -> Option<usize> {
        let (mut asm, address) = (self.code_cache.assembler(), self.code_cache.next_address());
        let mut emitter = BlockEmitter::new(&mut asm, address, block, mode, &mut self.exits);
        if let Some(schedule) = paired {
            loops::emit(&mut emitter, schedule, &mut self.scratch);
        }
        emitter.emit();
        let bytes = asm.finalize().ok()?;
        let address = self.code_cache.add(&bytes)?;
        jit::perf_map::record(address, bytes.len(), || {
            format!("{:?} {:#06x}", block.kind, u32::from(block.steps[0].pc) * PAIR_BYTES)
        });
        Some(address as usize)
    }

    /// Runs from the block at `code` to an exit that is not linked, and leaves `unit` there.
    ///
    /// # Safety
    ///
    /// [`Self::compile`] must have returned `code` since the last [`Self::clear`], and every block
    /// must be of `unit`'s kind.
    pub unsafe fn enter(&mut self, unit: &mut UnitState, code: usize, limit: u64) -> Next {
        let budget = i64::try_from(limit - unit.clock).unwrap_or(i64::MAX);
        let data = unit.data_mut().as_mut_ptr();
        // SAFETY: the code cache starts with an `Entry`. Blocks touch only the registers, their frame,
        // the scratch area, and the data memory through addresses masked to its size.
        let returned = unsafe {
            let entry = std::mem::transmute::<usize, Entry>(self.code_cache.addresses().start);
            entry(&mut unit.registers, data, code, budget)
        };
        unit.clock += (budget - returned.budget) as u64;
        let index = returned.exit as usize;
        let exit = self.exits[index];
        let (pc, next) = match exit.kind {
            ExitKind::Direct { .. } => (exit.pc, Next::Block { exit: index }),
            ExitKind::Indirect { .. } => (returned.target as u16, Next::Block { exit: index }),
            ExitKind::Interpreter => (exit.pc, Next::Interpreter),
            ExitKind::OutOfCycles { pairs } => (exit.pc, Next::OutOfCycles { pairs }),
        };
        (unit.flow, unit.pipeline) = (Flow::at(pc, unit.kind()), exit.pipeline);
        next
    }

    /// As [`Exit::link`].
    pub fn link(&mut self, exit: usize, pc: u16, code: Option<usize>) {
        self.exits[exit].link(&mut self.code_cache, pc, code);
    }

    /// Has the loops that are emitted from now on count their paired iterations.
    pub fn count_paired_iterations(&mut self) {
        self.scratch.is_counting = true;
    }

    /// That count.
    pub fn paired_iterations(&self) -> u64 {
        self.scratch.paired_iterations()
    }
}
