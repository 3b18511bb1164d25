//! The same arithmetic as generated AVX2 code, four or eight lanes at a time.
//!
//! The code lets the host's float instructions do what they do as the console would, and corrects
//! for the rest. Where it cannot tell a result's last bit, it calls the integer model. In a rare
//! case that may raise a flag (an operand or result near the ends of the range) it jumps to a label
//! of the caller's, who then uses the model for the whole instruction.
//!
//! Every operation leaves its result in [`RESULT`] and may change rax, rcx, the stack below rsp and
//! the registers below [`FIRST_FREE`]. Its operands must be elsewhere, and are preserved. MXCSR must
//! be [`MXCSR`].

#![allow(clippy::useless_conversion, reason = "dynasm! converts every register that it is given")]

mod arithmetic;
mod classify;
mod constants;
mod division;
mod emitter;
mod model;

pub use arithmetic::{Job, Repair};
pub use constants::constants_address;
pub use emitter::{Address, Assembler, Emitter, Operand, Xmm};

/// Round toward zero, treat denormal operands and results as zero, and mask every exception.
pub const MXCSR: u32 = 0xFFC0;
/// Where every operation leaves its result.
pub const RESULT: Xmm = Xmm(0);
/// The lowest xmm register that no operation changes.
pub const FIRST_FREE: u8 = 5;
