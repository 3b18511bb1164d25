//! The EE thread's end of both rings: fills batches, and decides when they go and when to wait.

mod saved;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use plugin_api::gs::{Path, Renderer, State};
use transfer::{Graphics, Horizon, Quad, VideoRegisters, Vu1Command, Vu1Place, Vu1Report};

use crate::executor::{Executor, Ticket};
use crate::gs::{self, GsWorker};
use crate::sync::{Receiver, bounded, unbounded};
use crate::vu1::{self, Vu1Worker};
use crate::{Error, Frame, FrameSink, Options, Recorder, Summary, path1};
pub use saved::{PendingGs, Saved};

/// A batch goes when it is this large.
const BATCH_BYTES: usize = 128 << 10;
/// Or, for VU1, when its runs will take about this many cycles: long enough to be worth a wake-up.
const VU1_BATCH_CYCLES: u64 = 1 << 19;
/// The end of a list goes from this many, if that wakes nobody, so that it is not left for the EE.
const VU1_LEAST_CYCLES: u64 = 1 << 15;
/// The renderer's batch goes when its placeholders stand for this many.
const GS_BATCH_CYCLES: u64 = 1 << 20;
/// Batches in a ring. A frame's work has to fit, or the EE cannot go on to the next meanwhile.
const RING_BATCHES: u64 = 128;
/// How many frames the EE may be ahead of a renderer with a thread, and of one with light work.
const FRAMES_AHEAD: usize = 2;
const LIGHT_FRAMES_AHEAD: usize = 32;

