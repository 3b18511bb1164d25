//! The registers that belong to a thread, and the CPU's operating mode.

use ee::{Cpu, Fpu, Gpr, cop0_number};

use super::saved;

/// The bits of Status that say how code runs: IE, EXL and KSU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct StatusMode(pub u32);

impl StatusMode {
    const BITS: u32 = 0x1B;
    /// User mode, taking interrupts.
    pub const THREAD: Self = Self(0x11);
    /// User mode, with interrupts held off.
    pub const HANDLER: Self = Self(0x10);
    /// Kernel mode, with interrupts held off.
    pub const KERNEL: Self = Self(0x00);

    pub fn of(cpu: &Cpu) -> Self {
        Self(cpu.cop0(cop0_number::STATUS) & Self::BITS)
    }

    pub fn apply(self, cpu: &mut Cpu) {
        cpu.set_cop0(
            cop0_number::STATUS,
            cpu.cop0(cop0_number::STATUS) & !Self::BITS | self.0 & Self::BITS,
        );
    }
}

/// Everything needed to resume a thread where it stopped. VU0 is not part of it.
#[derive(Clone)]
pub(super) struct Context {
    pub gpr: [Gpr; 32],
    pub pc: u32,
    hi: Gpr,
    lo: Gpr,
    sa: u32,
    fpu: Fpu,
    mode: StatusMode,
}

impl Context {
    /// A thread about to run its first instruction, at `pc`.
    pub fn starting_at(pc: u32) -> Self {
        let zero = Gpr([0; 2]);
        Self {
            gpr: [zero; 32],
            pc,
            hi: zero,
            lo: zero,
            sa: 0,
            fpu: Fpu::default(),
            mode: StatusMode::THREAD,
        }
    }

    pub fn capture(cpu: &Cpu) -> Self {
        let regs = &cpu.regs;
        Self {
            gpr: regs.gpr,
            pc: regs.pc,
            hi: regs.hi,
            lo: regs.lo,
            sa: regs.sa,
            fpu: regs.fpu,
            mode: StatusMode::of(cpu),
        }
    }

    pub fn apply(&self, cpu: &mut Cpu) {
        let regs = &mut cpu.regs;
        (regs.gpr, regs.pc, regs.hi, regs.lo, regs.sa) =
            (self.gpr, self.pc, self.hi, self.lo, self.sa);
        regs.fpu = self.fpu;
        self.mode.apply(cpu);
    }

    pub fn save(&self) -> saved::Context {
        let Self { gpr, pc, hi, lo, sa, fpu, mode } = *self;
        saved::Context {
            gpr: gpr.map(|register| register.0),
            pc,
            hi: hi.0,
            lo: lo.0,
            sa,
            fpu: fpu.save(),
            status: mode.0,
        }
    }

    pub fn restore(saved: saved::Context) -> Result<Self, state::Error> {
        Ok(Self {
            gpr: saved.gpr.map(Gpr),
            pc: saved.pc,
            hi: Gpr(saved.hi),
            lo: Gpr(saved.lo),
            sa: saved.sa,
            fpu: Fpu::restore(saved.fpu)?,
            mode: StatusMode(saved.status),
        })
    }
}
