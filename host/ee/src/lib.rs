//! The Emotion Engine's core, the R5900, and the memory that it runs from.
//!
//! The machine owns a [`Cpu`] and a [`Memory`], and lends the CPU a [`Bus`] for each run. One
//! decode table feeds the disassembler, the interpreter and the recompiler. The two cores count the
//! same cycles and stop at the same points, so they give the same results.
//!
//! The modules form layers. The state is at the bottom: `registers` with `gpr`, `cop0` and `fpu`,
//! and `memory` with `address_space`. `interpreter` acts on it, `recompiler` falls back on the
//! interpreter, and `cpu` chooses between them.

mod address_space;
mod bus;
mod clock;
mod cop0;
mod cpu;
mod debugger;
mod decode;
mod disassemble;
mod fpu;
mod gpr;
mod idle;
mod interpreter;
mod memory;
mod options;
#[cfg_attr(
    not(all(target_arch = "x86_64", target_os = "linux")),
    path = "recompiler/unsupported.rs"
)]
mod recompiler;
mod registers;
pub mod saved;

pub use bus::{Bus, BusError, Interrupts, Size};
pub use cop0::{Cause, Cop0, ExceptionCode, Status, TLB_ENTRIES, TlbEntry, number as cop0_number};
pub use cpu::{Cpu, Stop};
pub use debugger::{Debugger, Halt, Watch, Watchpoint};
pub use disassemble::disassemble;
pub use fpu::Fpu;
pub use gpr::{Gpr, reg};
pub use memory::{Memory, RAM_SIZE, ROM_BASE, ROM_SIZE, SCRATCHPAD_BASE, SCRATCHPAD_SIZE};
pub use options::{Core, Options};
pub use registers::Registers;
