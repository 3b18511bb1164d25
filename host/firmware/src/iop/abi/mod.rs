//! What guest code and the firmware agree on: addresses, calls, frames, errors and structures.

mod call;
pub mod entry;
mod error;
mod frame;
mod io;
pub mod irq;
mod release;

pub use call::{Call, Reply, Request, padded};
pub use entry::{Entry, FIRST_PRIVATE, LibraryId, Owner, RETURN, TRAP_WINDOW, jump_to};
pub use error::KernelError;
pub use frame::{FRAME_WORDS, Frame};
pub use io::{
    DevicePath, DirEntry, Errno, HIGH_RESULT, OpenFlags, SEEK_CUR, SEEK_END, SEEK_SET, Stat,
};
pub use release::Release;
