//! Recordings of pad input: a text format, a plugin that plays it and a wrapper that writes it.

mod format;
mod recorder;
mod replay;

pub use recorder::Recorder;
pub use replay::Replay;
