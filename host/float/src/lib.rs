//! The arithmetic of the console's FPU and vector units.
//!
//! Values are raw bit patterns laid out like IEEE singles, but an exponent of 255 is an ordinary
//! number and an exponent of 0 is zero: there is no infinity, NaN or denormal. The functions here
//! give the same bits on any host and in any rounding mode.

mod adder;
mod convert;
mod divider;
pub mod efu;
mod format;
mod mode;
mod multiplier;
mod order;
pub mod recompiler;
mod srt;

pub use convert::{from_int, to_int};
pub use format::{Flags, MAX, ONE, Outcome, SIGN, abs, is_zero, neg};
pub use mode::{Arithmetic, Mode};
pub use order::{compare, max, min};
