//! The kernel's libraries, which every module may import.

mod dmacman;
pub mod events;
mod exceptions;
mod heaplib;
mod interrupts;
pub mod ioman;
mod libc;
mod libraries;
mod library;
pub mod loader;
mod secrman;
pub mod sif;
mod ssbusc;
pub mod sysmem;
pub mod threads;
mod timrman;
mod vblank;

pub use super::abi::{KernelError, Release};
pub use super::os::Placement;
pub use libraries::{boot, call};
