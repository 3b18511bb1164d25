//! The C library.

mod format;
pub mod stdio;
mod strings;
pub mod sysclib;
