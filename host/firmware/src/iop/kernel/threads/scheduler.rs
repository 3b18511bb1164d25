//! Which thread has the CPU. The ready thread of highest priority always does, and threads of one
//! priority take turns only by choice.

use std::collections::BTreeMap;

use iop::{Registers, Status, reg};
use serde::{Deserialize, Serialize};

use super::event_flags::Condition;
use super::{BY_PRIORITY, thbase};
use crate::iop::entry::{Entry, Owner};
use crate::iop::kernel::agenda::{Event, SHORTEST_WAIT};
use crate::iop::kernel::interrupts::I_CTRL;
use crate::iop::kernel::{KernelError, Placement};
use crate::iop::module::Os;

/// Bytes at the top of a stack in which a thread's function may store its arguments.
const STACK_MARGIN: u32 = 0x30;

/// A console builds a new thread's blank context this far below its stack pointer, and modules that
/// read a local variable before setting it have come to depend on that (Armored Core 2).
const FIRST_CONTEXT_SIZE: u32 = 0xB8;
/// What a new stack is filled with, so that its use can be measured.
pub const STACK_FILL: u8 = 0xFF;

/// What a thread is waiting for. Those with a number first wait on the object with that id.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Wait {
    Sleep,
    Delay {
        cycles: u64,
    },
    Semaphore(u32),
    EventFlag(u32, Condition),
    Mailbox(u32, /* result pointer */ u32),
    VariablePool(u32, /* size */ u32),
    FixedPool(u32),
    /// A built-in function waits for its module's signal.
    Signal(Owner, u32),
}

impl Wait {
    /// The id of the object waited on.
    pub fn object(self) -> Option<u32> {
        match self {
            Self::Semaphore(id) | Self::FixedPool(id) => Some(id),
            Self::EventFlag(id, _) | Self::Mailbox(id, _) | Self::VariablePool(id, _) => Some(id),
            Self::Sleep | Self::Delay { .. } | Self::Signal(..) => None,
        }
    }
}

/// Where a thread stands. The running thread counts as ready.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum State {
    #[default]
    Dormant,
    Ready,
    Waiting(Wait),
}

/// What a thread is created with.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Blueprint {
    pub attributes: u32,
    pub option: u32,
    pub entry: u32,
    pub stack_size: u32,
    /// Lower numbers come first.
    pub priority: u32,
}

/// A thread.
#[derive(Default, Serialize, Deserialize)]
pub struct Thread {
    pub blueprint: Blueprint,
    pub stack: u32,
    pub gp: u32,
    pub priority: u32,
    pub state: State,
    /// Wake-ups that came while it was not asleep.
    pub wakeups: u32,
    /// The file that a built-in function is reading whole on this thread.
    #[serde(with = "serde_bytes")]
    pub file: Vec<u8>,
    pub(super) registers: Registers,
    /// The EE cycles for which it has had the CPU.
    pub(super) run_time: u64,
    /// Its own value of the interrupt controller's master enable.
    interrupt_control: u32,
}

/// Every thread.
#[derive(Default, Serialize, Deserialize)]
pub struct Threads {
    pub(super) table: BTreeMap<u32, Thread>,
    /// The ready and the waiting threads, in the order in which they became so.
    queue: Vec<u32>,
    /// The thread that has the CPU, or had it when the running handler interrupted.
    current: Option<u32>,
    /// Whether the CPU's registers are those of `current`, or of idleness if there is none.
    is_loaded: bool,
    /// Whether the choice of thread has to be made again.
    changed: bool,
    /// When the CPU last changed hands, and how often it has.
    switched_at: u64,
    pub(super) switches: u32,
    pub(super) idle_time: u64,
}

impl Threads {
    pub fn current(&self) -> Option<u32> {
        self.current
    }

    pub fn current_mut(&mut self) -> Option<&mut Thread> {
        self.table.get_mut(&self.current?)
    }

    /// The size of all the files that are being read whole.
    pub fn file_bytes(&self) -> usize {
        self.table.values().map(|thread| thread.file.len()).sum()
    }

    pub(super) fn get(&mut self, id: u32) -> Result<&mut Thread, KernelError> {
        self.table.get_mut(&id).ok_or(KernelError::UnknownThread)
    }

    fn queued(&self) -> impl Iterator<Item = (u32, &Thread)> {
        self.queue.iter().filter_map(|&id| Some((id, self.table.get(&id)?)))
    }

