//! Child processes, in which a plugin can crash or hang without harm.
//!
//! The child is this same program. It answers one request at a time over its standard streams.

mod process;
mod protocol;
mod server;

pub use process::ChildCommand;
pub(crate) use process::{Child, Lost};
#[cfg(all(test, unix))]
pub(crate) use protocol::send;
pub(crate) use protocol::{Call, PathBytes, Probed, Reply, Request, Target};
pub use server::serve;
