//! The kernel's libraries, which every module may import.

mod dmacman;
mod excepman;
mod heaplib;
mod intrman;
pub mod ioman;
mod libc;
mod libraries;
mod library;
pub mod loader;
mod secrman;
pub mod sif;
mod ssbusc;
mod step;
pub mod sysmem;
pub mod system_timer;
#[cfg(test)]
mod tests;
mod threadman;
mod timrman;
mod vblank;

pub use libraries::{boot, call, private_names};
