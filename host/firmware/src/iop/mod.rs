//! The IOP's built-in firmware: its kernel, and the modules that a console keeps in ROM.
//!
//! Every built-in function has an address in [`TRAP_WINDOW`]. One that blocks or calls guest code
//! leaves a frame on the guest's stack and is entered again later, so none is ever in progress on
//! the host's stack while the guest runs.
//!
//! Each layer uses only those above it here:
//!
//! | layer | holds |
//! | --- | --- |
//! | `abi` | trap addresses, calls, frames, error codes and the I/O manager's structures |
//! | `os` | the kernel's data, its allocator and its scheduler |
//! | `module`, `file_system` | the traits that a built-in module implements |
//! | `kernel` | the kernel's libraries |
//! | `card`, `cdvd`, `files`, `libsd`, `pad`, `services` | the built-in modules |
//! | `registry`, `firmware`, `dispatch`, `saved` | the whole, as the machine sees it |

mod abi;
mod card;
mod cdvd;
mod dispatch;
mod ee_writer;
mod file_system;
mod files;
mod firmware;
mod kernel;
mod libsd;
mod module;
mod options;
mod os;
mod pad;
#[cfg(test)]
pub(crate) mod probe;
mod registry;
pub mod saved;
mod services;
#[cfg(test)]
mod tests;
mod whereabouts;

pub use abi::TRAP_WINDOW;
pub use dispatch::Activity;
pub use file_system::FileError;
pub use firmware::Firmware;
pub use kernel::loader::irx::IrxError;
pub use options::{Market, Options};
pub use os::{Hardware, IopParts, Journal, Outcome};
