//! The recompiler: runs microprograms as generated code.
//!
//! A block is compiled for one state of the pipelines, so its stalls and latencies are known
//! beforehand. Blocks hand over to the interpreter between any two pairs, with the unit just as the
//! interpreter would have left it but for flags that nothing will read. So whatever is rare (the
//! end of a program, XGKICK, a branch in a delay slot, the last cycles of a budget) is left to it.
//!
//! [`analysis`] decides what a block holds, [`x64`] emits it, and [`cache`] finds it again.

mod analysis;
mod cache;
mod x64;

pub use x64::MacroRun;

use crate::kind::Kind;
use crate::unit::{Flow, UnitState};
use analysis::block::{Block, is_interpreted};
use cache::ProgramCache;
use x64::{Backend, Next};

/// One unit's generated code.
pub struct Recompiler {
    backend: Backend,
    programs: ProgramCache,
    /// Where the running microprogram was first entered, which is its key in the cache.
    entry_point: u16,
    /// What is left of a block that the budget cut short. Starting a block wherever a budget ends
    /// would compile the same pairs over and over.
    pairs_to_interpret: usize,
    cycles: u64,
}

impl Recompiler {
    /// Fails where the host cannot run generated code.
    pub fn new(kind: Kind) -> Option<Self> {
        Some(Self {
            backend: Backend::new()?,
            programs: ProgramCache::new(kind),
            entry_point: 0,
            pairs_to_interpret: 0,
            cycles: 0,
        })
    }

    /// Runs what generated code can, and returns whether that took the clock to `limit`.
    pub fn run(&mut self, unit: &mut UnitState, limit: u64) -> bool {
        let (flow, kind, start) = (unit.flow, unit.kind(), unit.clock);
        if start == 0 {
            (self.entry_point, self.pairs_to_interpret) = (kind.wrap(flow.pc), 0);
        }
        if self.pairs_to_interpret > 0 {
            self.pairs_to_interpret -= 1;
            return false;
        }
        if flow != Flow::at(flow.pc, kind) || is_interpreted(&unit.micro_memory.pair(flow.pc)) {
            return false;
        }
        self.dispatch(unit, limit);
        self.cycles += unit.clock - start;
        unit.clock >= limit
    }

    /// The cycles that have passed in generated code.
    pub fn cycles(&self) -> u64 {
        self.cycles
    }

    /// Has the loops that are compiled from now on count their paired iterations.
    pub fn count_paired_iterations(&mut self) {
        self.backend.count_paired_iterations();
    }

    /// That count.
    pub fn paired_iterations(&self) -> u64 {
        self.backend.paired_iterations()
    }

    /// Runs and links blocks until the interpreter is needed or the clock would pass `limit`.
    fn dispatch(&mut self, unit: &mut UnitState, limit: u64) {
        let mut came_from = None;
        loop {
            if self.backend.is_full() {
                self.backend.clear();
                self.programs = ProgramCache::new(unit.kind());
                came_from = None;
            }
            let code = self.find_or_compile(unit);
            if let Some(exit) = came_from {
                self.backend.link(exit, unit.flow.pc, code);
            }
            let Some(code) = code else { return };
            // SAFETY: the block is of this unit's kind, and the cache is emptied with the back end.
            match unsafe { self.backend.enter(unit, code, limit) } {
                Next::Block { exit } => came_from = Some(exit),
                Next::Interpreter => return,
                Next::OutOfCycles { pairs } => {
                    // With cycles left, the interpreter takes the first pair without asking again.
                    self.pairs_to_interpret = pairs - usize::from(unit.clock < limit);
                    return;
                }
            }
        }
    }

    /// The host address of the block for where `unit` stands, if one can start there.
    fn find_or_compile(&mut self, unit: &mut UnitState) -> Option<usize> {
        let program = self.programs.find(self.entry_point, &unit.micro_memory);
        let (pc, pipeline, mode) = (unit.flow.pc, unit.pipeline, unit.floats);
        if let Some(&code) = program.blocks.get(&(pc, pipeline)) {
            return code;
        }
        let mut reader = program.footprint.reader(&mut unit.micro_memory);
        let code = Block::new(&mut reader, pc, pipeline).and_then(|block| {
            let paired = analysis::loops::pair_iterations(&block, mode);
            self.backend.compile(&block, paired.as_ref(), mode)
        });
        program.blocks.insert((pc, pipeline), code);
        code
    }
}
