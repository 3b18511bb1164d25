//! The IOP's CPU in save states. These types are the format: a change to one needs an upgrade step.

use serde::{Deserialize, Serialize};
use state::{Error, check};

use crate::{Cause, Options, Status, registers};

/// The R3000A.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cpu {
    pub registers: Registers,
    /// The time that it has reached, in EE cycles.
    pub cycle: u64,
    /// When it next looks for an idle loop. Finding one skips time, which a guest can see.
    pub next_idle_check: u64,
}

/// Its registers, and what is in its pipeline.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Registers {
    pub gpr: [u32; 32],
    pub hi: u32,
    pub lo: u32,
    pub pc: u32,
    pub cop0: Cop0,
    /// While the PC is at a branch's delay slot, where to go after it.
    pub pending_branch: Option<u32>,
    pub pending_load: PendingLoad,
}

/// COP0's registers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cop0 {
    pub bad_vaddr: u32,
    pub status: u32,
    pub cause: u32,
    pub epc: u32,
}

/// A load in its delay slot. Register 0 stands for none.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PendingLoad {
    pub register: u8,
    pub value: u32,
}

impl crate::Cpu {
    /// The saved form.
    pub fn save(&self) -> Cpu {
        let Self { ref regs, now, next_check, trap_window: _, recompiler: _ } = *self;
        Cpu { registers: regs.save(), cycle: now, next_idle_check: next_check }
    }

    /// Validates a saved form. [`resume_from`](Self::resume_from) takes the result.
    pub fn restore(saved: Cpu) -> Result<Self, Error> {
        Ok(Self {
            regs: crate::Registers::restore(saved.registers)?,
            now: saved.cycle,
            next_check: saved.next_idle_check,
            ..Self::new(Options::default())
        })
    }
}

impl crate::Registers {
    /// The saved form.
    pub fn save(&self) -> Registers {
        let Self { gpr, hi, lo, pc, ref cop0, branch, load } = *self;
        let crate::Cop0 { status, cause, epc, bad_vaddr } = *cop0;
        let registers::DelayedLoad { register, value } = load;
        Registers {
            gpr,
            hi,
            lo,
            pc,
            cop0: Cop0 { bad_vaddr, status: status.into_bits(), cause: cause.into_bits(), epc },
            pending_branch: branch,
            pending_load: PendingLoad { register, value },
        }
    }

    /// Validates a saved form.
    pub fn restore(saved: Registers) -> Result<Self, Error> {
        let Registers { gpr, hi, lo, pc, cop0, pending_branch, pending_load } = saved;
        let Cop0 { bad_vaddr, status, cause, epc } = cop0;
        let (status, cause) = (Status::from_bits(status), Cause::from_bits(cause));
        let PendingLoad { register, value } = pending_load;
        check(usize::from(register) < gpr.len(), "load on the IOP")?;
        Ok(Self {
            gpr,
            hi,
            lo,
            pc,
            cop0: crate::Cop0 { status, cause, epc, bad_vaddr },
            branch: pending_branch,
            load: registers::DelayedLoad { register, value },
        })
    }
}
