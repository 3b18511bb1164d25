//! What the GS renderers share: everything but the work on pixels.
//!
//! [`Chip`] parses GIF packets, keeps the registers and gathers primitives into batches. It hands
//! those, image transfers and pictures to a [`Backend`], which owns the local memory. Every
//! decision that shapes a pixel is made here, and [`draw::Setup`] reduces a primitive to integer
//! planes, so all backends give the same bits.

mod backend;
mod chip;
pub mod clut;
pub mod display;
pub mod draw;
pub mod memory;
mod rect;
pub mod registers;

pub use backend::Backend;
pub use chip::Chip;
pub use rect::Rect;
