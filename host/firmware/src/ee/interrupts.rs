//! Taking an interrupt from the INTC, the DMAC or COP0's timer, and the system calls that set them up.

use std::collections::VecDeque;

use ee::{cop0_number, reg};
use state::check;

use super::call::{Answer, KernelCall};
use super::context::Context;
use super::dispatch::{Callback, Dispatch, MAX_NESTING};
use super::handlers::{Cause, Controller, Handler, Handlers};
use super::layout::{CAUSE_TABLE, INTERRUPT_TABLE};
use super::saved;

pub(super) const INTC_STAT: u32 = 0x1000_F000;
pub(super) const INTC_MASK: u32 = 0x1000_F010;
/// The DMAC's causes in the lower half, and their mask in the upper.
pub(super) const D_STAT: u32 = 0x1000_E010;
const GS_CSR: u32 = 0x1200_1000;

/// The CPU's interrupt lines: the INTC's, the DMAC's and COP0's timer.
const INT0_LINE: u32 = 2;
const INT1_LINE: u32 = 3;
const TIMER_LINE: u32 = 7;
/// Where the lines start in Status and Cause.
const LINES_SHIFT: u32 = 8;
/// The DMAC's bus error has no mask bit.
const DMAC_UNMASKABLE: u32 = 1 << 15;

pub(super) const INTC_SBUS: Cause = Cause { controller: Controller::Intc, number: 1 };
const INTC_VBLANK_S: Cause = Cause { controller: Controller::Intc, number: 2 };
pub(super) const DMAC_SIF0: Cause = Cause { controller: Controller::Dmac, number: 5 };
/// Timer 3, which the kernel keeps for alarms.
pub(super) const INTC_TIM3: Cause = Cause { controller: Controller::Intc, number: 12 };

#[derive(Default)]
pub(super) struct Interrupts {
    /// The interrupts in progress, outermost first.
    pub dispatches: Vec<Dispatch>,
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

    pub fn save(&self) -> saved::Interrupts {
        let Self { dispatches, vsync_flag, cpu_timer_handler } = self;
        saved::Interrupts {
            dispatches: dispatches.iter().map(Dispatch::save).collect(),
            vsync_flag: *vsync_flag,
            cpu_timer_handler: cpu_timer_handler.map(Handler::save),
        }
    }

    pub fn restore(saved: saved::Interrupts) -> Result<Self, state::Error> {
        let saved::Interrupts { dispatches, vsync_flag, cpu_timer_handler } = saved;
        check(dispatches.len() <= MAX_NESTING, "nesting of interrupts on the EE")?;
        Ok(Self {
            dispatches: dispatches.into_iter().map(Dispatch::restore).collect::<Result<_, _>>()?,
            vsync_flag,
            cpu_timer_handler: cpu_timer_handler.map(Handler::restore),
        })
    }
}

impl KernelCall<'_> {
    /// The highest interrupt line that is both raised and enabled.
    fn pending_line(&self) -> Option<u32> {
        ((self.cpu.cop0(cop0_number::CAUSE) & self.cpu.cop0(cop0_number::STATUS)) >> LINES_SHIFT
            & 0xFF)
            .checked_ilog2()
    }

    pub(super) fn interrupt_table_entry(&self) -> u32 {
        INTERRUPT_TABLE + self.pending_line().unwrap_or(INT0_LINE) * 4
    }

    pub(super) fn take_interrupt(&mut self) {
        let line = self.pending_line();
        self.cpu.return_from_exception();
        let callbacks = match line {
            Some(TIMER_LINE) => self.acknowledge_cpu_timer(),
            Some(INT1_LINE) => self.acknowledge(Controller::Dmac),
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
        if cause == INTC_VBLANK_S {
            self.raise_vsync_flag();
        }
        let mut callbacks = match cause {
            INTC_TIM3 => self.take_due_alarms(),
            INTC_SBUS => self.take_sbus_interrupts(),
            _ => VecDeque::new(),
        };
        let interrupted_at = self.cpu.regs.pc;
        callbacks.extend(self.kernel.process.handlers.ids(cause).map(|id| Callback::Handler {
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

    /// The caller's `function`, to be called later with the `gp` that it has now.
    pub(super) fn handler(&self, function: u32, argument: u32) -> Handler {
        Handler { function, argument, gp: self.register(reg::GP) }
    }

    pub(super) fn handlers(&mut self) -> &mut Handlers {
        &mut self.kernel.process.handlers
    }

    /// `AddIntcHandler` and `AddDmacHandler`.
    pub(super) fn add_handler(&mut self, controller: Controller) -> Answer {
        let [number, function, next, argument] = self.arguments();
        let handler = self.handler(function, argument);
        self.handlers().add(Cause::new(controller, number)?, handler, next)
    }

    /// `EnableIntc`, `DisableIntc` and the same for the DMAC. Returns whether the mask changed.
    pub(super) fn set_cause_enabled(
        &mut self,
        controller: Controller,
        number: u32,
        enabled: bool,
    ) -> Answer {
        let bit = 1 << Cause::new(controller, number)?.number;
        let changes = (self.mask(controller) & bit != 0) != enabled;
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
