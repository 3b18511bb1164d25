//! The registers that belong to a thread, and the CPU's privilege.

use ee::{Cpu, Fpu, Gpr, cop0_number};
use serde::{Deserialize, Serialize};

/// The bits of Status that say how code runs: IE, EXL and KSU.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Privilege(pub u32);

impl Privilege {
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

/// Everything needed to take up a thread where it stopped. VU0 is not part of it.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Context {
    pub gpr: [Gpr; 32],
    pub pc: u32,
    hi: Gpr,
    lo: Gpr,
    sa: u32,
    fpu: Fpu,
    privilege: Privilege,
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
            privilege: Privilege::THREAD,
        }
    }

    pub fn save(cpu: &Cpu) -> Self {
        let regs = &cpu.regs;
        Self {
            gpr: regs.gpr,
            pc: regs.pc,
            hi: regs.hi,
            lo: regs.lo,
            sa: regs.sa,
            fpu: regs.fpu,
            privilege: Privilege::of(cpu),
        }
    }

    pub fn restore(&self, cpu: &mut Cpu) {
        let regs = &mut cpu.regs;
        (regs.gpr, regs.pc, regs.hi, regs.lo, regs.sa) =
            (self.gpr, self.pc, self.hi, self.lo, self.sa);
        regs.fpu = self.fpu;
        self.privilege.apply(cpu);
    }
}
