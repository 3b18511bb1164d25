//! The part of a renderer that owns the local memory.

use crate::clut::Clut;
use crate::display::Picture;
use crate::draw::Batch;
use crate::memory::{Area, Memory, PageSet};

/// Holds the local memory and the CLUT buffer, and works on them in the order of the calls.
pub trait Backend: Send {
    /// Carries out the batch's CLUT loads, then draws its primitives in order. Textures and
    /// CLUTs read memory as it was before the call.
    fn draw(&mut self, batch: &Batch);

    /// Stores the whole pixels in `data`, starting at pixel number `first` of `area`.
    fn upload(&mut self, area: &Area, first: u32, data: &[u8]);

    /// Copies between two areas of one size, as [`Memory::copy`] does.
    fn copy(&mut self, from: &Area, to: &Area);

    /// The local memory, up to date at least in `pages`.
    fn memory(&mut self, pages: &PageSet) -> &Memory;

    /// The CLUT buffer.
    fn clut(&mut self) -> Clut;

    /// Replaces the local memory and the CLUT buffer.
    fn restore(&mut self, words: &[u32], clut: &Clut);

    /// Scans out `picture`, and returns its pixels and the scale at which they were made.
    fn display(&mut self, picture: &Picture) -> (&[u32], u32);

    /// Asks for `scale` by `scale` samples to a pixel. Returns whether there is now more than one.
    fn set_scale(&mut self, _scale: u32) -> bool {
        false
    }

    /// Reports totals by name.
    fn counters(&self, _report: &mut dyn FnMut(&str, u64)) {}
}
