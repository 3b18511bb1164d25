//! Which thread has the CPU. The ready thread of highest priority always does, and threads of one
//! priority take turns only by choice.

use iop::{Registers, Status, reg};

use super::interrupts::I_CTRL;
use super::threads::{Tcb, ThreadParam, ThreadState, Wait};
use super::timer_queue::{Event, MIN_WAIT};
use super::{AllocMode, Os};
use crate::calls::Thbase;
use crate::iop::abi::{Entry, KernelError};

/// Bytes at the top of a stack in which a thread's function may store its arguments.
const STACK_MARGIN: u32 = 0x30;

/// A console builds a new thread's blank context this far below its stack pointer, and modules that
/// read a local variable before setting it have come to depend on that (Armored Core 2).
const FIRST_CONTEXT_SIZE: u32 = 0xB8;
/// What a new stack is filled with, so that its use can be measured.
pub const STACK_FILL: u8 = 0xFF;

impl Os<'_> {
    pub fn create_thread(&mut self, mut param: ThreadParam) -> Result<u32, KernelError> {
        let stack = self.alloc_sys_memory(param.stack_size, AllocMode::Last);
        let stack = stack.ok_or(KernelError::KE_NO_MEMORY)?;
        param.stack_size = param.stack_size.next_multiple_of(0x100);
        self.fill(stack, param.stack_size, STACK_FILL);
        let thread = Tcb { param, stack, gp: self.gp(), ..Tcb::default() };
        let id = self.kernel.objects.id_counter.add(&mut self.kernel.threads.tcbs, thread);
        id.inspect_err(|_| _ = self.free(stack))
    }

    /// The address just above a thread's stack.
    pub fn stack_top(&self, id: u32) -> u32 {
        let thread = self.kernel.threads.tcbs.get(&id);
        thread.map_or(0, |thread| thread.stack + thread.param.stack_size)
    }

    /// Makes a dormant thread ready, with `reserved` bytes at the top of its stack left alone.
    pub fn start_thread(&mut self, id: u32, args: [u32; 4], reserved: u32) {
        let top = self.stack_top(id);
        let Ok(thread) = self.kernel.threads.get(id) else { return };
        let mut registers = Registers::default();
        registers.gpr[reg::A0..][..4].copy_from_slice(&args);
        registers.gpr[reg::SP] = top.wrapping_sub(reserved).wrapping_sub(STACK_MARGIN) & !7;
        registers.gpr[reg::FP] = registers.gpr[reg::SP];
        registers.gpr[reg::GP] = thread.gp;
        registers.gpr[reg::RA] = Thbase::ExitThread.trap_address();
        registers.pc = thread.param.entry;
        registers.cop0.status = Status::INTERRUPTIBLE;
        let context = registers.gpr[reg::SP].saturating_sub(FIRST_CONTEXT_SIZE).max(thread.stack);
        let context_size = registers.gpr[reg::SP].saturating_sub(context).min(FIRST_CONTEXT_SIZE);
        (thread.registers, thread.i_ctrl) = (registers, 1);
        (thread.priority, thread.wakeup_count) = (thread.param.priority, 0);
        self.fill(context, context_size, 0);
        self.kernel.threads.set_state(id, ThreadState::Ready);
    }

    /// Makes a thread dormant, whatever it was doing.
    pub fn stop_thread(&mut self, id: u32) {
        self.kernel.timer_queue.cancel(Event::Wake(id));
        self.kernel.threads.set_state(id, ThreadState::Dormant);
        if let Ok(thread) = self.kernel.threads.get(id) {
            thread.file = Vec::new();
        }
    }

    /// Ends the running thread.
    pub fn exit_thread(&mut self) {
        if let Some(id) = self.kernel.threads.current {
            self.stop_thread(id);
        }
        self.kernel.threads.context_loaded = false;
    }

    /// Ends the running thread and deletes it.
    pub fn exit_and_delete_thread(&mut self) {
        self.exit_thread();
        if let Some(id) = self.kernel.threads.current {
            self.delete_thread(id);
        }
    }

    pub fn delete_thread(&mut self, id: u32) {
        if let Some(thread) = self.kernel.threads.tcbs.remove(&id) {
            self.free(thread.stack);
        }
    }

    /// Blocks the running thread once the built-in function returns. Says whether there is one.
    pub fn block(&mut self, wait: Wait) -> bool {
        let thread = self.kernel.threads.current.filter(|_| !self.in_interrupt());
        thread.map(|id| self.kernel.threads.set_state(id, ThreadState::Waiting(wait))).is_some()
    }

    /// As [`Os::block`], for a number of EE cycles.
    pub fn delay(&mut self, cycles: u64) -> bool {
        let blocked = self.block(Wait::Delay { cycles });
        if let Some(id) = self.kernel.threads.current.filter(|_| blocked) {
            let end = self.now().saturating_add(cycles.max(MIN_WAIT));
            self.kernel.timer_queue.schedule(Event::Wake(id), end);
        }
        blocked
    }

    /// Ends a thread's wait. The call in which it blocked returns `result`.
    pub fn wake(&mut self, id: u32, result: u32) {
        let Ok(thread) = self.kernel.threads.get(id) else { return };
        thread.registers.gpr[reg::V0] = result;
        if matches!(thread.state, ThreadState::Waiting(Wait::Delay { .. })) {
            self.kernel.timer_queue.cancel(Event::Wake(id));
        }
        self.kernel.threads.set_state(id, ThreadState::Ready);
    }

    /// Wakes every thread that waits for this module's `signal`.
    pub fn signal(&mut self, signal: u32) {
        self.signal_with(signal, 0);
    }

    /// As [`Os::signal`], with a value for the `result` of the functions that waited.
    pub fn signal_with(&mut self, signal: u32, result: u32) {
        let awaited = Wait::Signal(self.owner, signal);
        let threads = self.kernel.threads.waiting().filter(|&(_, wait)| wait == awaited);
        for (id, _) in threads.collect::<Vec<_>>() {
            self.wake(id, result);
        }
    }

    /// Puts the CPU's registers away in the thread that they belong to.
    pub fn save_context(&mut self) {
        let i_ctrl = self.read_io32(I_CTRL);
        let threads = &mut self.kernel.threads;
        if std::mem::take(&mut threads.context_loaded)
            && let Some(thread) = threads.current_mut()
        {
            (thread.registers, thread.i_ctrl) = (self.cpu.regs.clone(), i_ctrl);
        }
    }

    /// Gives the CPU to the thread that should have it, unless a handler is running.
    pub fn reschedule(&mut self) {
        let threads = &mut self.kernel.threads;
        if threads.context_loaded && !threads.needs_reschedule || self.in_interrupt() {
            return;
        }
        let threads = &mut self.kernel.threads;
        threads.needs_reschedule = false;
        let best = threads.best();
        if threads.context_loaded && best == threads.current {
            return;
        }
        self.save_context();
        let threads = &mut self.kernel.threads;
        threads.count_switch(self.cpu.now());
        (threads.current, threads.context_loaded) = (best, true);
        let (registers, i_ctrl) = match threads.current_mut() {
            Some(thread) => (thread.registers.clone(), thread.i_ctrl),
            None => (idle_registers(), 1),
        };
        self.cpu.regs = registers;
        self.write_io32(I_CTRL, i_ctrl);
    }
}

fn idle_registers() -> Registers {
    let mut registers = Registers::default();
    (registers.pc, registers.cop0.status) = (Entry::IDLE.address(), Status::INTERRUPTIBLE);
    registers
}
