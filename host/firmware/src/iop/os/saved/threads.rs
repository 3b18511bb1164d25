//! Thread control blocks, and the ready queue.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use state::Error;

use super::convert::{Save, field_by_field};
use crate::iop::os::objects::Condition;
use crate::iop::os::threads;

#[derive(Serialize, Deserialize)]
pub struct Threads {
    /// By id.
    tcbs: BTreeMap<u32, Tcb>,
    /// The ready and the waiting threads, in the order in which they became so.
    queue: Vec<u32>,
    current: Option<u32>,
    /// The CPU holds the registers of `current`, whose own are then stale.
    context_loaded: bool,
    needs_reschedule: bool,
    switched_at: u64,
    switch_count: u32,
    idle_time: u64,
}

field_by_field!(threads::Threads => Threads {
    tcbs, queue, current, context_loaded, needs_reschedule, switched_at, switch_count, idle_time
});

/// A thread control block.
#[derive(Serialize, Deserialize)]
pub struct Tcb {
    param: ThreadParam,
    stack: u32,
    gp: u32,
    priority: u32,
    state: ThreadState,
    wakeup_count: u32,
    /// What it has read so far of a file that it reads whole.
    file: ByteBuf,
    registers: Registers,
    run_time: u64,
    i_ctrl: u32,
}

field_by_field!(threads::Tcb => Tcb {
    param, stack, gp, priority, state, wakeup_count, file, registers, run_time, i_ctrl
});

/// ps2sdk's `iop_thread_t`.
#[derive(Serialize, Deserialize)]
pub struct ThreadParam {
    attr: u32,
    option: u32,
    entry: u32,
    stack_size: u32,
    priority: u32,
}

field_by_field!(threads::ThreadParam => ThreadParam { attr, option, entry, stack_size, priority });

/// Threads are switched only in traps, where no branch or load is in flight.
#[derive(Serialize, Deserialize)]
pub struct Registers {
    gpr: [u32; 32],
    hi: u32,
    lo: u32,
    pc: u32,
    status: u32,
    cause: u32,
    epc: u32,
    bad_vaddr: u32,
}

impl Save for iop::Registers {
    type Saved = Registers;

    fn save(&self) -> Registers {
        let Self { gpr, hi, lo, pc, .. } = *self;
        let iop::Cop0 { status, cause, epc, bad_vaddr } = self.cop0;
        let (status, cause) = (status.into_bits(), cause.into_bits());
        Registers { gpr, hi, lo, pc, status, cause, epc, bad_vaddr }
    }

    fn restore(saved: Registers) -> Result<Self, Error> {
        let Registers { gpr, hi, lo, pc, status, cause, epc, bad_vaddr } = saved;
        let mut registers = Self::default();
        (registers.gpr, registers.hi, registers.lo, registers.pc) = (gpr, hi, lo, pc);
        registers.cop0 = iop::Cop0 { status: status.into(), cause: cause.into(), epc, bad_vaddr };
        Ok(registers)
    }
}

#[derive(Serialize, Deserialize)]
pub enum ThreadState {
    Dormant,
    Ready,
    Waiting(Wait),
}

impl Save for threads::ThreadState {
    type Saved = ThreadState;

    fn save(&self) -> ThreadState {
        match *self {
            Self::Dormant => ThreadState::Dormant,
            Self::Ready => ThreadState::Ready,
            Self::Waiting(wait) => ThreadState::Waiting(wait.save()),
        }
    }

    fn restore(saved: ThreadState) -> Result<Self, Error> {
        Ok(match saved {
            ThreadState::Dormant => Self::Dormant,
            ThreadState::Ready => Self::Ready,
            ThreadState::Waiting(wait) => Self::Waiting(Save::restore(wait)?),
        })
    }
}

/// ps2sdk's `TSW_*`, and the signal of a built-in module.
#[derive(Serialize, Deserialize)]
pub enum Wait {
    Sleep,
    Delay { cycles: u64 },
    Sema { id: u32 },
    EventFlag { id: u32, bits: u32, mode: u32, result: u32 },
    Mbx { id: u32, result: u32 },
    Vpl { id: u32, size: u32 },
    Fpl { id: u32 },
    Signal { owner: u8, signal: u32 },
}

impl Save for threads::Wait {
    type Saved = Wait;

    fn save(&self) -> Wait {
        match *self {
            Self::Sleep => Wait::Sleep,
            Self::Delay { cycles } => Wait::Delay { cycles },
            Self::Semaphore(id) => Wait::Sema { id },
            Self::EventFlag(id, Condition { bits, mode, result }) => {
                Wait::EventFlag { id, bits, mode, result }
            }
            Self::Mailbox(id, result) => Wait::Mbx { id, result },
            Self::VariablePool(id, size) => Wait::Vpl { id, size },
            Self::FixedPool(id) => Wait::Fpl { id },
            Self::Signal(owner, signal) => Wait::Signal { owner: owner.save(), signal },
        }
    }

    fn restore(saved: Wait) -> Result<Self, Error> {
        Ok(match saved {
            Wait::Sleep => Self::Sleep,
            Wait::Delay { cycles } => Self::Delay { cycles },
            Wait::Sema { id } => Self::Semaphore(id),
            Wait::EventFlag { id, bits, mode, result } => {
                Self::EventFlag(id, Condition { bits, mode, result })
            }
            Wait::Mbx { id, result } => Self::Mailbox(id, result),
            Wait::Vpl { id, size } => Self::VariablePool(id, size),
            Wait::Fpl { id } => Self::FixedPool(id),
            Wait::Signal { owner, signal } => Self::Signal(Save::restore(owner)?, signal),
        })
    }
}
