//! Executes one instruction at a time. This is the reference for what each instruction does, and
//! the recompiler's slow path.
//!
//! The CPU looks at the time and at interrupts only at *checkpoints*: after a taken backward
//! branch, an indirect jump, an exception, and an instruction that changes COP0's state.

mod branch;
mod cop0;
mod cop1;
mod cop2;
pub mod idle_loop;
mod integer;
mod load_store;
mod mmi;
mod mmi_multiply;
mod multiply;

use crate::address_space::AddressSpace;
use crate::clock::{Rate, Ticks, ticks};
use crate::cop0::Exception;
use crate::decode::{Coprocessor, Instruction};
use crate::idle::SideEffects;
use crate::registers::PendingBranch;
use crate::{Bus, ExceptionCode, Gpr, Options, Registers};

/// Every instruction fetched from here is a checkpoint, since a wild jump can find hundreds of
/// megabytes of zeros with no branch.
const DEVICES: std::ops::Range<u32> = 0x1000_0000..crate::ROM_BASE;

/// How a step ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Next,
    Checkpoint,
    /// A checkpoint, reached by entering or leaving an exception handler.
    Diverted,
    /// Nothing was executed: the PC is in the trap window, at this physical address.
    Trap(u32),
}

/// What an instruction asks to happen next.
enum Flow {
    Next,
    Checkpoint,
    /// Go on to the delay slot, and from there as given.
    Branch(PendingBranch),
    /// Like `Branch`, but if this is itself a delay slot, the earlier branch is forgotten.
    Supersede(PendingBranch),
    SkipDelaySlot,
    /// Go to this address at once.
    Return(u32),
}

type Outcome<T = ()> = Result<T, Exception>;

/// The CPU and its bus, joined for the length of a run.
pub(crate) struct Interpreter<'a> {
    pub regs: &'a mut Registers,
    pub space: &'a mut AddressSpace,
    pub bus: &'a mut dyn Bus,
    pub options: &'a Options,
    pub rate: Rate,
    /// Execution stops at the first checkpoint from this time on.
    pub limit: Ticks,
    /// Like `limit`, but ignoring the next check for an idle loop.
    next_event: Ticks,
    pub effects: SideEffects,
}

impl<'a> Interpreter<'a> {
    pub fn new(
        regs: &'a mut Registers,
        space: &'a mut AddressSpace,
        bus: &'a mut dyn Bus,
        options: &'a Options,
    ) -> Self {
        regs.gpr[0] = Gpr::default();
        let rate = Rate::new(options.cycle_rate);
        Self {
            regs,
            space,
            bus,
            options,
            rate,
            limit: 0,
            next_event: 0,
            effects: SideEffects::default(),
        }
    }

    /// Runs to the limit, or to the trap window: then the physical address is returned.
    pub fn run(&mut self) -> Option<u32> {
        loop {
            match self.fetch_and_perform() {
                Step::Trap(physical) => return Some(physical),
                Step::Checkpoint | Step::Diverted if self.limit_reached() => return None,
                _ => {}
            }
        }
    }

    /// Fetches and executes the instruction at the PC.
    #[inline(never)]
    pub fn step(&mut self) -> Step {
        self.fetch_and_perform()
    }

    /// The common instructions' whole path is inlined into [`Self::run`]'s loop.
    #[inline(always)]
    fn fetch_and_perform(&mut self) -> Step {
        let pc = self.regs.pc;
        let mut is_in_a_device = false;
        let fetched = match self.locate_instruction(pc) {
            Ok(page)
                if self.options.trap_window.contains(&page.physical(pc))
                    && self.regs.branch.is_none() =>
            {
                return Step::Trap(page.physical(pc));
            }
            Ok(page) => {
                is_in_a_device = DEVICES.contains(&page.physical(pc));
                self.fetch(page, pc)
            }
            Err(exception) => Err(exception),
        };
        match fetched {
            Ok(word) => match self.perform(Instruction::decode(word)) {
                Step::Next if is_in_a_device && self.regs.branch.is_none() => Step::Checkpoint,
                step => step,
            },
            Err(exception) => {
                // Time must pass even if the handler cannot be fetched either.
                self.regs.clock.advance(self.rate.cost(1).into());
                self.raise(exception)
            }
        }
    }

