//! The I/O processor's R3000A: decoder, interpreter, recompiler and disassembler.

mod bus;
mod clock;
mod cop0;
mod cpu;
mod decode;
mod disassemble;
mod idle;
mod interpreter;
mod ram;
#[cfg_attr(
    not(all(target_arch = "x86_64", target_os = "linux")),
    path = "recompiler/unsupported.rs"
)]
mod recompiler;
mod registers;
pub mod saved;

pub use bus::{Bus, Size};
pub use clock::CYCLE;
pub use cop0::{Cause, Cop0, Exception, Status};
pub use cpu::{Core, Cpu, Options, Stop};
pub use disassemble::disassemble;
pub use ram::{RAM_SIZE, Ram, physical};
pub use registers::{Registers, reg};
