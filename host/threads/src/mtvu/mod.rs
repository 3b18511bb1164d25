//! MTVU: VU1 behind a ring. This is the EE thread's end, which fills the batches.
//!
//! The EE collects what VU1 has done as reports. It can ask for one that covers everything queued,
//! or set a *sync point* and later collect the report up to there, while VU1 goes on beyond it.

mod saved;
mod throttle;
mod worker;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use saved::Restored;
use transfer::{Horizon, Quad, Vu1Command, Vu1Place, Vu1Report};
use vu::Vu;

use crate::error::Error;
use crate::path1;
use crate::ring::{BATCH_BYTES, RING_BATCHES, Ring, Sequence};
use crate::sync::{Receiver, unbounded};
use worker::{Batch, Vu1Worker};

/// A batch is also full when its runs will take about this many cycles, which is worth a wake-up.
const BATCH_CYCLES: u64 = 1 << 19;
/// A flush submits from this many if that wakes nobody, so that they are not left for the EE.
const MIN_FLUSH_CYCLES: u64 = 1 << 15;

/// VU1's ring, and the batch that is being filled for it.
pub struct Mtvu {
    pub ring: Ring<Vu1Worker>,
    /// The core that really runs.
    pub core: vu::Core,
    /// How many microprograms were started.
    pub programs: u64,
    /// How often the EE collected the results of runs.
    pub waits: u64,
    batch: Batch,
    /// An estimate for the runs in the batch, and zero only if it has none.
    batch_cycles: u64,
    typical_run: Arc<AtomicU64>,
    /// The batch that ends at the latest sync point.
    sync_point: Sequence,
    sync_reports: Receiver<Vu1Report>,
    /// Whether VU1 has runs whose results the EE has not collected.
    has_uncollected_runs: bool,
}

impl Mtvu {
    pub fn new(
        has_thread: bool,
        options: vu::Options,
        path1: path1::Writer,
    ) -> Result<Self, Error> {
        let (report_sender, sync_reports) = unbounded();
        let typical_run = Arc::new(AtomicU64::new(BATCH_CYCLES));
        let vu = Vu::vu1(options);
        let core = vu.core();
        let worker = Vu1Worker::new(vu, path1, report_sender, Arc::clone(&typical_run));
        let ring = if has_thread {
            Ring::threaded(worker, RING_BATCHES, "VU1").map_err(Error::Thread)?
        } else {
            Ring::inline(worker, 0)
        };
        Ok(Self {
            ring,
            core,
            programs: 0,
            waits: 0,
            batch: Batch::default(),
            batch_cycles: 0,
            typical_run,
            sync_point: 0,
            sync_reports,
            has_uncollected_runs: false,
        })
    }

    /// Queues a command. If it is a run, returns the cycles that it is expected to take.
    pub fn push(&mut self, command: Vu1Command, words: &[u32]) -> Option<u64> {
        self.batch.push(command, words);
        if !command.is_run() {
            return None;
        }
        self.has_uncollected_runs = true;
        self.programs += u64::from(matches!(command, Vu1Command::Start(_)));
        let cycles = self.typical_run.load(Ordering::Relaxed).max(1);
        self.batch_cycles += cycles;
        Some(cycles)
    }

    pub fn submit_if_full(&mut self) {
        if self.batch.bytes() >= BATCH_BYTES || self.batch_cycles >= BATCH_CYCLES {
            self.submit();
        }
    }

    /// Submits the batch if it has any run.
    pub fn submit_runs(&mut self) {
        if self.batch_cycles > 0 {
            self.submit();
        }
    }

    /// No more is coming soon, so submits the batch if that is worth it.
    pub fn flush(&mut self) {
        let cycles = self.batch_cycles;
        if cycles >= BATCH_CYCLES / 2 || cycles >= MIN_FLUSH_CYCLES && self.ring.is_behind() {
            self.submit();
        }
    }

    /// Does the batch on this thread, for a caller who would only wait for it.
    pub fn execute_here(&mut self) {
        if !self.batch.is_empty() {
            self.batch_cycles = 0;
            self.ring.execute_here(&mut self.batch);
        }
    }

    /// Reads VU1's state once everything queued is done.
    pub fn read(&mut self, place: Vu1Place) -> Quad {
        self.execute_here();
        self.ring.with_worker(|worker| worker.read(place)).unwrap_or_default()
    }

    /// Has VU1 make a report when it has done what is queued now.
    pub fn set_sync_point(&mut self) {
        self.batch.is_sync_point = true;
        self.sync_point = self.submit();
    }

    /// Waits for VU1 to reach the sync point or the end of its queue, and returns what it did.
    pub fn collect(&mut self, horizon: Horizon) -> Vu1Report {
        let stops_at_sync_point = horizon == Horizon::SyncPoint;
        self.waits += u64::from(self.has_uncollected_runs);
        self.has_uncollected_runs &= stops_at_sync_point;
        self.ring.wait_for(self.sync_point);
        let mut before = self.sync_reports.try_recv().unwrap_or_default();
        if stops_at_sync_point {
            return before;
        }
        self.execute_here();
        let mut after = self.ring.with_worker(Vu1Worker::take_report).unwrap_or_default();
        before.events.append(&mut after.events);
        Vu1Report { events: before.events, interrupt: before.interrupt || after.interrupt, ..after }
    }

    fn submit(&mut self) -> Sequence {
        self.batch_cycles = 0;
        self.ring.submit(&mut self.batch)
    }
}
