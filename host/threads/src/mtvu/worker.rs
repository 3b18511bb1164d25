//! VU1's end of MTVU: unpacks, uploads and microprograms, in the order that VIF1 sent them.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use transfer::{Fill, Quad, Vu1Command, Vu1Place, Vu1Report, Vu1Start};
use vu::{Fbrst, Stop, VpuStat, Vu};

use super::throttle::{START_COST, Throttle, XGKICK_QUAD_COST};
use crate::append::append;
use crate::path1;
use crate::ring::Worker;
use crate::sync::Sender;

/// How many cycles run before the cost of what XGKICK has sent is added up.
const SLICE_CYCLES: u64 = 1 << 16;

/// Commands for VU1.
#[derive(Default)]
pub struct Batch {
    /// Each with the count of its words.
    commands: Vec<(Vu1Command, u32)>,
    words: Vec<u32>,
    /// A report is due after the last command.
    pub is_sync_point: bool,
}

impl Batch {
    pub fn push(&mut self, command: Vu1Command, words: &[u32]) {
        self.commands.push((command, words.len() as u32));
        append(&mut self.words, words);
    }

    pub fn is_empty(&self) -> bool {
        self.commands.is_empty()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.commands.as_slice()) + size_of_val(self.words.as_slice())
    }
}

/// VIF1's commands that wait for a suspended microprogram, as they would in VIF1's FIFO.
pub type Backlog = VecDeque<(Vu1Command, Box<[u32]>)>;

/// VU1, with the half of VIF1 that writes to it.
pub struct Vu1Worker {
    pub vu: Vu,
    pub fill: Fill,
    pub backlog: Backlog,
    pub throttle: Throttle,
    pub outbox: Outbox,
    /// Takes the report that each sync point calls for.
    pub sync_reports: Sender<Vu1Report>,
    /// What a run has lately cost, in cycles. It guides batching, and nothing that a guest sees.
    pub typical_run: Arc<AtomicU64>,
}

/// Where the results of runs go: their packets to PATH1, and their events to the next report.
pub struct Outbox {
    pub path1: path1::Writer,
    /// The number of the current run, from 1.
    pub run: u64,
    pub report: Vu1Report,
    /// Sent by XGKICK in the current slice, so zero between commands.
    pub quads_sent: u64,
}

impl vu::Path1 for Outbox {
    fn xgkick(&mut self, memory: &[Quad], start: usize) -> u32 {
        let length =
            self.path1.xgkick(memory, start, |event| self.report.events.push((self.run, event)));
        self.quads_sent += length as u64;
        length as u32
    }
}

impl Vu1Worker {
    pub fn new(
        vu: Vu,
        path1: path1::Writer,
        sync_reports: Sender<Vu1Report>,
        typical_run: Arc<AtomicU64>,
    ) -> Self {
        Self {
            vu,
            fill: Fill::default(),
            backlog: Backlog::new(),
            throttle: Throttle::FULL,
            outbox: Outbox { path1, run: 0, report: Vu1Report::default(), quads_sent: 0 },
            sync_reports,
            typical_run,
        }
    }

    /// What has happened since the last report.
    pub fn take_report(&mut self) -> Vu1Report {
        let backlog = !self.backlog.is_empty();
        let status = self.vu.vpu_stat() | if backlog { VpuStat::VBS } else { VpuStat::empty() };
        let suspended = backlog || self.vu.is_running();
        Vu1Report {
            status: status.bits(),
            suspended,
            backlog,
            ..std::mem::take(&mut self.outbox.report)
        }
    }

    /// A quadword of what is kept on this side.
    pub fn read(&self, place: Vu1Place) -> Quad {
        match place {
            Vu1Place::Code(index) => {
                let quads = self.vu.code().as_chunks::<2>().0;
                bytemuck::cast(quads[usize::from(index) % quads.len()])
            }
            Vu1Place::Data(index) => self.vu.data()[usize::from(index) % self.vu.data().len()],
            Vu1Place::Register(index) => self.vu.read_mapped(index.into()),
            Vu1Place::Row => self.fill.row,
            Vu1Place::Column => self.fill.column,
        }
    }

    fn write(&mut self, place: Vu1Place, value: Quad) {
        match place {
            Vu1Place::Code(index) => {
                self.vu.write_code(usize::from(index) * 2, &bytemuck::cast::<_, [u64; 2]>(value))
            }
            Vu1Place::Data(index) => {
                let data = self.vu.data_mut();
                data[usize::from(index) % data.len()] = value;
            }
            Vu1Place::Register(index) => self.vu.write_mapped(index.into(), value),
            Vu1Place::Row => self.fill.row = value,
            Vu1Place::Column => self.fill.column = value,
        }
    }

    /// Whether a command that is next in line has to wait for the microprogram.
    fn must_wait(&self, command: Vu1Command) -> bool {
        matches!(command, Vu1Command::Start(_) | Vu1Command::Upload { .. } | Vu1Command::Barrier)
            && self.vu.is_running()
    }

