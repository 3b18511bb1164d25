//! Runs the interpreter under a debugger's breakpoints and watchpoints.
//!
//! Guest memory is never patched, and a run is the same as any other until it first halts. It halts
//! before the instruction concerned, as the hardware's debug exceptions do, and a branch counts as
//! one instruction with its delay slot.

use crate::decode::Instruction;
use crate::interpreter::idle_loop::{self, Finding};
use crate::interpreter::{Interpreter, Step};
use crate::{Bus, Cpu, Stop};

/// The accesses that a watchpoint is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Watch {
    Loads,
    Stores,
    Both,
}

/// Bytes whose use by the CPU halts it, through whichever address reaches them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Watchpoint {
    pub address: u32,
    pub length: u32,
    pub watch: Watch,
}

/// Why the CPU has halted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Stepped,
    Breakpoint,
    Watchpoint(Watchpoint),
}

/// Where to halt.
#[derive(Clone, Debug, Default)]
pub struct Debugger {
    pub breakpoints: Vec<u32>,
    pub watchpoints: Vec<Watchpoint>,
    /// Halt after each instruction. Interrupts wait meanwhile.
    pub stepping: bool,
}

impl Debugger {
    fn step(&self, cpu: &mut Interpreter) -> Result<Step, Halt> {
        if cpu.regs.branch.is_none() {
            if !self.stepping && self.breakpoints.contains(&cpu.regs.pc) {
                return Err(Halt::Breakpoint);
            }
            if let Some(watchpoint) = self.watchpoint_ahead(cpu) {
                return Err(Halt::Watchpoint(watchpoint));
            }
        }
        Ok(cpu.step())
    }

    fn watchpoint_ahead(&self, cpu: &mut Interpreter) -> Option<Watchpoint> {
        if self.watchpoints.is_empty() {
            return None;
        }
        let pc = cpu.regs.pc;
        let mut instruction = peek(cpu, pc)?;
        if let Some(branch) = instruction.branch(pc) {
            if branch.likely && !cpu.holds(branch.condition, instruction) {
                return None;
            }
            instruction = peek(cpu, pc.wrapping_add(4))?;
        }
        let access = instruction.access()?;
        let physical = |address: u32| {
            let page = cpu.space.translate(address);
            page.valid().then(|| page.physical(address))
        };
        let base = cpu.regs.gpr[instruction.rs()].word();
        let address = base.wrapping_add_signed(instruction.signed());
        let start = physical(address & !access.size.alignment_mask())?;
        let ignoring = if access.is_store { Watch::Loads } else { Watch::Stores };
        self.watchpoints.iter().copied().filter(|each| each.watch != ignoring).find(|each| {
            physical(each.address).is_some_and(|watched| {
                start.wrapping_sub(watched) < each.length
                    || watched.wrapping_sub(start) < access.size.bytes() as u32
            })
        })
    }
}

/// The instruction at `pc`, if it lies in memory.
fn peek(cpu: &mut Interpreter, pc: u32) -> Option<Instruction> {
    let page = cpu.locate_instruction(pc).ok().filter(|page| page.is_memory())?;
    Some(Instruction::decode(cpu.bus.memory().load(page.locate(pc))))
}

impl Cpu {
    /// As [`Cpu::run`], unless `debugger` halts it first. With nowhere to halt, it is as fast.
    pub fn run_debugged(&mut self, bus: &mut dyn Bus, debugger: &Debugger) -> Result<Stop, Halt> {
        let Debugger { breakpoints, watchpoints, stepping } = debugger;
        if !stepping && breakpoints.is_empty() && watchpoints.is_empty() {
            return Ok(self.run(bus));
        }
        let cpu = &mut Interpreter::new(&mut self.regs, &mut self.space, bus, &self.options);
        if *stepping { step_over_delay_slot(cpu, debugger) } else { run(cpu, debugger) }
    }
}

fn step_over_delay_slot(cpu: &mut Interpreter, debugger: &Debugger) -> Result<Stop, Halt> {
    if let Step::Trap(physical) = debugger.step(cpu)? {
        return Ok(Stop::Trap { physical });
    }
    if cpu.regs.branch.is_some() {
        cpu.step();
    }
    Err(Halt::Stepped)
}

fn run(cpu: &mut Interpreter, debugger: &Debugger) -> Result<Stop, Halt> {
    loop {
        cpu.take_interrupts();
        if cpu.regs.clock.cycle() >= cpu.bus.deadline() {
            return Ok(Stop::Deadline);
        }
        if cpu.regs.clock.now >= cpu.regs.idle.next_check {
            let mut halt = Ok(());
            let finding = idle_loop::check(cpu, |cpu| {
                debugger.step(cpu).unwrap_or_else(|reason| {
                    halt = Err(reason);
                    Step::Diverted
                })
            });
            halt?;
            match finding {
                Finding::Idle(_) => return Ok(Stop::Idle),
                Finding::Trap(physical) => return Ok(Stop::Trap { physical }),
                _ => continue,
            }
        }
        cpu.update_limit();
        loop {
            match debugger.step(cpu)? {
                Step::Trap(physical) => return Ok(Stop::Trap { physical }),
                Step::Checkpoint | Step::Diverted if cpu.limit_reached() => break,
                _ => {}
            }
        }
    }
}