    /// The ready threads and their priorities.
    pub(super) fn ready(&self) -> impl Iterator<Item = (u32, u32)> {
        let ready = self.queued().filter(|(_, thread)| thread.state == State::Ready);
        ready.map(|(id, thread)| (id, thread.priority))
    }

    fn best(&self) -> Option<u32> {
        self.ready().min_by_key(|&(_, priority)| priority).map(|(id, _)| id)
    }

    /// Whether the running thread should give way.
    pub fn is_preempted(&self) -> bool {
        self.changed && self.current.is_some() && self.best() != self.current
    }

    fn waiting(&self) -> impl Iterator<Item = (u32, Wait)> {
        self.queued().filter_map(|(id, thread)| match thread.state {
            State::Waiting(wait) => Some((id, wait)),
            _ => None,
        })
    }

    /// The threads that wait on `object`, in the order that its `attributes` ask for.
    pub(super) fn waiters(&self, object: u32, attributes: u32) -> Vec<(u32, Wait)> {
        let waiters = self.waiting().filter(|(_, wait)| wait.object() == Some(object));
        let mut waiters: Vec<_> = waiters.collect();
        if attributes & BY_PRIORITY != 0 {
            waiters.sort_by_key(|(id, _)| self.table[id].priority);
        }
        waiters
    }

    /// Credits the time since the last switch to whoever had the CPU.
    fn count_switch(&mut self, now: u64) {
        let time = now.saturating_sub(std::mem::replace(&mut self.switched_at, now));
        self.switches = self.switches.wrapping_add(1);
        match self.current_mut() {
            Some(thread) => thread.run_time = thread.run_time.wrapping_add(time),
            None => self.idle_time = self.idle_time.wrapping_add(time),
        }
    }

    /// Gives a thread a state, behind every other thread that has it.
    pub(super) fn set_state(&mut self, id: u32, state: State) {
        let Some(thread) = self.table.get_mut(&id) else { return };
        thread.state = state;
        self.queue.retain(|&other| other != id);
        self.queue.extend((state != State::Dormant).then_some(id));
        self.changed = true;
    }
}

