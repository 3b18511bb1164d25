//! The I/O manager: file descriptors, and the devices behind them.

pub mod built_in;
mod client;
pub mod device;
mod exports;

pub use client::{invoke, read_whole_file, take_whole_file};
pub use exports::LIBRARY;
