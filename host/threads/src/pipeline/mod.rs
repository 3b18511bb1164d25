//! MTVU and MTGS together, as the EE's thread drives them.

mod saved;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::time::Duration;

use plugin_api::gs::{Path, Renderer, State};
use transfer::{Graphics, Horizon, Quad, VideoRegisters, Vu1Command, Vu1Place, Vu1Report};

use crate::error::Error;
use crate::mtgs::{Frame, FrameSink, GsWorker, Mtgs, Recorder};
use crate::mtvu::Mtvu;
use crate::path1;
use crate::ring::{Executor, RING_BATCHES, Ring, Sequence};
use crate::sync::bounded;
pub use saved::{PendingGs, Saved};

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

/// Who empties each ring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Executors {
    /// VU1's.
    pub mtvu: Executor,
    /// The renderer's.
    pub mtgs: Executor,
}

/// VU1 and the renderer, each behind its ring.
pub struct Pipeline {
    // Declared first, so that it ends while VU1 can still fill its placeholders.
    mtgs: Mtgs,
    mtvu: Mtvu,
}

impl Pipeline {
    /// Starts the threads that `options` ask for. `frames` is called with each displayed frame.
    pub fn new(
        options: Options,
        renderer: Box<dyn Renderer>,
        name: &str,
        frames: FrameSink,
    ) -> Result<Self, Error> {
        let (path1_writer, path1_reader) = path1::channel();
        let mtvu = Mtvu::new(options.mtvu, options.vu, path1_writer)?;
        let gs = GsWorker::new(renderer, path1_reader, frames);
        let ring = if options.mtgs {
            Ring::threaded(gs, RING_BATCHES, "GS").map_err(Error::Thread)?
        } else {
            // Drawing at once would mean waiting for VU1's thread at each placeholder.
            Ring::inline(gs, if options.mtvu { RING_BATCHES } else { 0 })
        };
        Ok(Self { mtgs: Mtgs::new(ring, name), mtvu })
    }

    /// The core that really runs VU1, after any fallback.
    pub fn core(&self) -> vu::Core {
        self.mtvu.core
    }

    /// Whether VU1 and the renderer really have threads of their own.
    pub fn executors(&self) -> Executors {
        Executors { mtvu: self.mtvu.ring.executor(), mtgs: self.mtgs.ring.executor() }
    }

    /// Fails if the renderer or VU1 has.
    pub fn check(&mut self) -> Result<(), Error> {
        self.mtgs.failure().or_else(|| self.mtvu.ring.failure().map(Error::Vu1)).map_or(Ok(()), Err)
    }

    /// The time that the calling thread has spent waiting for VU1 and the renderer, or in them.
    pub fn waited(&self) -> Duration {
        self.mtvu.ring.waited() + self.mtgs.ring.waited()
    }

    /// The time that VU1 and the renderer have worked so far. It waits for neither.
    pub fn busy(&self) -> [Duration; 2] {
        [self.mtvu.ring.busy(), self.mtgs.ring.busy()]
    }

    /// The hashes, loads and counts, once everything queued is done.
    pub fn summary(&mut self) -> Summary {
        let own_counts = [
            ("vu1_programs", self.mtvu.programs),
            ("vu1_waits", self.mtvu.waits),
            ("gs_waits", self.mtgs.ring.sleeps()),
        ];
        let results = self.call_gs(|gs| (gs.frames.last_hash, gs.frames.running_hash, gs.counts()));
        let (last_frame, all_frames, mut counts) = results.unwrap_or_default();
        counts.entry("primitives".to_owned()).or_default();
        counts.extend(own_counts.map(|(name, count)| (name.to_owned(), count)));
        Summary {
            last_frame,
            all_frames,
            vu1_busy: self.mtvu.ring.busy(),
            gs_busy: self.mtgs.ring.busy(),
            counts,
        }
    }

    /// The last displayed frame, once everything queued is done.
    pub fn last_frame(&mut self) -> Option<Frame> {
        self.call_gs(|gs| gs.frames.last.clone()).ok().flatten()
    }

