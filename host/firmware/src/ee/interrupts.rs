//! Taking an interrupt, and calling the program's handlers for it.

use std::collections::VecDeque;

use ee::{cop0_number, reg};
use serde::{Deserialize, Serialize};

use super::call::{Answer, Call};
use super::context::{Context, Privilege};
use super::crash::Crash;
use super::handlers::{Cause, Controller, Handler};
use super::layout::{
    CAUSE_TABLE, HANDLER_RETURN, KERNEL_INTERRUPT_STACK, LINE_TABLE, Trap, USER_INTERRUPT_STACK,
};

pub(super) const INTC_STAT: u32 = 0x1000_F000;
pub(super) const INTC_MASK: u32 = 0x1000_F010;
/// The DMAC's causes in the lower half, and their mask in the upper.
pub(super) const D_STAT: u32 = 0x1000_E010;
const GS_CSR: u32 = 0x1200_1000;

const INTC_LINE: u32 = 2;
const DMAC_LINE: u32 = 3;
const TIMER_LINE: u32 = 7;
/// Where the lines start in Status and Cause.
const LINES_SHIFT: u32 = 8;
/// The DMAC's bus error has no mask bit.
const DMAC_UNMASKABLE: u32 = 1 << 15;

pub(super) const SBUS: Cause = Cause { controller: Controller::Intc, number: 1 };
const VBLANK_START: Cause = Cause { controller: Controller::Intc, number: 2 };
const SIF0: Cause = Cause { controller: Controller::Dmac, number: 5 };
pub(super) const ALARM_TIMER: Cause = Cause { controller: Controller::Intc, number: 12 };

/// Handlers that let interrupts in again may go this deep.
const DEEPEST_NESTING: usize = 16;

/// A function of the program's that the kernel is to call.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum Callback {
    /// An entry of a handler list, looked up when its turn comes. A negative result ends the list.
    Listed { cause: Cause, id: u32, interrupted_at: u32 },
    /// Any other function that runs in user mode.
    Function { function: u32, gp: u32, arguments: [u32; 3] },
    /// A routine patched into the kernel's table, which runs in kernel mode.
    Routine { function: u32, cause: u32 },
}

/// The callbacks of one interrupt, and what to go back to after them.
#[derive(Serialize, Deserialize)]
struct Dispatch {
    interrupted: Context,
    running: Option<Callback>,
    waiting: VecDeque<Callback>,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Interrupts {
    dispatches: Vec<Dispatch>,
    /// Where the next vertical blank sets a flag and stores the GS's CSR.
    vsync_flag: Option<(u32, u32)>,
    cpu_timer_handler: Option<Handler>,
}

impl Interrupts {
    pub fn in_progress(&self) -> bool {
        !self.dispatches.is_empty()
    }

    /// The running thread's registers, while a handler has the CPU.
    pub fn interrupted(&self) -> Option<&Context> {
        self.dispatches.first().map(|dispatch| &dispatch.interrupted)
    }
}

impl Call<'_> {
    /// The highest interrupt line that is both raised and enabled.
    fn pending_line(&self) -> Option<u32> {
        ((self.cpu.cop0(cop0_number::CAUSE) & self.cpu.cop0(cop0_number::STATUS)) >> LINES_SHIFT
            & 0xFF)
            .checked_ilog2()
    }

    pub(super) fn line_table_entry(&self) -> u32 {
        LINE_TABLE + self.pending_line().unwrap_or(INTC_LINE) * 4
    }

    pub(super) fn take_interrupt(&mut self) {
        let line = self.pending_line();
        self.cpu.return_from_exception();
        let callbacks = match line {
            Some(TIMER_LINE) => self.acknowledge_cpu_timer(),
            Some(DMAC_LINE) => self.acknowledge(Controller::Dmac),
            _ => self.acknowledge(Controller::Intc),
        };
        self.dispatch(callbacks);
    }

    /// The causes that are let through to the CPU.
    fn mask(&mut self, controller: Controller) -> u32 {
        match controller {
            Controller::Intc => self.hardware.read(INTC_MASK),
            Controller::Dmac => self.hardware.read(D_STAT) >> 16,
        }
    }

    /// Clears the controller's highest cause, and lists what to call for it.
    fn acknowledge(&mut self, controller: Controller) -> VecDeque<Callback> {
        let (status, unmaskable) = match controller {
            Controller::Intc => (INTC_STAT, 0),
            Controller::Dmac => (D_STAT, DMAC_UNMASKABLE),
        };
        let Some(number) =
            (self.hardware.read(status) & (self.mask(controller) | unmaskable)).checked_ilog2()
        else {
            return VecDeque::new();
        };
        self.hardware.write(status, 1 << number);
        let cause = Cause { controller, number };

        let entry = CAUSE_TABLE + (controller as u32 * Cause::PER_CONTROLLER + number) * 4;
        if let Some(function) = self.load(entry).filter(|&function| function != 0) {
            return [Callback::Routine { function, cause: number }].into();
        }
        if cause == VBLANK_START {
            self.raise_vsync_flag();
        }
        let mut callbacks = match cause {
            ALARM_TIMER => self.take_due_alarms(),
            SBUS => self.take_iop_signals(),
            _ => VecDeque::new(),
        };
        let interrupted_at = self.cpu.regs.pc;
        callbacks.extend(self.kernel.process.handlers.ids(cause).map(|id| Callback::Listed {
            cause,
            id,
            interrupted_at,
        }));
        callbacks
    }

