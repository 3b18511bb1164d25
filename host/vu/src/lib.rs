//! The vector units: decoder, pipeline analysis, interpreter and recompiler.
//!
//! [`Vu`] is either unit running microprograms, and [`Vu0`] adds what makes VU0 the EE's
//! coprocessor.

mod code;
mod cop2;
mod decode;
mod flags;
mod interpreter;
mod kind;
mod pipeline;
mod ports;
#[cfg_attr(not(all(target_arch = "x86_64", target_os = "linux")), path = "recompiler/absent.rs")]
mod recompiler;
mod registers;
mod text;
mod unit;

pub use cop2::{Access, Field, Vu0};
pub use ports::{Control, Port, Status, Vu1Link};
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
pub use recompiler::MacroRun;
pub use text::{AssembleError, assemble, disassemble, disassemble_macro};
pub use unit::{Core, Options, Run, Stop, Vu};

/// A quadword: x, y, z and w.
pub type Quad = [u32; 4];