impl Os<'_> {
    pub(in crate::iop) fn create_thread(
        &mut self,
        mut plan: Blueprint,
    ) -> Result<u32, KernelError> {
        let stack = self.allocate_placed(plan.stack_size, Placement::Highest);
        let stack = stack.ok_or(KernelError::NoMemory)?;
        plan.stack_size = plan.stack_size.next_multiple_of(0x100);
        self.fill(stack, plan.stack_size, STACK_FILL);
        let thread = Thread { blueprint: plan, stack, gp: self.gp(), ..Thread::default() };
        let id = self.kernel.objects.ids.add(&mut self.kernel.threads.table, thread);
        id.inspect_err(|_| _ = self.free(stack))
    }

    /// The address just above a thread's stack.
    pub(in crate::iop) fn stack_top(&self, id: u32) -> u32 {
        let thread = self.kernel.threads.table.get(&id);
        thread.map_or(0, |thread| thread.stack + thread.blueprint.stack_size)
    }

    /// Makes a dormant thread ready, with `reserved` bytes at the top of its stack left alone.
    pub(in crate::iop) fn start_thread(&mut self, id: u32, args: [u32; 4], reserved: u32) {
        let top = self.stack_top(id);
        let Ok(thread) = self.kernel.threads.get(id) else { return };
        let mut registers = Registers::default();
        registers.gpr[reg::A0..][..4].copy_from_slice(&args);
        registers.gpr[reg::SP] = top.wrapping_sub(reserved).wrapping_sub(STACK_MARGIN) & !7;
        registers.gpr[reg::FP] = registers.gpr[reg::SP];
        registers.gpr[reg::GP] = thread.gp;
        registers.gpr[reg::RA] = thbase::LIBRARY.entry(thbase::EXIT);
        registers.pc = thread.blueprint.entry;
        registers.cop0.status = Status::INTERRUPTIBLE;
        let context = registers.gpr[reg::SP].saturating_sub(FIRST_CONTEXT_SIZE).max(thread.stack);
        let context_size = registers.gpr[reg::SP].saturating_sub(context).min(FIRST_CONTEXT_SIZE);
        (thread.registers, thread.interrupt_control) = (registers, 1);
        (thread.priority, thread.wakeups) = (thread.blueprint.priority, 0);
        self.fill(context, context_size, 0);
        self.kernel.threads.set_state(id, State::Ready);
    }

    /// Makes a thread dormant, whatever it was doing.
    pub(super) fn stop_thread(&mut self, id: u32) {
        self.kernel.agenda.cancel(Event::Wake(id));
        self.kernel.threads.set_state(id, State::Dormant);
        if let Ok(thread) = self.kernel.threads.get(id) {
            thread.file = Vec::new();
        }
    }

    /// Ends the running thread.
    pub(in crate::iop) fn exit_thread(&mut self) {
        if let Some(id) = self.kernel.threads.current {
            self.stop_thread(id);
        }
        self.kernel.threads.is_loaded = false;
    }

    /// Ends the running thread and deletes it.
    pub(in crate::iop) fn exit_and_delete_thread(&mut self) {
        self.exit_thread();
        if let Some(id) = self.kernel.threads.current {
            self.delete_thread(id);
        }
    }

    pub(super) fn delete_thread(&mut self, id: u32) {
        if let Some(thread) = self.kernel.threads.table.remove(&id) {
            self.free(thread.stack);
        }
    }

    /// Blocks the running thread once the built-in function returns. Says whether there is one.
    pub(in crate::iop) fn block(&mut self, wait: Wait) -> bool {
        let thread = self.kernel.threads.current.filter(|_| !self.in_interrupt());
        thread.map(|id| self.kernel.threads.set_state(id, State::Waiting(wait))).is_some()
    }

    /// As [`Os::block`], for a number of EE cycles.
    pub(in crate::iop) fn delay(&mut self, cycles: u64) -> bool {
        let blocked = self.block(Wait::Delay { cycles });
        if let Some(id) = self.kernel.threads.current.filter(|_| blocked) {
            let end = self.now().saturating_add(cycles.max(SHORTEST_WAIT));
            self.kernel.agenda.schedule(Event::Wake(id), end);
        }
        blocked
    }

    /// Ends a thread's wait. The call in which it blocked returns `result`.
    pub(in crate::iop) fn wake(&mut self, id: u32, result: u32) {
        let Ok(thread) = self.kernel.threads.get(id) else { return };
        thread.registers.gpr[reg::V0] = result;
        if matches!(thread.state, State::Waiting(Wait::Delay { .. })) {
            self.kernel.agenda.cancel(Event::Wake(id));
        }
        self.kernel.threads.set_state(id, State::Ready);
    }

    /// Wakes every thread that waits for this module's `signal`.
    pub fn signal(&mut self, signal: u32) {
        self.signal_with(signal, 0);
    }

    /// As [`Os::signal`], with a value for the `result` of the functions that waited.
    pub(in crate::iop) fn signal_with(&mut self, signal: u32, result: u32) {
        let awaited = Wait::Signal(self.owner, signal);
        let threads = self.kernel.threads.waiting().filter(|&(_, wait)| wait == awaited);
        for (id, _) in threads.collect::<Vec<_>>() {
            self.wake(id, result);
        }
    }

    /// Puts the CPU's registers away in the thread that they belong to.
    pub(in crate::iop) fn save_context(&mut self) {
        let interrupt_control = self.read_io32(I_CTRL);
        let threads = &mut self.kernel.threads;
        if std::mem::take(&mut threads.is_loaded)
            && let Some(thread) = threads.current_mut()
        {
            (thread.registers, thread.interrupt_control) =
                (self.cpu.regs.clone(), interrupt_control);
        }
    }

    /// Gives the CPU to the thread that should have it, unless a handler is running.
    pub(in crate::iop) fn reschedule(&mut self) {
        let threads = &mut self.kernel.threads;
        if threads.is_loaded && !threads.changed || self.in_interrupt() {
            return;
        }
        let threads = &mut self.kernel.threads;
        threads.changed = false;
        let best = threads.best();
        if threads.is_loaded && best == threads.current {
            return;
        }
        self.save_context();
        let threads = &mut self.kernel.threads;
        threads.count_switch(self.cpu.now());
        (threads.current, threads.is_loaded) = (best, true);
        let (registers, interrupt_control) = match threads.current_mut() {
            Some(thread) => (thread.registers.clone(), thread.interrupt_control),
            None => (idle_registers(), 1),
        };
        self.cpu.regs = registers;
        self.write_io32(I_CTRL, interrupt_control);
    }
}

fn idle_registers() -> Registers {
    let mut registers = Registers::default();
    (registers.pc, registers.cop0.status) = (Entry::IDLE.address(), Status::INTERRUPTIBLE);
    registers
}