/// VU1 and the renderer, as the EE's thread drives them.
pub struct Pipeline {
    // Declared first, so that it ends while VU1 can still answer its placeholders.
    gs: Executor<GsWorker>,
    gs_batch: gs::Batch,
    gs_batch_cycles: u64,
    gs_name: String,
    /// The ends of the frames that the renderer may still be working on, oldest first.
    frames_ahead: VecDeque<Ticket>,
    vu1: Executor<Vu1Worker>,
    vu1_core: vu::Core,
    vu1_batch: vu1::Batch,
    vu1_batch_cycles: u64,
    typical_run: Arc<AtomicU64>,
    mark: Ticket,
    marks: Receiver<Vu1Report>,
    programs: u64,
    vu1_waits: u64,
    unheard_runs: bool,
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
        let (mark_sender, marks) = unbounded();
        let typical_run = Arc::new(AtomicU64::new(VU1_BATCH_CYCLES));
        let vu1 = Vu1Worker::new(options.vu, path1_writer, mark_sender, Arc::clone(&typical_run));
        let vu1_core = vu1.core();
        let vu1 = if options.mtvu {
            Executor::threaded(vu1, RING_BATCHES, "VU1").map_err(Error::Thread)?
        } else {
            Executor::inline(vu1, 0)
        };
        let gs = GsWorker::new(renderer, path1_reader, frames);
        let gs = if options.mtgs {
            Executor::threaded(gs, RING_BATCHES, "GS").map_err(Error::Thread)?
        } else {
            // Drawing at once would mean waiting for VU1's thread at each placeholder.
            Executor::inline(gs, if options.mtvu { RING_BATCHES } else { 0 })
        };
        Ok(Self {
            gs,
            gs_batch: gs::Batch::default(),
            gs_batch_cycles: 0,
            gs_name: name.to_owned(),
            frames_ahead: VecDeque::new(),
            vu1,
            vu1_core,
            vu1_batch: vu1::Batch::default(),
            vu1_batch_cycles: 0,
            typical_run,
            mark: 0,
            marks,
            programs: 0,
            vu1_waits: 0,
            unheard_runs: false,
        })
    }

    /// The core that really runs VU1, after any fallback.
    pub fn core(&self) -> vu::Core {
        self.vu1_core
    }

    /// Fails if the renderer or VU1 has.
    pub fn check(&mut self) -> Result<(), Error> {
        if let Some(cause) = self.gs.failure() {
            return Err(self.renderer_error(cause));
        }
        self.vu1.failure().map_or(Ok(()), |cause| Err(Error::Vu1(cause)))
    }

    /// The time that the calling thread has spent waiting for VU1 and the renderer, or in them.
    pub fn waited(&self) -> Duration {
        self.vu1.waited() + self.gs.waited()
    }

    /// The time that VU1 and the renderer have worked so far. It waits for neither.
    pub fn busy(&self) -> [Duration; 2] {
        [self.vu1.busy(), self.gs.busy()]
    }

    /// The hashes, loads and counts, once everything queued is done.
    pub fn summary(&mut self) -> Summary {
        let waits = [
            ("vu1_programs", self.programs),
            ("vu1_waits", self.vu1_waits),
            ("gs_waits", self.gs.sleeps()),
        ];
        let results = self.ask_gs(|gs| (gs.screen.last_hash, gs.screen.running_hash, gs.counts()));
        let (last_frame, all_frames, mut counts) = results.unwrap_or_default();
        counts.entry("primitives".to_owned()).or_default();
        counts.extend(waits.map(|(name, count)| (name.to_owned(), count)));
        Summary {
            last_frame,
            all_frames,
            vu1_busy: self.vu1.busy(),
            gs_busy: self.gs.busy(),
            counts,
        }
    }

    /// The last displayed frame, once everything queued is done.
    pub fn last_frame(&mut self) -> Option<Frame> {
        self.ask_gs(|gs| gs.screen.last.clone()).ok().flatten()
    }

    /// Goes on under another renderer, which takes over the whole state.
    pub fn swap_gs(&mut self, renderer: Box<dyn Renderer>, name: &str) -> Result<(), Error> {
        self.ask_gs(|_| ())?;
        name.clone_into(&mut self.gs_name);
        self.ask_gs(|gs| gs.swap(renderer))
    }

    /// The renderer's state, once everything queued is done.
    pub fn save_gs(&mut self) -> Result<Box<State>, Error> {
        self.ask_gs(GsWorker::save)
    }

    /// Replaces the renderer's state.
    pub fn load_gs(&mut self, state: Box<State>) -> Result<(), Error> {
        self.ask_gs(move |gs| gs.load(&state))
    }

    /// Records from here on, after finishing any earlier recording.
    pub fn record(&mut self, recorder: Box<dyn Recorder>) -> Result<(), Error> {
        self.ask_gs(|gs| gs.record(recorder))?.map_err(Error::Recording)
    }

    /// Ends the recording, if there is one, and reports any error that it met.
    pub fn finish_recording(&mut self) -> Result<(), Error> {
        self.ask_gs(GsWorker::finish_recording)?.map_err(Error::Recording)
    }

    fn renderer_error(&self, cause: String) -> Error {
        Error::Renderer { plugin: self.gs_name.clone(), cause }
    }

    /// Runs a function on the renderer's thread, after everything queued, and waits for its result.
    fn ask_gs<R: Send + 'static>(
        &mut self,
        ask: impl FnOnce(&mut GsWorker) -> R + Send + 'static,
    ) -> Result<R, Error> {
        let (answer, answered) = bounded(1);
        self.gs_batch.push_call(move |gs| drop(answer.send(ask(gs))));
        self.finish_vu1();
        let ticket = self.submit_gs();
        self.gs.wait_for(ticket);
        answered.try_recv().map_err(|_| self.renderer_error(self.gs.failure().unwrap_or_default()))
    }

    fn submit_vu1(&mut self) -> Ticket {
        self.vu1_batch_cycles = 0;
        self.vu1.submit(&mut self.vu1_batch)
    }

    fn finish_vu1(&mut self) {
        if !self.vu1_batch.is_empty() {
            self.vu1_batch_cycles = 0;
            self.vu1.execute_here(&mut self.vu1_batch);
        }
    }

    fn submit_gs(&mut self) -> Ticket {
        // No placeholder may go before its run, or both threads could end up waiting.
        if self.vu1_batch_cycles > 0 {
            self.submit_vu1();
        }
        self.gs_batch_cycles = 0;
        self.gs.submit(&mut self.gs_batch)
    }

    fn submit_gs_if_full(&mut self) {
        if self.gs_batch.bytes() >= BATCH_BYTES || self.gs_batch_cycles >= GS_BATCH_CYCLES {
            self.submit_gs();
        }
    }
}