    fn acknowledge_cpu_timer(&mut self) -> VecDeque<Callback> {
        self.cpu.set_cop0(cop0_number::COMPARE, self.cpu.cop0(cop0_number::COMPARE));
        let handler = self.kernel.process.interrupts.cpu_timer_handler;
        handler
            .map(|Handler { function, gp, .. }| Callback::Function {
                function,
                gp,
                arguments: [0; 3],
            })
            .into_iter()
            .collect()
    }

    fn raise_vsync_flag(&mut self) {
        if let Some((flag, csr)) = self.kernel.process.interrupts.vsync_flag.take() {
            self.store(flag, 1u32);
            let value = u64::from(self.hardware.read(GS_CSR));
            self.store(csr, value);
        }
    }

    /// Sets aside what the CPU is doing, calls each of `callbacks`, then goes back to it.
    pub(super) fn dispatch(&mut self, callbacks: VecDeque<Callback>) {
        let dispatches = &mut self.kernel.process.interrupts.dispatches;
        if dispatches.len() == DEEPEST_NESTING {
            return self.crash(Crash::because(
                "its interrupt handlers interrupt each other without end",
                self.cpu,
            ));
        }
        dispatches.push(Dispatch {
            interrupted: Context::save(self.cpu),
            running: None,
            waiting: callbacks,
        });
        self.run_next_callback();
    }

    /// Goes on with the innermost dispatch, at its start or when a callback has returned.
    pub(super) fn run_next_callback(&mut self) {
        let declined = (self.register(reg::V0) as i32) < 0;
        let process = &mut self.kernel.process;
        let nested = process.interrupts.dispatches.len() > 1;
        let Some(dispatch) = process.interrupts.dispatches.last_mut() else {
            return self.crash(Crash::because(
                "it returned from an interrupt that was not in progress",
                self.cpu,
            ));
        };
        if declined && matches!(dispatch.running, Some(Callback::Listed { .. })) {
            dispatch.waiting.clear();
        }
        while let Some(callback) = dispatch.waiting.pop_front() {
            let (function, gp, arguments) = match callback {
                Callback::Listed { cause, id, interrupted_at } => {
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
            let (privilege, own_stack, return_to) = match callback {
                Callback::Routine { .. } => {
                    (Privilege::KERNEL, KERNEL_INTERRUPT_STACK, Trap::RoutineReturn.address())
                }
                _ => (Privilege::HANDLER, USER_INTERRUPT_STACK, HANDLER_RETURN),
            };
            let stack = if nested { dispatch.interrupted.gpr[reg::SP].word() } else { own_stack };
            for (index, value) in (reg::A0..).zip(arguments).chain([
                (reg::GP, gp),
                (reg::SP, stack),
                (reg::RA, return_to),
            ]) {
                self.set_register(index, value);
            }
            privilege.apply(self.cpu);
            self.cpu.regs.pc = function;
            return;
        }
        dispatch.interrupted.restore(self.cpu);
        let handled_packet = matches!(dispatch.running, Some(Callback::Listed { cause: SIF0, .. }));
        process.interrupts.dispatches.pop();
        if handled_packet {
            self.listen_as_loader_would();
        }
        self.reschedule();
    }

    /// The caller's `function`, to be called later with the `gp` that it has now.
    pub(super) fn handler(&self, function: u32, argument: u32) -> Handler {
        Handler { function, argument, gp: self.register(reg::GP) }
    }

    pub(super) fn add_handler(&mut self, controller: Controller) -> Answer {
        let [number, function, next, argument] = self.arguments();
        let handler = self.handler(function, argument);
        self.kernel.process.handlers.add(Cause::new(controller, number)?, handler, next)
    }

    /// Returns whether the mask changed.
    pub(super) fn set_unmasked(
        &mut self,
        controller: Controller,
        number: u32,
        unmasked: bool,
    ) -> Answer {
        let bit = 1 << Cause::new(controller, number)?.number;
        let changes = (self.mask(controller) & bit != 0) != unmasked;
        if changes {
            // Writing a mask bit flips it.
            match controller {
                Controller::Intc => self.hardware.write(INTC_MASK, bit),
                Controller::Dmac => self.hardware.write(D_STAT, bit << 16),
            }
        }
        Some(changes.into())
    }

    pub(super) fn set_vsync_flag(&mut self, flag: u32, csr: u32) -> Answer {
        self.kernel.process.interrupts.vsync_flag = (flag != 0).then_some((flag, csr));
        Some(0)
    }

    pub(super) fn set_cpu_timer_handler(&mut self, function: u32) -> Answer {
        self.kernel.process.interrupts.cpu_timer_handler =
            (function != 0).then(|| self.handler(function, 0));
        Some(0)
    }

    /// Asks for the CPU timer's interrupt after `cycles`, or with -1 for none.
    pub(super) fn set_cpu_timer(&mut self, cycles: u32) -> Answer {
        let line = 1 << (LINES_SHIFT + TIMER_LINE);
        let status = self.cpu.cop0(cop0_number::STATUS) & !line;
        if cycles == u32::MAX {
            self.cpu.set_cop0(cop0_number::STATUS, status);
        } else {
            self.cpu.set_cop0(cop0_number::COUNT, 0);
            self.cpu.set_cop0(cop0_number::COMPARE, cycles);
            self.cpu.set_cop0(cop0_number::STATUS, status | line);
        }
        Some(0)
    }
}