    /// Executes `instruction` as the one at the PC.
    #[inline(always)]
    pub fn perform(&mut self, instruction: Instruction) -> Step {
        self.regs.clock.advance(self.rate.cost(instruction.entry().cycles).into());
        let result = self.execute(instruction);
        self.regs.gpr[0] = Gpr::default();
        match result {
            Ok(flow) => self.follow(flow),
            Err(exception) => self.raise(exception),
        }
    }

    #[inline(always)]
    fn execute(&mut self, instruction: Instruction) -> Outcome<Flow> {
        let coprocessor = instruction.coprocessor();
        if let Some(coprocessor) = coprocessor.filter(|&it| !self.regs.cop0.status.can_use(it)) {
            return Err(Exception::Unusable(coprocessor));
        }
        if let Some(access) = instruction.access() {
            self.load_or_store(instruction, access)?;
        } else if let Some(branch) = instruction.branch(self.regs.pc) {
            return Ok(self.branch(instruction, branch));
        } else {
            match coprocessor {
                None => return self.integer(instruction),
                Some(Coprocessor::Cop0) => return self.cop0(instruction),
                Some(Coprocessor::Cop1) => self.cop1(instruction)?,
                Some(Coprocessor::Cop2) => self.cop2(instruction)?,
            }
        }
        Ok(Flow::Next)
    }

    /// Moves the PC past an instruction that has completed.
    #[inline(always)]
    fn follow(&mut self, flow: Flow) -> Step {
        let following = self.regs.pc.wrapping_add(4);
        let arrival = self
            .regs
            .branch
            .take()
            .unwrap_or(PendingBranch { target: following, is_checkpoint: false });
        self.regs.pc = arrival.target;
        match flow {
            Flow::Next => {}
            Flow::Checkpoint => return Step::Checkpoint,
            Flow::Branch(branch) => self.regs.branch = Some(branch),
            Flow::Supersede(branch) => {
                (self.regs.pc, self.regs.branch) = (following, Some(branch));
                return Step::Next;
            }
            Flow::SkipDelaySlot => self.regs.pc = arrival.target.wrapping_add(4),
            Flow::Return(address) => {
                self.regs.pc = address;
                return Step::Diverted;
            }
        }
        if arrival.is_checkpoint { Step::Checkpoint } else { Step::Next }
    }

    #[cold]
    fn raise(&mut self, exception: Exception) -> Step {
        let in_delay_slot = self.regs.branch.take().is_some();
        self.regs.pc = self.regs.cop0.enter(exception, self.regs.pc, in_delay_slot, self.cycle());
        self.update_limit();
        Step::Diverted
    }

    /// Enters the handler of whatever is pending and allowed.
    pub fn take_interrupts(&mut self) {
        let cycle = self.cycle();
        self.regs.cop0.sample_interrupts(self.bus.interrupts(), cycle);
        if self.regs.branch.is_some() {
            return;
        }
        if let Some(handler) = self.regs.cop0.enter_counter_overflow(self.regs.pc, cycle) {
            self.regs.pc = handler;
        } else if self.regs.cop0.interrupt_due() {
            self.raise(Exception::Plain(ExceptionCode::Interrupt));
        }
    }

    /// Works out the limit afresh, after anything that may have moved it.
    pub fn update_limit(&mut self) {
        let cop0 = &mut self.regs.cop0;
        cop0.sample_interrupts(self.bus.interrupts(), self.regs.clock.cycle());
        self.next_event = if cop0.interrupt_due() {
            0
        } else {
            ticks(self.bus.deadline().min(cop0.timer_deadline()))
        };
        self.limit = self.next_event.min(self.regs.idle.next_check);
    }

    #[inline]
    pub fn limit_reached(&self) -> bool {
        self.regs.clock.now >= self.limit
    }

    /// Whether the deadline has passed or an interrupt is waiting.
    pub fn event_due(&self) -> bool {
        self.regs.clock.now >= self.next_event
    }

    #[inline]
    fn cycle(&self) -> u64 {
        self.regs.clock.cycle()
    }
}

fn reserved<T>() -> Outcome<T> {
    Err(Exception::Plain(ExceptionCode::ReservedInstruction))
}