    /// Takes the next command of the stream, and returns its cost in cycles.
    fn accept(&mut self, command: Vu1Command, words: &[u32]) -> u64 {
        let from_vif = !matches!(
            command,
            Vu1Command::Resume { .. }
                | Vu1Command::Write { .. }
                | Vu1Command::Control(_)
                | Vu1Command::ResetVif
        );
        self.outbox.run += u64::from(command.is_run());
        let mut cost = 0;
        if from_vif && (!self.backlog.is_empty() || self.must_wait(command)) {
            self.backlog.push_back((command, words.into()));
        } else {
            self.apply(command, words);
            cost = match command {
                Vu1Command::Start(start) => self.run_throttled(start),
                Vu1Command::Resume { cycles } => self.resume(cycles.into()),
                _ => 0,
            };
        }
        if command.is_run() {
            self.outbox.path1.end_run();
        }
        cost
    }

    /// Does all of a command but the running.
    fn apply(&mut self, command: Vu1Command, words: &[u32]) {
        let quad = || words.first_chunk().copied().unwrap_or_default();
        match command {
            Vu1Command::Unpack(unpack) => unpack.run(words, &mut self.fill, self.vu.data_mut()),
            Vu1Command::SetRow => self.fill.row = quad(),
            Vu1Command::SetColumn => self.fill.column = quad(),
            Vu1Command::Upload { instruction } => {
                let pairs: Vec<u64> =
                    words.as_chunks::<2>().0.iter().map(|&pair| bytemuck::cast(pair)).collect();
                self.vu.write_code(instruction.into(), &pairs);
            }
            Vu1Command::Start(Vu1Start { instruction, top, itop, .. }) => {
                self.vu.set_top(top);
                self.vu.set_itop(itop);
                match instruction {
                    Some(instruction) => self.vu.start(instruction),
                    None => self.vu.resume(),
                }
            }
            Vu1Command::Write { place, offset, bytes } => {
                let mut value: [u8; 16] = bytemuck::cast(self.read(place));
                let range = usize::from(offset)..usize::from(offset + bytes);
                value[range.clone()].copy_from_slice(&bytemuck::bytes_of::<Quad>(&quad())[range]);
                self.write(place, bytemuck::cast(value));
            }
            Vu1Command::Control(bits) => self.vu.write_fbrst(Fbrst::from_bits_truncate(bits)),
            Vu1Command::ResetVif => self.backlog.clear(),
            Vu1Command::Barrier | Vu1Command::Resume { .. } => {}
        }
    }

    /// Runs a microprogram that has just started, as far as its budget and the throttle allow.
    fn run_throttled(&mut self, start: Vu1Start) -> u64 {
        let budget = self.throttle.refill(start.now).min(start.budget.into());
        let cost = START_COST + self.run(budget);
        self.throttle.spend(cost);
        cost
    }

    /// Goes on with the suspended microprogram and the backlog.
    fn resume(&mut self, budget: u64) -> u64 {
        let mut cost = 0;
        while cost < budget {
            match self.backlog.front() {
                Some(&(command, _)) if !self.must_wait(command) => {
                    let words =
                        self.backlog.pop_front().map(|(_, words)| words).unwrap_or_default();
                    self.apply(command, &words);
                    cost += 1;
                }
                _ if self.vu.is_running() => cost += self.run(budget - cost),
                _ => break,
            }
        }
        cost
    }

    /// Runs the microprogram until it stops or has used up a budget, and returns the cost.
    fn run(&mut self, budget: u64) -> u64 {
        let mut cost = 0;
        while cost < budget && self.vu.is_running() {
            let run = self.vu.run((budget - cost).min(SLICE_CYCLES), &mut self.outbox);
            cost +=
                run.cycles.max(1) + XGKICK_QUAD_COST * std::mem::take(&mut self.outbox.quads_sent);
            self.outbox.report.interrupt |= matches!(run.stop, Stop::DebugBreak);
        }
        cost
    }
}

impl Worker for Vu1Worker {
    type Batch = Batch;
    const MAY_POLL: bool = false;

    fn execute(&mut self, batch: &mut Batch) -> Duration {
        let first_run = self.outbox.run;
        let mut cost = 0;
        let mut words = batch.words.as_slice();
        for (command, length) in batch.commands.drain(..) {
            cost += self.accept(command, words.split_off(..length as usize).unwrap_or_default());
        }
        batch.words.clear();
        self.outbox.path1.flush();
        if std::mem::take(&mut batch.is_sync_point) {
            let report = self.take_report();
            self.sync_reports.send(report).ok();
        }
        if let Some(mean) = cost.checked_div(self.outbox.run - first_run) {
            // It falls slowly, so that long programs between short ones still start at once.
            let typical = self.typical_run.load(Ordering::Relaxed);
            self.typical_run.store(mean.max(typical - typical / 4), Ordering::Relaxed);
        }
        Duration::ZERO
    }
}
