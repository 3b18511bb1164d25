//! The EE in save states. These types are the format: a change to one needs an upgrade step.

mod cop0;
mod fpu;

use serde::{Deserialize, Serialize};
use state::{Error, check};

pub use cop0::{Cop0, TlbEntry};
pub use fpu::Fpu;

use crate::clock::Clock;
use crate::{Gpr, idle, registers};

/// The R5900.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Registers {
    /// Each has its low half first, as HI and LO do.
    pub gpr: [[u64; 2]; 32],
    pub hi: [u64; 2],
    pub lo: [u64; 2],
    /// In bytes.
    pub sa: u32,
    pub pc: u32,
    pub cop0: Cop0,
    pub fpu: Fpu,
    /// Set while the PC is at a delay slot.
    pub pending_branch: Option<PendingBranch>,
    /// The time since power-on, in 256ths of a cycle.
    pub ticks: u64,
    pub idle_detector: IdleDetector,
}

/// A branch that takes effect after its delay slot.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PendingBranch {
    pub target: u32,
    /// Whether events and interrupts are taken on arriving.
    pub is_checkpoint: bool,
}

/// No part of the hardware, but it decides when time is skipped, which a guest can see.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct IdleDetector {
    /// In ticks.
    pub next_check: u64,
    /// The cycles from the last check to the next.
    pub interval: u64,
    /// The device register that was read last, and how many times in a row.
    pub polled_address: u32,
    pub polls: u32,
    /// If the last check found an idle loop, its length in instructions.
    pub loop_length: Option<u32>,
}

impl registers::Registers {
    /// The saved form.
    pub fn save(&self) -> Registers {
        let Self { gpr, hi, lo, sa, pc, fpu, ref cop0, branch, clock, ref idle } = *self;
        let idle::IdleDetector { next_check, interval, polled_address, polls, loop_length } = *idle;
        Registers {
            gpr: gpr.map(|register| register.0),
            hi: hi.0,
            lo: lo.0,
            sa,
            pc,
            cop0: cop0.save(clock.cycle()),
            fpu: fpu.save(),
            pending_branch: branch.map(|registers::PendingBranch { target, is_checkpoint }| {
                PendingBranch { target, is_checkpoint }
            }),
            ticks: clock.now,
            idle_detector: IdleDetector {
                next_check,
                interval,
                polled_address,
                polls,
                loop_length,
            },
        }
    }

    /// Validates a saved form. [`Cpu::resume_from`](crate::Cpu::resume_from) takes the result.
    pub fn restore(saved: Registers) -> Result<Self, Error> {
        check(saved.sa < 16, "register of the EE")?;
        let clock = Clock { now: saved.ticks };
        let IdleDetector { next_check, interval, polled_address, polls, loop_length } =
            saved.idle_detector;
        Ok(Self {
            gpr: saved.gpr.map(Gpr),
            hi: Gpr(saved.hi),
            lo: Gpr(saved.lo),
            sa: saved.sa,
            pc: saved.pc,
            fpu: crate::Fpu::restore(saved.fpu)?,
            cop0: crate::Cop0::restore(saved.cop0, clock.cycle())?,
            branch: saved.pending_branch.map(|PendingBranch { target, is_checkpoint }| {
                registers::PendingBranch { target, is_checkpoint }
            }),
            clock,
            idle: idle::IdleDetector { next_check, interval, polled_address, polls, loop_length },
        })
    }
}
