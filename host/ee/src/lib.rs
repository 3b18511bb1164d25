//! The Emotion Engine's core, the R5900, and the memory that it runs from.
//!
//! The machine owns a [`Cpu`] and a [`Memory`], and lends the CPU a [`Bus`] for each run. One
//! decode table feeds the disassembler, the interpreter and the recompiler. The two cores count the
//! same cycles and stop at the same points, so they give the same results.

mod address_space;
mod bus;
mod clock;
mod cop0;
mod cpu;
mod debugger;
mod decode;
mod disassemble;
mod fpu;
mod idle;
mod interpreter;
mod memory;
#[cfg_attr(not(all(target_arch = "x86_64", target_os = "linux")), path = "no_recompiler.rs")]
mod recompiler;
mod registers;
pub mod saved;

pub use bus::{Bus, BusError, Interrupts, Size};
pub use cop0::{Cause, Cop0, ExceptionCode, Status, TLB_ENTRIES, TlbEntry, number as cop0_number};
pub use cpu::{Core, Cpu, Options, Stop};
pub use debugger::{Debugger, Halt, Watch, Watchpoint};
pub use disassemble::disassemble;
pub use fpu::Fpu;
pub use memory::{Memory, RAM_SIZE, ROM_BASE, ROM_SIZE, SCRATCHPAD_BASE, SCRATCHPAD_SIZE};
pub use registers::{Gpr, Registers, reg};
