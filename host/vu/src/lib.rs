//! The vector units. [`Vu`] is either unit running microprograms, and [`Vu0`] adds what makes VU0
//! the EE's coprocessor.
//!
//! Each layer knows only those before it: `decode` is the instruction set, `unit` a unit's state,
//! `interpreter` and `recompiler` the two cores that act on that state, and `vu` chooses between
//! them.

mod assemble;
mod decode;
mod disassemble;
mod interpreter;
mod kind;
mod ports;
#[cfg_attr(
    not(all(target_arch = "x86_64", target_os = "linux")),
    path = "recompiler/unsupported.rs"
)]
mod recompiler;
pub mod saved;
mod unit;
mod vu;
mod vu0;

pub use assemble::{AssembleError, assemble};
pub use disassemble::{disassemble, disassemble_macro};
pub use ports::{Path1, Vu1Link};
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
pub use recompiler::MacroRun;
pub use unit::{Fbrst, Quad, VpuStat};
pub use vu::{Core, Counts, Options, Run, Stop, Vu};
pub use vu0::{Access, Field, Vu0};
