//! The run loop. Interrupts, traps and the deadline are looked at only between blocks, a block
//! being the instructions up to the end of a delay slot.

use std::ops::Range;

use crate::interpreter::Interpreter;
use crate::recompiler::Recompiler;
use crate::{Bus, Exception, Ram, Registers, idle, physical};

/// How guest code is executed. The results are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Core {
    Recompiler,
    Interpreter,
}

/// How a CPU is set up.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Physical addresses, outside RAM, that stop the CPU when it jumps to one.
    pub trap_window: Range<u32>,
    /// Whether to recompile, where the host allows it. A guest cannot tell.
    pub recompile: bool,
}

/// Why [`Cpu::run`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The bus's deadline has come.
    Deadline,
    /// The program is in a loop that only something outside the CPU can end.
    Idle,
    /// The program counter is in the trap window, and has to be moved before the next run.
    Trap,
}

/// An R3000A.
pub struct Cpu {
    /// Its registers, which the owner may change between runs.
    pub regs: Registers,
    pub(crate) now: u64,
    /// When to look for an idle loop.
    pub(crate) next_check: u64,
    pub(crate) trap_window: Range<u32>,
    pub(crate) recompiler: Option<Recompiler>,
}

impl Cpu {
    /// A CPU with every register zero.
    pub fn new(options: Options) -> Self {
        let Options { trap_window, recompile } = options;
        let recompiler = recompile.then(Recompiler::new).flatten();
        Self { regs: Registers::default(), now: 0, next_check: 0, trap_window, recompiler }
    }

    /// The core that really runs: the one asked for, unless it has fallen back to the interpreter.
    pub fn core(&self) -> Core {
        if self.recompiler.is_some() { Core::Recompiler } else { Core::Interpreter }
    }

    /// How many times generated code has been entered.
    pub fn generated_code_runs(&self) -> u64 {
        self.recompiler.as_ref().map_or(0, Recompiler::runs)
    }

    /// Takes the state of a [restored](Self::restore) CPU, and keeps its own options.
    pub fn resume_from(&mut self, restored: Self) {
        *self = Self {
            trap_window: self.trap_window.clone(),
            recompiler: self.recompiler.take(),
            ..restored
        };
    }

    /// The cycle that the CPU has reached.
    pub fn now(&self) -> u64 {
        self.now
    }

    /// Lets time pass up to `cycle`, unless the CPU is already beyond it.
    pub fn skip_to(&mut self, cycle: u64) {
        self.now = self.now.max(cycle);
    }

    /// Runs until there is a reason to stop. The deadline may be overshot by one block.
    pub fn run(&mut self, ram: &mut Ram, bus: &mut dyn Bus) -> Stop {
        let regs = &mut self.regs;
        let mut cpu =
            Interpreter { regs, ram, bus, now: self.now, deadline: 0, had_side_effect: false };
        cpu.poll_bus();
        let trap_window = &self.trap_window;
        let stop = loop {
            if let Some(stop) = between_blocks(&mut cpu, trap_window) {
                break stop;
            }
            if cpu.now < self.next_check {
                match &mut self.recompiler {
                    Some(recompiler) => recompiler.run(&mut cpu, self.next_check),
                    None => cpu.run_block(),
                }
            } else if idle::is_idle(&mut cpu, trap_window) {
                break Stop::Idle;
            } else {
                self.next_check = cpu.now + idle::CHECK_INTERVAL;
            }
        };
        self.now = cpu.now;
        stop
    }
}

/// Takes an interrupt if one is due, and says whether to stop.
#[inline(always)]
fn between_blocks(cpu: &mut Interpreter, trap_window: &Range<u32>) -> Option<Stop> {
    if cpu.now >= cpu.deadline {
        return Some(Stop::Deadline);
    }
    // After a branch in a delay slot, the next block starts with another delay slot.
    if cpu.regs.branch.is_some() {
        return None;
    }
    if cpu.regs.cop0.interrupt_due() {
        cpu.raise(Exception::Interrupt, cpu.regs.pc, false);
    }
    trap_window.contains(&physical(cpu.regs.pc)).then(|| {
        cpu.regs.finish_load();
        Stop::Trap
    })
}
