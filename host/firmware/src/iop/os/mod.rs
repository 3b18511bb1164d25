//! The core of the kernel: its data, its allocator and its scheduler, all reached through [`Os`].

mod arena;
mod context;
mod handler;
mod hardware;
pub mod heaps;
pub mod interrupts;
pub mod io;
mod journal;
mod kernel;
pub mod memory;
pub mod modules;
pub mod objects;
pub mod reboot;
pub mod saved;
pub mod scheduler;
pub mod sif;
pub mod threads;
pub mod timer_queue;

pub use context::Os;
pub use handler::Handler;
pub use hardware::{Hardware, IopParts};
pub use journal::{Journal, Outcome};
pub use kernel::Kernel;
pub use memory::AllocMode;
