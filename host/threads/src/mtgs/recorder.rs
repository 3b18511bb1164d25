//! Recording of the renderer's input, from which GS dumps are made.

use std::io;

use plugin_api::gs::{Path, State};
use transfer::{Quad, VideoRegisters};

/// Records the renderer's input, on the thread that runs it. After an error it is not called again.
pub trait Recorder: Send {
    /// The state from which the rest follows.
    fn begin(&mut self, state: &State, registers: &VideoRegisters) -> io::Result<()>;
    /// GIF data.
    fn transfer(&mut self, path: Path, data: &[Quad]) -> io::Result<()>;
    /// Quadwords were read back.
    fn read(&mut self, quads: usize) -> io::Result<()>;
    /// One path was reset, or with none named, the whole GS.
    fn reset(&mut self, path: Option<Path>) -> io::Result<()>;
    /// A frame ended.
    fn vsync(&mut self, registers: &VideoRegisters, odd_field: bool) -> io::Result<()>;
    /// The recording is over.
    fn finish(self: Box<Self>) -> io::Result<()>;
}
