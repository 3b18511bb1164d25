//! The thread manager: threads, and the objects on which they wait.

mod clock;
pub mod event_flags;
pub mod fixed_pools;
pub mod mailboxes;
mod scheduler;
pub mod semaphores;
mod status;
pub mod thbase;
pub mod variable_pools;
mod whereabouts;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use scheduler::{Blueprint, Threads, Wait};

use super::KernelError;
use crate::iop::module::Os;

/// A console runs out of memory for them before it has this many objects of a kind.
const MOST_OBJECTS: usize = 4096;

/// The attribute that serves an object's waiters by priority, not in order of arrival.
const BY_PRIORITY: u32 = 1;

/// The attribute that puts a pool at the top of memory.
const AT_TOP: u32 = 0x200;

/// Every object but the threads, each by its id.
#[derive(Default, Serialize, Deserialize)]
pub struct Objects {
    ids: Ids,
    semaphores: BTreeMap<u32, semaphores::Semaphore>,
    event_flags: BTreeMap<u32, event_flags::EventFlag>,
    mailboxes: BTreeMap<u32, mailboxes::Mailbox>,
    fixed_pools: BTreeMap<u32, fixed_pools::FixedPool>,
    variable_pools: BTreeMap<u32, variable_pools::VariablePool>,
    /// The event flag that `GetSystemStatusFlag` names.
    system_status: u32,
}

/// The source of ids. No two objects share one, whatever their kinds.
#[derive(Default, Serialize, Deserialize)]
struct Ids(u32);

impl Ids {
    /// Gives `object` an id and a place in `table`.
    fn add<T>(&mut self, table: &mut BTreeMap<u32, T>, object: T) -> Result<u32, KernelError> {
        KernelError::NoMemory.when(table.len() >= MOST_OBJECTS)?;
        // As on a console, ids are odd, positive and far from any count or index.
        self.0 = self.0 % 0x3000_0000 + 1;
        let id = 0x10_0001 + self.0 * 2;
        table.insert(id, object);
        Ok(id)
    }
}

/// Ends every wait for an object that has been deleted.
fn dismiss_waiters(os: &mut Os, object: u32) {
    for (thread, _) in os.kernel.threads.waiters(object, 0) {
        os.wake(thread, KernelError::WaitDeleted.word());
    }
}

fn count_waiters(os: &Os, object: u32) -> u32 {
    os.kernel.threads.waiters(object, 0).len() as u32
}
