//! The thread manager: threads, and the objects on which they wait.

mod clock;
pub mod event_flags;
pub mod fixed_pools;
pub mod mailboxes;
pub mod semaphores;
mod status;
pub mod thbase;
pub mod variable_pools;

pub use crate::iop::os::threads::Blueprint;
