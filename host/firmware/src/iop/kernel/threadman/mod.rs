//! The thread manager: threads, and the objects on which they wait.

mod clock;
mod status;
pub mod thbase;
pub mod thevent;
pub mod thfpool;
pub mod thmsgbx;
pub mod thsemap;
pub mod thvpool;
