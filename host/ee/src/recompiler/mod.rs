//! Translates guest code to x86-64, a region at a time.
//!
//! [`region`] finds the blocks, [`loops`] and [`allocation`] place the registers, and [`emit`]
//! writes the code, which [`cache`] keeps. For anything rare the code returns from a [`site`], and
//! this module has the interpreter execute that one instruction.

mod allocation;
mod cache;
mod emit;
mod gate;
mod jump_table;
mod loops;
mod mirror;
mod region;
mod site;

use std::io;

use allocation::Allocation;
use cache::Cache;
use gate::Frame;
use site::Action;

use crate::cop0::Privilege;
use crate::decode::{Coprocessor, Instruction};
use crate::interpreter::{Interpreter, Step};
use crate::registers::PendingBranch;
use crate::{Memory, Status};

/// The part of Status that compiled code takes for granted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Mode {
    privilege: Privilege,
    /// All three coprocessors may be used.
    coprocessors: bool,
}

impl Mode {
    const COUNT: usize = 6;

    fn of(status: Status) -> Self {
        let coprocessors = status.can_use(Coprocessor::System)
            && status.can_use(Coprocessor::Fpu)
            && status.can_use(Coprocessor::Vu0);
        Self { privilege: status.privilege(), coprocessors }
    }

    fn index(self) -> usize {
        self.privilege as usize * 2 + usize::from(self.coprocessors)
    }
}

/// The compiled code of one CPU and its memory.
pub(crate) struct Recompiler {
    cache: Cache,
    frame: Frame,
    runs: u64,
}

impl Recompiler {
    pub fn new(memory: &Memory) -> io::Result<Self> {
        Ok(Self { cache: Cache::new(memory)?, frame: Frame::default(), runs: 0 })
    }

    /// Whether this recompiler was made for `memory`.
    pub fn serves(&self, memory: &Memory) -> bool {
        self.cache.mirror.window.is_for(&memory.block)
    }

    /// How many times generated code has been entered.
    pub fn runs(&self) -> u64 {
        self.runs
    }

    /// Does what [`Interpreter::run`] does. After an error the interpreter can carry on.
    pub fn run(&mut self, cpu: &mut Interpreter) -> io::Result<Option<u32>> {
        self.cache.mirror.window.activate();
        let (code, landing) = self.cache.fault_landing();
        // SAFETY: only loads and stores of guest memory can fault, each has a site, and the gate's
        // exit can take over from any of them.
        unsafe { jit::fault::catching(code, landing, || self.dispatch(cpu)) }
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
        self.frame.fill(cpu.regs, &Allocation::DEFAULT, cpu.limit, 0);
        loop {
            // SAFETY: `code` is a region's entry, or the end of the site that has just been served,
            // and the frame was filled for that place. The cache is not cleared in between, and
            // `run` has set the window up.
            let (index, faulted) = unsafe { self.cache.enter(code, &mut self.frame, cpu) };
            let site = self.cache.site(index);
            self.frame.drain(cpu.regs, site);
            let Action::Execute { pc, instruction, in_delay_slot, resume, .. } = site.action else {
                return self.leave(cpu, site.action);
            };
            if faulted {
                self.cache.recompile_with_check(pc, site.code);
                stale = true;
            }
            // An indirect jump keeps its target in the PC while its delay slot runs.
            let parked = cpu.regs.pc;
            let step = Self::perform_at(cpu, pc, instruction, in_delay_slot);
            if step != Step::Next {
                return Ok(step);
            }
            if self.cache.retire_overwritten(cpu.bus.memory()) {
                if !in_delay_slot {
                    return Ok(Step::Next);
                }
                stale = true;
            }
            cpu.regs.pc = parked;
            let site = self.cache.site(index);
            let owed = site.owed + cpu.rate.cost(instruction.entry().cycles);
            self.frame.fill(cpu.regs, &site.allocation, if stale { 0 } else { cpu.limit }, owed);
            if let Action::Execute { floats, .. } = &site.action {
                self.frame.copy_floats(&cpu.regs.fpu, floats);
            }
            code = resume;
        }
    }

    fn leave(&mut self, cpu: &mut Interpreter, action: Action) -> io::Result<Step> {
        Ok(match action {
            Action::Execute { pc, .. } | Action::Interpret { pc } => {
                cpu.regs.pc = pc;
                cpu.step()
            }
            Action::Expire { pc } => {
                cpu.regs.pc = pc;
                Step::Checkpoint
            }
            Action::Link { pc, jump } => {
                cpu.regs.pc = pc;
                self.cache.link(jump, cpu)?;
                Step::Next
            }
            Action::ExpireIndirect => Step::Checkpoint,
            Action::Miss => Step::Next,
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
