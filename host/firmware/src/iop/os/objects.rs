//! The objects on which threads wait.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use super::Os;
use crate::iop::abi::KernelError;

/// A console runs out of memory for them before it has this many objects of a kind.
const MAX_OBJECTS: usize = 4096;

/// `SA_THPRI` and its like: an object's waiters are served by priority, not in order of arrival.
pub const THPRI: u32 = 1;

/// `FA_MEMBTM` and `VA_MEMBTM`: the attribute that puts a pool at the top of memory.
pub const MEMBTM: u32 = 0x200;

/// Every object but the threads, each by its id.
#[derive(Default)]
pub struct Objects {
    pub id_counter: IdCounter,
    pub semaphores: BTreeMap<u32, Semaphore>,
    pub event_flags: BTreeMap<u32, EventFlag>,
    pub mailboxes: BTreeMap<u32, Mailbox>,
    pub fixed_pools: BTreeMap<u32, FixedPool>,
    pub variable_pools: BTreeMap<u32, VariablePool>,
    /// The event flag that `GetSystemStatusFlag` names.
    pub system_status_flag: u32,
}

/// The source of ids. No two objects share one, whatever their kinds.
#[derive(Default)]
pub struct IdCounter(pub(super) u32);

impl IdCounter {
    /// Gives `object` an id and a place in `table`.
    pub fn add<T>(&mut self, table: &mut BTreeMap<u32, T>, object: T) -> Result<u32, KernelError> {
        KernelError::KE_NO_MEMORY.when(table.len() >= MAX_OBJECTS)?;
        // As on a console, ids are odd, positive and far from any count or index.
        self.0 = self.0 % 0x3000_0000 + 1;
        let id = 0x10_0001 + self.0 * 2;
        table.insert(id, object);
        Ok(id)
    }
}

/// A semaphore.
#[derive(Clone, Copy)]
pub struct Semaphore {
    pub attr: u32,
    pub option: u32,
    pub initial: i32,
    pub max: i32,
    pub count: i32,
}

/// An event flag.
#[derive(Clone, Copy)]
pub struct EventFlag {
    pub attr: u32,
    pub option: u32,
    pub initial: u32,
    pub bits: u32,
}

/// What a thread wants of an event flag.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Condition {
    pub bits: u32,
    pub mode: u32,
    /// Where the flag's bits go once they satisfy it, or null.
    pub result: u32,
}

/// A message box.
#[derive(Clone, Copy)]
pub struct Mailbox {
    pub attr: u32,
    pub option: u32,
    pub count: u32,
    /// The last message, whose link leads to the first.
    pub last: u32,
}

/// A pool of blocks of one size: an FPL.
pub struct FixedPool {
    pub attr: u32,
    pub option: u32,
    pub block_size: u32,
    pub blocks: u32,
    pub memory: Range<u32>,
    pub free: VecDeque<u32>,
}

/// A pool of blocks of any size: a VPL.
#[derive(Clone, Copy)]
pub struct VariablePool {
    pub attr: u32,
    pub option: u32,
    pub heap: u32,
    pub capacity: i32,
}

/// Ends every wait for an object that has been deleted.
pub fn release_waiters(os: &mut Os, object: u32) {
    for (thread, _) in os.kernel.threads.waiters(object, 0) {
        os.wake(thread, KernelError::KE_WAIT_DELETE.word());
    }
}

pub fn count_waiters(os: &Os, object: u32) -> u32 {
    os.kernel.threads.waiters(object, 0).len() as u32
}
