//! VU1 as the EE's side knows it.
//!
//! To the guest a microprogram ends at once. What it really did is learnt at points that depend on
//! emulated time alone, so it does not matter which thread ran it, or when.

use serde::{Deserialize, Serialize};

use crate::{Console, Event, Horizon, Interrupt, NEVER_REACHED, Vu1Command, Vu1Report, Vu1Start};

/// A run is marked within one period of its start and waited for one period later. Together they
/// exceed a frame, so that VU1 can work beside the EE for a whole one.
const DEADLINE_PERIOD: u64 = 3_000_000;
/// The cycles after which a microprogram is suspended: more than a frame's worth.
const BUDGET: u32 = 1 << 23;
/// The same in lockstep, where the guest is told of a suspension at once.
const LOCKSTEP_BUDGET: u32 = 1 << 16;
/// How long lockstep lasts after a suspension: about a second.
const LOCKSTEP_CYCLES: u64 = 300_000_000;
/// The step in which a suspended microprogram follows emulated time.
const RESUME_CYCLES: u32 = 8192;
/// The words that may queue behind runs not heard of. It bounds what piles up if one is suspended.
const QUEUED_LIMIT: usize = 1 << 23;
/// What a command weighs besides its data, in words.
const COMMAND_WEIGHT: usize = 24;

/// The bits of VU1's FBRST byte that act when written: force break and reset.
const CONTROL_ACTIONS: u8 = 0b0011;
/// Those that stay: the D and T bits' enables.
const CONTROL_ENABLES: u8 = 0b1100;

/// How many runs were started, how many have been heard of, and what was heard last.
#[derive(Default, Serialize, Deserialize)]
pub struct Vu1View {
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
    /// `started` when the mark was set.
    marked: Option<u64>,
    /// `started` at the last barrier.
    fenced: u64,
    /// Words queued since the last report.
    queued: usize,
    break_enables: u8,
    lockstep_until: u64,
}

impl Vu1View {
    pub fn is_possible(&self) -> bool {
        self.started < NEVER_REACHED && (self.queued as u64) < NEVER_REACHED
    }

    /// Whether any run has not been heard of.
    pub fn is_outstanding(&self) -> bool {
        self.collected < self.started
    }

    /// Whether each microprogram is waited for as it starts. That is so while the guest has shown
    /// that its programs may not simply end: it uses breakpoints, or one was lately suspended.
    pub fn in_lockstep(&self, now: u64) -> bool {
        self.break_enables != 0 || now < self.lockstep_until
    }

    pub fn start(
        &mut self,
        console: &mut dyn Console,
        instruction: Option<u16>,
        top: u16,
        itop: u16,
    ) {
        let now = console.now();
        if !self.is_outstanding() {
            console.schedule(Event::Vu1Deadline, now + DEADLINE_PERIOD);
        }
        let budget = if now < self.lockstep_until { LOCKSTEP_BUDGET } else { BUDGET };
        self.started += 1;
        self.queue(
            console,
            Vu1Command::Start(Vu1Start { instruction, top, itop, now, budget }),
            &[],
        );
    }

    pub fn queue(&mut self, console: &mut dyn Console, command: Vu1Command, words: &[u32]) {
        if self.is_outstanding() {
            self.queued += COMMAND_WEIGHT + words.len();
        }
        console.graphics().vu1(command, words);
    }

    /// Whether so much has queued that it is time to hear of it.
    pub fn is_overloaded(&self) -> bool {
        self.queued > QUEUED_LIMIT
    }

    pub fn resume(&mut self, console: &mut dyn Console) {
        self.started += 1;
        console.graphics().vu1(Vu1Command::Resume { cycles: RESUME_CYCLES }, &[]);
    }

    /// Keeps VIF1's next commands behind the last microprogram, should that turn out suspended.
    pub fn fence(&mut self, console: &mut dyn Console) {
        if self.is_outstanding() && self.fenced != self.started {
            self.fenced = self.started;
            console.graphics().vu1(Vu1Command::Barrier, &[]);
        }
    }

    /// Passes on a write to FBRST, and says whether it means anything to VU1.
    pub fn control(&mut self, console: &mut dyn Console, control: u8) -> bool {
        let enables = control & CONTROL_ENABLES;
        let matters = control & CONTROL_ACTIONS != 0 || enables != self.break_enables;
        if matters {
            self.break_enables = enables;
            console.graphics().vu1(Vu1Command::Control(control), &[]);
        }
        matters
    }

    pub fn is_marked(&self) -> bool {
        self.marked.is_some()
    }

    /// Sets the mark that the next deadline waits for.
    pub fn mark(&mut self, console: &mut dyn Console) {
        self.marked = Some(self.started);
        console.graphics().mark_vu1();
        console.schedule(Event::Vu1Deadline, console.now() + DEADLINE_PERIOD);
    }

    /// Waits for VU1 and takes in its report.
    pub fn collect(&mut self, console: &mut dyn Console, horizon: Horizon) -> Vu1Report {
        let report = console.graphics().collect_vu1(horizon);
        self.collected =
            self.marked.take().filter(|_| horizon == Horizon::Mark).unwrap_or(self.started);
        self.queued = 0;
        if report.interrupt {
            console.raise(Interrupt::Vu1);
        }
        if report.suspended {
            self.lockstep_until = console.now() + LOCKSTEP_CYCLES;
            if !self.suspended {
                Self::schedule_resume(console);
            }
        }
        (self.status, self.suspended, self.backlog) =
            (report.status, report.suspended, report.backlog);
        report
    }

    pub fn schedule_resume(console: &mut dyn Console) {
        console.schedule(Event::Vu1Resume, console.now() + u64::from(RESUME_CYCLES));
    }
}
