//! The recompiler: [`analysis`] finds a block, [`x64`] writes its code, [`block_cache`] keeps it.
//!
//! It compiles the common case only: arithmetic, branches and aligned accesses to RAM. At anything
//! else, compiled code stops and the interpreter finishes the block, so the rare rules exist once.
//! Each block compares its source with memory as it starts. That costs little at the IOP's speed,
//! and spares DMA, the firmware and the EE from ever having to invalidate anything.

mod analysis;
mod block_cache;
mod x64;

use block_cache::BlockCache;
use x64::ExitReason;

use crate::interpreter::Interpreter;
use crate::{RAM_SIZE, Registers};

/// The compiled code of one CPU.
pub(crate) struct Recompiler {
    cache: BlockCache,
    runs: u64,
}

impl Recompiler {
    /// Fails if the host will not run generated code.
    pub fn new() -> Option<Self> {
        let cache = BlockCache::new().inspect_err(|error| {
            tracing::warn!("the IOP recompiler cannot map memory ({error}); using the interpreter");
        });
        Some(Self { cache: cache.ok()?, runs: 0 })
    }

    /// How many times generated code has been entered.
    pub fn runs(&self) -> u64 {
        self.runs
    }

    /// Runs at least one block, and stops between blocks: at `limit` or the deadline, or sooner.
    pub fn run(&mut self, cpu: &mut Interpreter, limit: u64) {
        let Some(code) = self.code_for(cpu) else { return cpu.run_block() };
        self.runs += 1;
        let (ram, limit) = (cpu.ram.slice_mut(0, RAM_SIZE).as_mut_ptr(), limit.min(cpu.deadline));
        // SAFETY: `code` and every address in the table are blocks in the cache. They touch only
        // the registers, the table, and RAM at masked offsets, all of which are borrowed here.
        let exit = unsafe {
            (self.cache.enter)(cpu.regs, ram, self.cache.blocks.as_mut_ptr(), cpu.now, limit, code)
        };
        cpu.now = exit.now;
        match exit.reason {
            ExitReason::Boundary => return,
            ExitReason::Interpret => {}
            ExitReason::DelaySlot => cpu.regs.branch = Some(exit.target),
        }
        cpu.run_block();
    }

    /// The block at the program counter, unless the CPU is in a state that blocks do not expect.
    #[inline]
    fn code_for(&mut self, cpu: &Interpreter) -> Option<usize> {
        let Registers { pc, branch, load, ref cop0, .. } = *cpu.regs;
        let is_plain = branch.is_none() && load == Default::default() && !cop0.status.isc();
        if is_plain { self.cache.block_at(pc, cpu.ram) } else { None }
    }
}
