//! The part of a renderer that owns the local memory.

use crate::display::Picture;
use crate::draw::Batch;
use crate::memory::{Area, Memory, PageSet};
use crate::palette::Palette;

/// Holds the local memory and the palette buffer, and works on them in the order of the calls.
pub trait Backend: Send {
    /// Carries out the batch's palette loads, then draws its primitives in order. Textures and
    /// palettes read memory as it was before the call.
    fn draw(&mut self, batch: &Batch);

    /// Stores the whole pixels in `data`, starting at pixel number `first` of `area`.
    fn upload(&mut self, area: &Area, first: u32, data: &[u8]);

    /// Copies between two areas of one size, as [`Memory::copy`] does.
    fn copy(&mut self, from: &Area, to: &Area);

    /// The local memory, up to date at least in `pages`.
    fn memory(&mut self, pages: &PageSet) -> &Memory;

    /// The palette buffer.
    fn palette(&mut self) -> Palette;

    /// Replaces the local memory and the palette buffer.
    fn restore(&mut self, words: &[u32], palette: &Palette);

    /// Scans out `picture`, and returns its pixels and the scale at which they were made.
    fn display(&mut self, picture: &Picture) -> (&[u32], u32);

    /// Asks for `scale` by `scale` samples to a pixel. Returns whether there is now more than one.
    fn set_scale(&mut self, _scale: u32) -> bool {
        false
    }

    /// Reports totals by name.
    fn counters(&self, _report: &mut dyn FnMut(&str, u64)) {}
}
