//! Calling the program's handlers for an interrupt, one after another.

use std::collections::VecDeque;

use ee::reg;

use super::call::KernelCall;
use super::context::{Context, StatusMode};
use super::crash::Crash;
use super::handlers::Cause;
use super::interrupts::DMAC_SIF0;
use super::layout::{HANDLER_RETURN, KERNEL_INTERRUPT_STACK, Trap, USER_INTERRUPT_STACK};
use super::saved;

/// Handlers that let interrupts in again may go this deep.
pub(super) const MAX_NESTING: usize = 16;

/// A function of the program's that the kernel is to call.
#[derive(Clone, Copy)]
pub(super) enum Callback {
    /// An entry of a handler list, looked up when its turn comes. A negative result ends the list.
    Handler { cause: Cause, id: u32, interrupted_at: u32 },
    /// Any other function that runs in user mode.
    Function { function: u32, gp: u32, arguments: [u32; 3] },
    /// A routine patched into the kernel's table, which runs in kernel mode.
    Routine { function: u32, cause: u32 },
}

impl Callback {
    pub fn save(self) -> saved::Callback {
        match self {
            Self::Handler { cause, id, interrupted_at } => {
                saved::Callback::Handler { cause: cause.save(), id, interrupted_at }
            }
            Self::Function { function, gp, arguments } => {
                saved::Callback::Function { function, gp, arguments }
            }
            Self::Routine { function, cause } => saved::Callback::Routine { function, cause },
        }
    }

    pub fn restore(saved: saved::Callback) -> Result<Self, state::Error> {
        Ok(match saved {
            saved::Callback::Handler { cause, id, interrupted_at } => {
                Self::Handler { cause: Cause::restore(cause)?, id, interrupted_at }
            }
            saved::Callback::Function { function, gp, arguments } => {
                Self::Function { function, gp, arguments }
            }
            saved::Callback::Routine { function, cause } => Self::Routine { function, cause },
        })
    }
}

/// The callbacks of one interrupt, and what to go back to after them.
pub(super) struct Dispatch {
    pub interrupted: Context,
    running: Option<Callback>,
    pending: VecDeque<Callback>,
}

impl Dispatch {
    pub fn save(&self) -> saved::Dispatch {
        let Self { interrupted, running, pending } = self;
        saved::Dispatch {
            interrupted: interrupted.save(),
            running: running.map(Callback::save),
            pending: pending.iter().copied().map(Callback::save).collect(),
        }
    }

    pub fn restore(saved: saved::Dispatch) -> Result<Self, state::Error> {
        Ok(Self {
            interrupted: Context::restore(saved.interrupted)?,
            running: saved.running.map(Callback::restore).transpose()?,
            pending: saved.pending.into_iter().map(Callback::restore).collect::<Result<_, _>>()?,
        })
    }
}

impl KernelCall<'_> {
    /// Sets aside what the CPU is doing, calls each of `callbacks`, then goes back to it.
    pub(super) fn dispatch(&mut self, callbacks: VecDeque<Callback>) {
        let dispatches = &mut self.kernel.process.interrupts.dispatches;
        if dispatches.len() == MAX_NESTING {
            return self.crash(Crash::because(
                "its interrupt handlers interrupt each other without end",
                self.cpu,
            ));
        }
        dispatches.push(Dispatch {
            interrupted: Context::capture(self.cpu),
            running: None,
            pending: callbacks,
        });
        self.run_next_callback();
    }

    /// Goes on with the innermost dispatch, at its start or when a callback has returned.
    pub(super) fn run_next_callback(&mut self) {
        let ends_chain = (self.register(reg::V0) as i32) < 0;
        let process = &mut self.kernel.process;
        let nested = process.interrupts.dispatches.len() > 1;
        let Some(dispatch) = process.interrupts.dispatches.last_mut() else {
            return self.crash(Crash::because(
                "it returned from an interrupt that was not in progress",
                self.cpu,
            ));
        };
        if ends_chain && matches!(dispatch.running, Some(Callback::Handler { .. })) {
            dispatch.pending.clear();
        }
        while let Some(callback) = dispatch.pending.pop_front() {
            let (function, gp, arguments) = match callback {
                Callback::Handler { cause, id, interrupted_at } => {
                    match process.handlers.active(cause, id) {
                        Some(handler) => (
                            handler.function,
                            handler.gp,
                            [cause.number, handler.argument, interrupted_at],
                        ),
                        None => continue,
                    }
                }
                Callback::Function { function, gp, arguments } => (function, gp, arguments),
                Callback::Routine { function, cause } => (function, 0, [cause, 0, 0]),
            };
            dispatch.running = Some(callback);
            let (mode, own_stack, return_to) = match callback {
                Callback::Routine { .. } => {
                    (StatusMode::KERNEL, KERNEL_INTERRUPT_STACK, Trap::RoutineReturn.address())
                }
                _ => (StatusMode::HANDLER, USER_INTERRUPT_STACK, HANDLER_RETURN),
            };
            let stack = if nested { dispatch.interrupted.gpr[reg::SP].word() } else { own_stack };
            for (index, value) in (reg::A0..).zip(arguments).chain([
                (reg::GP, gp),
                (reg::SP, stack),
                (reg::RA, return_to),
            ]) {
                self.set_register(index, value);
            }
            mode.apply(self.cpu);
            self.cpu.regs.pc = function;
            return;
        }
        dispatch.interrupted.apply(self.cpu);
        let handled_packet =
            matches!(dispatch.running, Some(Callback::Handler { cause: DMAC_SIF0, .. }));
        process.interrupts.dispatches.pop();
        if handled_packet {
            self.restart_sif0_as_loader();
        }
        self.reschedule();
    }
}
