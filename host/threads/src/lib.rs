//! MTVU and MTGS: VU1 and the renderer, each fed in batches through a bounded ring.
//!
//! A ring is emptied either by a thread of its own or by the thread that fills it. The work is the
//! same code in the same order, and batch boundaries mean nothing, so the results are the same.

mod append;
mod executor;
mod frame;
mod gs;
mod path1;
mod pipeline;
mod recorder;
mod sync;
mod vu1;

use std::collections::BTreeMap;
use std::time::Duration;

pub use frame::{Frame, FrameSink};
pub use pipeline::{PendingGs, Pipeline, Saved};
pub use recorder::Recorder;

/// The settings that reach this crate.
#[derive(Clone, Copy, Default)]
pub struct Options {
    /// VU1 gets a thread.
    pub mtvu: bool,
    /// The renderer gets a thread.
    pub mtgs: bool,
    /// How VU1 runs.
    pub vu: vu::Options,
}

/// The pipeline's part of the report.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// The hash of the last frame.
    pub last_frame: u64,
    /// The hash of every frame, in order.
    pub all_frames: u64,
    /// Time spent on VU1's work, on whichever thread.
    pub vu1_busy: Duration,
    /// Time spent in the renderer and the frame sink, waits for the GPU and the display included.
    pub gs_busy: Duration,
    /// `vu1_programs`, `vu1_waits`, `gs_waits`, and the counters of every renderer used.
    pub counts: BTreeMap<String, u64>,
}

/// Why the pipeline cannot go on.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The system refused a thread.
    #[error("cannot start a thread: {0}")]
    Thread(#[source] std::io::Error),
    /// The renderer panicked.
    #[error("the GS plugin `{plugin}` failed: {cause}")]
    Renderer {
        /// Its name.
        plugin: String,
        /// The panic's message.
        cause: String,
    },
    /// VU1's emulation panicked.
    #[error("VU1 failed: {0}")]
    Vu1(String),
    /// The recorder could not write.
    #[error("cannot record the GS dump: {0}")]
    Recording(#[source] std::io::Error),
}
