//! The I/O processor's R3000A: decoder, interpreter, recompiler and disassembler.

mod bus;
mod cop0;
mod cpu;
mod decode;
mod disassemble;
mod interpreter;
mod ram;
#[cfg_attr(not(all(target_arch = "x86_64", target_os = "linux")), path = "recompiler/absent.rs")]
mod recompiler;
mod registers;
pub mod saved;

pub use bus::{Bus, Size};
pub use cop0::{Cause, Cop0, Exception, Status};
pub use cpu::{Core, Cpu, Options, Stop};
pub use disassemble::disassemble;
pub use ram::{RAM_SIZE, Ram};
pub use registers::{Registers, reg};

/// EE cycles in one cycle of the IOP's 36.864 MHz clock. Every time that crosses this crate's
/// border is in EE cycles.
pub const CYCLE: u64 = 8;

/// The physical address behind `address`. The IOP has no TLB: every segment mirrors the first.
pub const fn physical(address: u32) -> u32 {
    address & 0x1FFF_FFFF
}