    /// Goes on under another renderer, which takes over the whole state.
    pub fn swap_gs(&mut self, renderer: Box<dyn Renderer>, name: &str) -> Result<(), Error> {
        self.call_gs(|_| ())?;
        name.clone_into(&mut self.mtgs.plugin);
        self.call_gs(|gs| gs.swap(renderer))
    }

    /// The renderer's state, once everything queued is done.
    pub fn save_gs(&mut self) -> Result<Box<State>, Error> {
        self.call_gs(GsWorker::save)
    }

    /// Replaces the renderer's state.
    pub fn load_gs(&mut self, state: Box<State>) -> Result<(), Error> {
        self.call_gs(move |gs| gs.load(&state))
    }

    /// Records from here on, after finishing any earlier recording.
    pub fn record(&mut self, recorder: Box<dyn Recorder>) -> Result<(), Error> {
        self.call_gs(|gs| gs.record(recorder))?.map_err(Error::Recording)
    }

    /// Ends the recording, if there is one, and reports any error that it met.
    pub fn finish_recording(&mut self) -> Result<(), Error> {
        self.call_gs(GsWorker::finish_recording)?.map_err(Error::Recording)
    }

    /// Runs a function on the renderer's thread, after everything queued, and waits for its result.
    fn call_gs<R: Send + 'static>(
        &mut self,
        call: impl FnOnce(&mut GsWorker) -> R + Send + 'static,
    ) -> Result<R, Error> {
        let (sender, result) = bounded(1);
        self.mtgs.push_call(move |gs| drop(sender.send(call(gs))));
        self.mtvu.execute_here();
        let batch = self.submit_gs();
        self.mtgs.ring.wait_for(batch);
        result.try_recv().map_err(|_| self.mtgs.error(self.mtgs.ring.failure().unwrap_or_default()))
    }

    fn submit_gs(&mut self) -> Sequence {
        // No placeholder may go before its run, or both threads could end up waiting.
        self.mtvu.submit_runs();
        self.mtgs.submit()
    }

    fn submit_gs_if_full(&mut self) {
        if self.mtgs.is_batch_full() {
            self.submit_gs();
        }
    }
}

impl Graphics for Pipeline {
    fn transfer(&mut self, path: Path, data: &[Quad]) {
        self.mtgs.push_transfer(path, data);
        self.submit_gs_if_full();
    }

    fn reset_path(&mut self, path: Path) {
        self.mtgs.push_call(move |gs| gs.reset(Some(path)));
        self.submit_gs_if_full();
    }

    fn reset_gs(&mut self) {
        self.mtgs.push_call(|gs| gs.reset(None));
        self.submit_gs_if_full();
    }

    fn read_back(&mut self, data: &mut [Quad]) {
        let length = data.len();
        match self.call_gs(move |gs| gs.read(length)) {
            Ok(read) => data.copy_from_slice(&read),
            Err(_) => data.fill(Quad::default()),
        }
    }

    fn vsync(&mut self, registers: &VideoRegisters, odd_field: bool) {
        let registers = *registers;
        self.mtgs.push_call(move |gs| gs.vsync(registers, odd_field));
        let batch = self.submit_gs();
        self.mtgs.end_frame(batch);
    }

    fn vu1(&mut self, command: Vu1Command, words: &[u32]) {
        if let Some(cycles) = self.mtvu.push(command, words) {
            self.mtgs.push_placeholder(cycles);
            self.submit_gs_if_full();
        }
        self.mtvu.submit_if_full();
    }

    fn flush_vu1(&mut self) {
        self.mtvu.flush();
    }

    fn read_vu1(&mut self, place: Vu1Place) -> Quad {
        self.mtvu.read(place)
    }

    fn set_vu1_sync_point(&mut self) {
        self.mtvu.set_sync_point();
    }

    fn collect_vu1(&mut self, horizon: Horizon) -> Vu1Report {
        self.mtvu.collect(horizon)
    }
}
