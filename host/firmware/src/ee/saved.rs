//! The EE kernel in a save state. Its code, its vector tables and the SIF's ring are in guest memory.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

/// The section `ee.kernel`.
#[derive(Serialize, Deserialize)]
pub struct Kernel {
    pub(super) threads: Threads,
    pub(super) semaphores: Semaphores,
    /// Those of each cause are in the order in which they are called.
    pub(super) handlers: Vec<InterruptHandler>,
    /// By cause.
    pub(super) sbus_handlers: [Option<Handler>; 16],
    pub(super) alarms: Vec<Alarm>,
    pub(super) interrupts: Interrupts,
    /// By id, from 1.
    pub(super) deci2_sockets: [Option<Deci2Socket>; 16],
    /// The program's `argv`.
    pub(super) arguments: Vec<ByteBuf>,
    pub(super) sif: Sif,
    pub(super) system: System,
    pub(super) unimplemented: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Threads {
    /// By id.
    pub table: Vec<Option<Thread>>,
    /// The next to be given out is last.
    pub free_ids: Vec<u32>,
    /// The thread that should run is first.
    pub ready_queue: Vec<u32>,
    pub current: u32,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Thread {
    pub entry: u32,
    pub stack: u32,
    pub stack_size: u32,
    pub gp: u32,
    pub initial_priority: u32,
    pub root: u32,
    pub heap_end: u32,
    pub state: ThreadState,
    pub suspended: bool,
    pub current_priority: u32,
    pub wakeup_count: u32,
    pub context: Context,
}

#[derive(Serialize, Deserialize)]
pub(super) enum ThreadState {
    Dormant,
    Runnable,
    Sleeping,
    Waiting { semaphore: u32 },
}

/// A thread's registers. A 128-bit one has its low half first.
#[derive(Serialize, Deserialize)]
pub(super) struct Context {
    pub gpr: [[u64; 2]; 32],
    pub pc: u32,
    pub hi: [u64; 2],
    pub lo: [u64; 2],
    pub sa: u32,
    pub fpu: ee::saved::Fpu,
    /// Only IE, EXL and KSU.
    pub status: u32,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Semaphores {
    /// By id.
    pub table: Vec<Option<Semaphore>>,
    /// The next to be given out is last.
    pub free_ids: Vec<u32>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Semaphore {
    pub count: i32,
    pub max_count: i32,
    pub init_count: i32,
    pub attr: u32,
    pub option: u32,
    /// Thread ids, the next to be woken first.
    pub wait_queue: Vec<u32>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Handler {
    pub function: u32,
    pub argument: u32,
    pub gp: u32,
}

/// A bit of INTC_STAT or of D_STAT.
#[derive(Serialize, Deserialize)]
pub(super) enum Cause {
    Intc(u32),
    Dmac(u32),
}

#[derive(Serialize, Deserialize)]
pub(super) struct InterruptHandler {
    pub id: u32,
    pub cause: Cause,
    pub enabled: bool,
    pub handler: Handler,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Alarm {
    pub id: u32,
    /// T3_COUNT when it was set.
    pub set_at: u16,
    pub hblanks: u16,
    pub handler: Handler,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Interrupts {
    /// Those in progress, outermost first.
    pub dispatches: Vec<Dispatch>,
    /// The two arguments of `SetVSyncFlag`, until the next vertical blank.
    pub vsync_flag: Option<(u32, u32)>,
    pub cpu_timer_handler: Option<Handler>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Dispatch {
    pub interrupted: Context,
    pub running: Option<Callback>,
    pub pending: Vec<Callback>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Callback {
    /// One of [`Kernel::handlers`].
    Handler { cause: Cause, id: u32, interrupted_at: u32 },
    /// Any other function that runs in user mode.
    Function { function: u32, gp: u32, arguments: [u32; 3] },
    /// A routine from the kernel's table, which runs in kernel mode.
    Routine { function: u32, cause: u32 },
}

#[derive(Serialize, Deserialize)]
pub(super) struct Deci2Socket {
    pub protocol: u16,
    pub handler: Handler,
    pub event: Option<Deci2Event>,
    /// What has been sent of the packet in progress.
    #[serde(with = "serde_bytes")]
    pub packet: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Deci2Event {
    Write,
    WriteDone,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Sif {
    pub system_registers: [u32; 32],
    /// How many transfers `sceSifSetDma` has queued.
    pub queued: u16,
    /// The cycle until which `sceSifDmaStat` reports the last as in progress.
    pub busy_until: u64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct System {
    pub osd_config: u32,
    pub osd_config2: [u8; 4],
    pub gs_imr: u32,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ee;

    #[test]
    fn ids_and_tables_that_no_run_could_give_are_refused() {
        let refusal = |damage: fn(&mut Kernel)| {
            let mut saved = ee::Kernel::default().save();
            damage(&mut saved);
            ee::Kernel::restore(saved).err().map(|error| error.to_string()).unwrap_or_default()
        };
        assert_eq!(refusal(|_| {}), "");
        assert!(refusal(|kernel| kernel.threads.table.clear()).contains("number of threads"));
        assert!(refusal(|kernel| kernel.threads.free_ids.push(256)).contains("thread id"));
        assert!(refusal(|kernel| kernel.threads.ready_queue.push(1)).contains("ready queue"));
        assert!(refusal(|kernel| kernel.semaphores.table.clear()).contains("number of semaphores"));
        assert!(refusal(|kernel| kernel.semaphores.free_ids.push(256)).contains("semaphore id"));
    }
}
