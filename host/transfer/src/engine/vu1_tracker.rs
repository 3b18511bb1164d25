//! What the EE's side knows of VU1.
//!
//! To the guest a microprogram ends at once. Its results are collected at points that depend on
//! emulated time alone, so it does not matter which thread ran it, or when.

use crate::bus::{Event, Interrupt, TransferBus};
use crate::graphics::{Horizon, Vu1Command, Vu1Report, Vu1Start};

/// A run gets a sync point within one period of its start and is waited for one period later. Together
/// they exceed a frame, so that VU1 can work beside the EE for a whole one.
const DEADLINE_PERIOD: u64 = 3_000_000;
/// The cycles after which a microprogram is suspended: more than a frame's worth.
const BUDGET: u32 = 1 << 23;
/// The same in lockstep, where the guest is told of a suspension at once.
const LOCKSTEP_BUDGET: u32 = 1 << 16;
/// How long lockstep lasts after a suspension: about a second.
const LOCKSTEP_CYCLES: u64 = 300_000_000;
/// The step in which a suspended microprogram follows emulated time.
const RESUME_CYCLES: u32 = 8192;
/// The words that may queue behind uncollected runs, which pile up if one is suspended.
const MAX_QUEUED_WORDS: usize = 1 << 23;
/// What a command counts towards that besides its data.
const COMMAND_WEIGHT: usize = 24;

/// The bits of VU1's FBRST byte that act when written: FB1 (force break) and RS1 (reset).
const FBRST_ACTIONS: u8 = 0b0011;
/// Those that stay: DE1 and TE1, the D and T bits' enables.
const FBRST_ENABLES: u8 = 0b1100;

/// The counts of VU1's runs, and its state as of the last report.
#[derive(Default)]
pub struct Vu1Tracker {
    /// VU1's byte of VPU_STAT.
    pub status: u8,
    /// VU1 is known to be running.
    pub suspended: bool,
    /// VU1 is known to have VIF1's commands waiting.
    pub backlog: bool,
    /// Runs started.
    pub started: u64,
    /// Runs whose events have been collected.
    pub collected: u64,
    /// `started` when the sync point was set.
    pub sync_point: Option<u64>,
    /// `started` at the last barrier.
    pub fenced: u64,
    /// Words queued since the last report.
    pub queued: usize,
    /// FBRST's DE1 and TE1.
    pub break_enables: u8,
    pub lockstep_until: u64,
}

impl Vu1Tracker {
    /// Whether VU1 has runs whose results the EE has not collected.
    pub fn has_uncollected_runs(&self) -> bool {
        self.collected < self.started
    }

    /// Whether each microprogram is waited for as it starts. That is so while the guest has shown
    /// that its programs may not simply end: it uses breakpoints, or one was lately suspended.
    pub fn in_lockstep(&self, now: u64) -> bool {
        self.break_enables != 0 || now < self.lockstep_until
    }

    pub fn start(
        &mut self,
        bus: &mut dyn TransferBus,
        instruction: Option<u16>,
        top: u16,
        itop: u16,
    ) {
        let now = bus.now();
        if !self.has_uncollected_runs() {
            bus.schedule(Event::Vu1Deadline, now + DEADLINE_PERIOD);
        }
        let budget = if now < self.lockstep_until { LOCKSTEP_BUDGET } else { BUDGET };
        self.started += 1;
        self.queue(bus, Vu1Command::Start(Vu1Start { instruction, top, itop, now, budget }), &[]);
    }

    pub fn queue(&mut self, bus: &mut dyn TransferBus, command: Vu1Command, words: &[u32]) {
        if self.has_uncollected_runs() {
            self.queued += COMMAND_WEIGHT + words.len();
        }
        bus.graphics().vu1(command, words);
    }

    /// Whether so much has queued that the results have to be collected now.
    pub fn has_queued_too_much(&self) -> bool {
        self.queued > MAX_QUEUED_WORDS
    }

    pub fn resume(&mut self, bus: &mut dyn TransferBus) {
        self.started += 1;
        bus.graphics().vu1(Vu1Command::Resume { cycles: RESUME_CYCLES }, &[]);
    }

    /// Keeps VIF1's next commands behind the last microprogram, should that turn out suspended.
    pub fn fence(&mut self, bus: &mut dyn TransferBus) {
        if self.has_uncollected_runs() && self.fenced != self.started {
            self.fenced = self.started;
            bus.graphics().vu1(Vu1Command::Barrier, &[]);
        }
    }

    /// Passes on a write to FBRST, and says whether it means anything to VU1.
    pub fn write_fbrst(&mut self, bus: &mut dyn TransferBus, fbrst: u8) -> bool {
        let enables = fbrst & FBRST_ENABLES;
        let matters = fbrst & FBRST_ACTIONS != 0 || enables != self.break_enables;
        if matters {
            self.break_enables = enables;
            bus.graphics().vu1(Vu1Command::Control(fbrst), &[]);
        }
        matters
    }

    pub fn has_sync_point(&self) -> bool {
        self.sync_point.is_some()
    }

    /// Sets the sync point that the next deadline waits for.
    pub fn set_sync_point(&mut self, bus: &mut dyn TransferBus) {
        self.sync_point = Some(self.started);
        bus.graphics().set_vu1_sync_point();
        bus.schedule(Event::Vu1Deadline, bus.now() + DEADLINE_PERIOD);
    }

    /// Waits for VU1 and takes in its report.
    pub fn collect(&mut self, bus: &mut dyn TransferBus, horizon: Horizon) -> Vu1Report {
        let report = bus.graphics().collect_vu1(horizon);
        self.collected = self
            .sync_point
            .take()
            .filter(|_| horizon == Horizon::SyncPoint)
            .unwrap_or(self.started);
        self.queued = 0;
        if report.interrupt {
            bus.raise(Interrupt::Vu1);
        }
        if report.suspended {
            self.lockstep_until = bus.now() + LOCKSTEP_CYCLES;
            if !self.suspended {
                Self::schedule_resume(bus);
            }
        }
        (self.status, self.suspended, self.backlog) =
            (report.status, report.suspended, report.backlog);
        report
    }

    pub fn schedule_resume(bus: &mut dyn TransferBus) {
        bus.schedule(Event::Vu1Resume, bus.now() + u64::from(RESUME_CYCLES));
    }
}
