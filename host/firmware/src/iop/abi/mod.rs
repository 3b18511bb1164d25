//! What guest code and the firmware agree on: addresses, calls, frames, errors and structures.

mod call;
pub mod entry;
mod error;
mod frame;
mod io;
mod release;

pub use call::{Call, Reply, Request, padded};
pub use entry::{Entry, LibraryId, Owner, PRIVATE, RETURN, TRAP_WINDOW, jump_to};
pub use error::KernelError;
pub use frame::{FRAME_WORDS, Frame};
pub use io::{DevicePath, DirEntry, Errno, HIGH_RESULT, OpenFlags, Stat};
pub use release::Release;
