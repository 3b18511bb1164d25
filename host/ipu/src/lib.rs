//! The IPU: it decodes MPEG-1 and MPEG-2 macroblocks, and converts them to RGB.
//!
//! A player's own code parses headers and compensates for motion. A command here takes no time of
//! its own: it runs as far as its FIFOs allow, so the two DMA channels set its pace.

mod chip;
mod codes;
mod colour;
mod commands;
mod idct;
mod input;
mod macroblock;
mod registers;
pub mod saved;
mod vlc;

pub use chip::{Ipu, Quad};
