//! The recompiler, which translates guest code a region at a time.
//!
//! [`analysis`] finds a region's blocks and loops and allocates its registers, [`x64`] writes the
//! code, and [`block_cache`] keeps it. For anything rare the code takes an exit, and this module
//! has the interpreter execute that one instruction.

mod analysis;
mod block_cache;
mod fastmem;
mod jump_table;
mod x64;

use std::io;

use block_cache::BlockCache;
use x64::{DEFAULT_ALLOCATION, ExitReason, Frame};

use crate::Memory;
use crate::decode::Instruction;
use crate::interpreter::{Interpreter, Step};
use crate::registers::PendingBranch;

/// The compiled code of one CPU and its memory.
pub(crate) struct Recompiler {
    cache: BlockCache,
    frame: Frame,
    runs: u64,
}

impl Recompiler {
    pub fn new(memory: &Memory) -> io::Result<Self> {
        Ok(Self { cache: BlockCache::new(memory)?, frame: Frame::default(), runs: 0 })
    }

    /// Whether this recompiler was made for `memory`.
    pub fn is_for(&self, memory: &Memory) -> bool {
        self.cache.fastmem.is_for(memory)
    }

    /// How many times generated code has been entered.
    pub fn runs(&self) -> u64 {
        self.runs
    }

    /// Does what [`Interpreter::run`] does. After an error the interpreter can carry on.
    pub fn run(&mut self, cpu: &mut Interpreter) -> io::Result<Option<u32>> {
        self.cache.fastmem.activate();
        let (code, recovery) = self.cache.fault_recovery();
        // SAFETY: only loads and stores of guest memory can fault, each has an exit, and the
        // dispatcher's `leave` can take over from any of them.
        unsafe { jit::fault::catching(code, recovery, || self.dispatch(cpu)) }
    }

    fn dispatch(&mut self, cpu: &mut Interpreter) -> io::Result<Option<u32>> {
        loop {
            self.cache.synchronize(cpu)?;
            let step = match self.cache.code_at_pc(cpu)? {
                Some(code) => self.execute(cpu, code)?,
                None => cpu.step(),
            };
            match step {
                Step::Trap(physical) => return Ok(Some(physical)),
                Step::Checkpoint | Step::Diverted if cpu.limit_reached() => return Ok(None),
                _ => {}
            }
        }
    }

    /// Runs generated code from a region's entry until it has nowhere to go on.
    fn execute(&mut self, cpu: &mut Interpreter, mut code: usize) -> io::Result<Step> {
        // Set once the running code is out of date, to bring it back at its next checkpoint.
        let mut stale = false;
        self.runs += 1;
        self.frame.load_from(cpu.regs, &DEFAULT_ALLOCATION, cpu.limit, 0);
        loop {
            // SAFETY: `code` is a region's entry, or where the exit just handled resumes, and the
            // frame was loaded for that place. The cache is not flushed in between, and `run`
            // has activated fastmem.
            let (index, faulted) = unsafe { self.cache.enter(code, &mut self.frame, cpu) };
            let exit = self.cache.exit(index);
            self.frame.store_to(cpu.regs, exit);
            let ExitReason::Execute { pc, instruction, in_delay_slot, resume, .. } = exit.reason
            else {
                return self.leave(cpu, exit.reason);
            };
            if faulted {
                self.cache.recompile_as_slowmem(pc, exit.code);
                stale = true;
            }
            // An indirect jump keeps its target in the PC while its delay slot runs.
            let jump_target = cpu.regs.pc;
            let step = Self::perform_at(cpu, pc, instruction, in_delay_slot);
            if step != Step::Next {
                return Ok(step);
            }
            if self.cache.invalidate_overwritten(cpu.bus.memory()) {
                if !in_delay_slot {
                    return Ok(Step::Next);
                }
                stale = true;
            }
            cpu.regs.pc = jump_target;
            let exit = self.cache.exit(index);
            let pending_ticks = exit.pending_ticks + cpu.rate.cost(instruction.entry().cycles);
            let limit = if stale { 0 } else { cpu.limit };
            self.frame.load_from(cpu.regs, &exit.allocation, limit, pending_ticks);
            if let ExitReason::Execute { floats, .. } = &exit.reason {
                self.frame.copy_floats(&cpu.regs.fpu, floats);
            }
            code = resume;
        }
    }

    fn leave(&mut self, cpu: &mut Interpreter, reason: ExitReason) -> io::Result<Step> {
        Ok(match reason {
            ExitReason::Execute { pc, .. } | ExitReason::Interpret { pc } => {
                cpu.regs.pc = pc;
                cpu.step()
            }
            ExitReason::Deadline { pc } => {
                cpu.regs.pc = pc;
                Step::Checkpoint
            }
            ExitReason::Link { pc, jump } => {
                cpu.regs.pc = pc;
                self.cache.link(jump, cpu)?;
                Step::Next
            }
            ExitReason::DeadlineIndirect => Step::Checkpoint,
            ExitReason::Miss => Step::Next,
        })
    }

    /// In a delay slot, the generated code that is resumed afterwards takes the branch.
    fn perform_at(
        cpu: &mut Interpreter,
        pc: u32,
        instruction: Instruction,
        in_delay_slot: bool,
    ) -> Step {
        cpu.regs.pc = pc;
        cpu.regs.branch = in_delay_slot
            .then_some(PendingBranch { target: pc.wrapping_add(4), is_checkpoint: false });
        cpu.perform(instruction)
    }
}
