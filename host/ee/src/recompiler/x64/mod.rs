//! The x86-64 back end.
//!
//! [`host_registers`], [`dispatcher`], [`frame`] and [`exit`] are its conventions, and [`emitter`]
//! walks a region. A file named as one of the interpreter's compiles the same instructions.

#![allow(clippy::useless_conversion, reason = "dynasm! converts every register number to u8")]

/// `dynasm!` for this architecture.
macro_rules! x64 {
    ($asm:expr; $($code:tt)*) => { dynasmrt::dynasm!($asm; .arch x64; $($code)*) };
}

mod branch;
mod calls;
mod cold;
mod cop0;
mod cop1;
mod cop2;
mod dispatcher;
mod edges;
mod emitter;
#[cfg(test)]
mod encodings;
mod exit;
mod floats;
mod frame;
mod host_registers;
mod integer;
mod load_store;
mod mmi;
mod mmi_multiply;
mod multiply;
mod patch;
mod scalars;
mod vectors;

pub use dispatcher::{DISPATCHER_EXITS, Dispatcher, Enter};
pub use emitter::{Environment, emit};
pub use exit::{Exit, ExitReason};
pub use frame::Frame;
pub use host_registers::DEFAULT_ALLOCATION;
pub use patch::{link, redirect};
