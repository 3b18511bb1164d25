//! MTGS: the renderer behind a ring. This is the EE thread's end, which fills the batches.

mod frame;
mod recorder;
mod worker;

use std::collections::VecDeque;

pub use frame::{Frame, FrameSink};
use plugin_api::gs::Path;
pub use recorder::Recorder;
use transfer::Quad;
pub use worker::GsWorker;

use crate::error::Error;
use crate::ring::{BATCH_BYTES, Executor, Ring, Sequence};
use worker::Batch;

/// A batch is also full when its placeholders stand for this many of VU1's cycles.
const BATCH_CYCLES: u64 = 1 << 20;
/// How many frames the EE may be ahead of a renderer with a thread.
const MAX_FRAMES_AHEAD: usize = 2;
/// The same while the renderer's work is light.
const MAX_LIGHT_FRAMES_AHEAD: usize = 32;

/// The renderer's ring, and the batch that is being filled for it.
pub struct Mtgs {
    pub ring: Ring<GsWorker>,
    /// The GS plugin's name, for errors.
    pub plugin: String,
    batch: Batch,
    batch_cycles: u64,
    /// The last batch of each frame that the renderer may still be working on, oldest first.
    frames_ahead: VecDeque<Sequence>,
}

impl Mtgs {
    pub fn new(ring: Ring<GsWorker>, plugin: &str) -> Self {
        Self {
            ring,
            plugin: plugin.to_owned(),
            batch: Batch::default(),
            batch_cycles: 0,
            frames_ahead: VecDeque::new(),
        }
    }

    /// Queues GIF data.
    pub fn push_transfer(&mut self, path: Path, data: &[Quad]) {
        self.batch.push_transfer(path, data);
    }

    /// Queues whatever a run of about this many cycles will send on PATH1.
    pub fn push_placeholder(&mut self, cycles: u64) {
        self.batch_cycles += cycles;
        self.batch.push_placeholder();
    }

    /// Queues a function to call on the renderer's thread.
    pub fn push_call(&mut self, call: impl FnOnce(&mut GsWorker) + Send + 'static) {
        self.batch.push_call(call);
    }

    pub fn is_batch_full(&self) -> bool {
        self.batch.bytes() >= BATCH_BYTES || self.batch_cycles >= BATCH_CYCLES
    }

    /// Submits the batch. The runs that it has placeholders for must have been submitted.
    pub fn submit(&mut self) -> Sequence {
        self.batch_cycles = 0;
        self.ring.submit(&mut self.batch)
    }

    /// Notes that a frame ended with this batch, and waits if the EE is too many frames ahead.
    pub fn end_frame(&mut self, batch: Sequence) {
        self.frames_ahead.push_back(batch);
        let allowed = match self.ring.executor() {
            Executor::Thread if self.ring.has_light_work() => MAX_LIGHT_FRAMES_AHEAD,
            Executor::Thread => MAX_FRAMES_AHEAD,
            Executor::Inline => 0,
        };
        let excess = self.frames_ahead.len().saturating_sub(allowed);
        if let Some(batch) = self.frames_ahead.drain(..excess).next_back() {
            self.ring.wait_for(batch);
        }
    }

    /// The renderer's failure, if it has had one.
    pub fn failure(&self) -> Option<Error> {
        self.ring.failure().map(|cause| self.error(cause))
    }

    /// A failure of the renderer's.
    pub fn error(&self, cause: String) -> Error {
        Error::Renderer { plugin: self.plugin.clone(), cause }
    }
}
