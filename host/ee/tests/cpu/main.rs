//! Runs small programs on both cores, against a bus with a few devices.

mod assembler;
mod bench;
mod exceptions;
mod idle;
mod known_answers;
mod overwritten_code;
mod quirks;
mod random_programs;
mod saved;