impl Graphics for Pipeline {
    fn transfer(&mut self, path: Path, data: &[Quad]) {
        self.gs_batch.push_transfer(path, data);
        self.submit_gs_if_full();
    }

    fn reset_path(&mut self, path: Path) {
        self.gs_batch.push_call(move |gs| gs.reset(Some(path)));
        self.submit_gs_if_full();
    }

    fn reset_gs(&mut self) {
        self.gs_batch.push_call(|gs| gs.reset(None));
        self.submit_gs_if_full();
    }

    fn read_back(&mut self, data: &mut [Quad]) {
        let length = data.len();
        match self.ask_gs(move |gs| gs.read(length)) {
            Ok(read) => data.copy_from_slice(&read),
            Err(_) => data.fill(Quad::default()),
        }
    }

    fn vsync(&mut self, registers: &VideoRegisters, odd_field: bool) {
        let registers = *registers;
        self.gs_batch.push_call(move |gs| gs.vsync(registers, odd_field));
        let ticket = self.submit_gs();
        self.frames_ahead.push_back(ticket);
        let allowed = match self.gs.has_thread() {
            true if self.gs.has_light_work() => LIGHT_FRAMES_AHEAD,
            true => FRAMES_AHEAD,
            false => 0,
        };
        let excess = self.frames_ahead.len().saturating_sub(allowed);
        if let Some(ticket) = self.frames_ahead.drain(..excess).next_back() {
            self.gs.wait_for(ticket);
        }
    }

    fn vu1(&mut self, command: Vu1Command, words: &[u32]) {
        self.vu1_batch.push(command, words);
        if command.is_run() {
            self.unheard_runs = true;
            self.programs += u64::from(matches!(command, Vu1Command::Start(_)));
            let cycles = self.typical_run.load(Ordering::Relaxed).max(1);
            self.vu1_batch_cycles += cycles;
            self.gs_batch_cycles += cycles;
            self.gs_batch.push_placeholder();
            self.submit_gs_if_full();
        }
        if self.vu1_batch.bytes() >= BATCH_BYTES || self.vu1_batch_cycles >= VU1_BATCH_CYCLES {
            self.submit_vu1();
        }
    }

    fn flush_vu1(&mut self) {
        let cycles = self.vu1_batch_cycles;
        if cycles >= VU1_BATCH_CYCLES / 2 || cycles >= VU1_LEAST_CYCLES && self.vu1.is_behind() {
            self.submit_vu1();
        }
    }

    fn read_vu1(&mut self, place: Vu1Place) -> Quad {
        self.finish_vu1();
        self.vu1.inspect(|vu1| vu1.read(place)).unwrap_or_default()
    }

    fn mark_vu1(&mut self) {
        self.vu1_batch.marked = true;
        self.mark = self.submit_vu1();
    }

    fn collect_vu1(&mut self, horizon: Horizon) -> Vu1Report {
        self.vu1_waits += u64::from(self.unheard_runs);
        self.unheard_runs &= horizon == Horizon::Mark;
        self.vu1.wait_for(self.mark);
        let mut marked = self.marks.try_recv().unwrap_or_default();
        if horizon == Horizon::Mark {
            return marked;
        }
        self.finish_vu1();
        let mut rest = self.vu1.inspect(Vu1Worker::report).unwrap_or_default();
        marked.events.append(&mut rest.events);
        Vu1Report { events: marked.events, interrupt: marked.interrupt || rest.interrupt, ..rest }
    }
}
