//! Ways into a running machine, and the report of one that has crashed.
//!
//! Each server talks to its clients on threads of its own, and queues what they ask of the machine.
//! The thread that runs the machine answers between frames, so a slow client never holds it up.

mod crash;
pub mod gdb;
mod listener;
pub mod pine;
mod symbols;

pub use crash::crash_report;
pub use symbols::Symbols;
