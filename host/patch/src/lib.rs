//! Patches and cheats in PCSX2's `.pnach` format. `docs/patches.md` describes it.

mod apply;
mod code;
mod extended;
mod parse;
mod set;

pub use apply::Memory;
pub use code::Moment;
pub use set::{Group, PatchSet, Problem, Target};
