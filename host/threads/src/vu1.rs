//! VU1's side of MTVU: unpacks, uploads and microprograms, in the order that VIF1 sent them.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use transfer::{Fill, Quad, Vu1Command, Vu1Place, Vu1Report, Vu1Start, saved};
use vu::{Fbrst, Stop, VpuStat, Vu};

use crate::append::append;
use crate::executor::Worker;
use crate::path1;
use crate::sync::Sender;

/// Microprograms take no emulated time, so something else has to bound the host's work per frame.
/// Each is paid for out of a credit that grows at this multiple of VU1's real speed.
const CREDIT_PER_CYCLE: u64 = 8;
const CREDIT_LIMIT: u64 = 1 << 26;
/// What starting a program and kicking a quadword are charged, in cycles. The second bounds memory.
const START_CHARGE: u64 = 64;
const KICK_CHARGE: u64 = 16;
/// How many cycles run between two looks at what was kicked.
const STEP_CYCLES: u64 = 1 << 16;

/// Commands for VU1.
#[derive(Default)]
pub struct Batch {
    /// Each with the count of its words.
    commands: Vec<(Vu1Command, u32)>,
    words: Vec<u32>,
    /// A report is due after the last command.
    pub marked: bool,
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

/// VU1, with the half of VIF1 that writes to it.
pub struct Vu1Worker {
    vu: Vu,
    fill: Fill,
    /// VIF1's commands that wait for a suspended microprogram, as they would in VIF1's FIFO.
    backlog: VecDeque<(Vu1Command, Box<[u32]>)>,
    credit: u64,
    credited_at: u64,
    kicker: Kicker,
    marks: Sender<Vu1Report>,
    /// What a run has lately cost, in cycles. It guides batching, and nothing that a guest sees.
    typical_run: Arc<AtomicU64>,
}

/// What a save state holds of a [`Vu1Worker`].
#[derive(Serialize, Deserialize)]
pub struct Saved {
    vu: vu::saved::Vu,
    fill: saved::Fill,
    backlog: Vec<(saved::Vu1Command, Box<[u32]>)>,
    credit: u64,
    credited_at: u64,
    run: u64,
    report: saved::Vu1Report,
}

/// A [`Saved`] that has been checked.
pub struct Restored {
    vu: Vu,
    fill: Fill,
    backlog: VecDeque<(Vu1Command, Box<[u32]>)>,
    credit: u64,
    credited_at: u64,
    run: u64,
    report: Vu1Report,
}

impl Saved {
    pub fn validate(self) -> Result<Restored, state::Error> {
        let Self { vu, fill, backlog, credit, credited_at, run, report } = self;
        state::check(run < 1 << 62, "VU1")?;
        let vu = Vu::restore_vu1(vu)?;
        let command = |(command, words)| Ok((Vu1Command::restore(command)?, words));
        let backlog = backlog.into_iter().map(command).collect::<Result<_, state::Error>>()?;
        let (fill, report) = (Fill::restore(fill), Vu1Report::restore(report)?);
        Ok(Restored { vu, fill, backlog, credit, credited_at, run, report })
    }
}

/// XGKICK's far end.
struct Kicker {
    path1: path1::Writer,
    /// The number of the current run.
    run: u64,
    report: Vu1Report,
    /// Quadwords kicked and not yet charged.
    unpaid: u64,
}

impl vu::Path1 for Kicker {
    fn xgkick(&mut self, memory: &[Quad], start: usize) -> u32 {
        let length =
            self.path1.kick(memory, start, |event| self.report.events.push((self.run, event)));
        self.unpaid += length as u64;
        length as u32
    }
}

impl Vu1Worker {
    pub fn new(
        options: vu::Options,
        path1: path1::Writer,
        marks: Sender<Vu1Report>,
        typical_run: Arc<AtomicU64>,
    ) -> Self {
        Self {
            vu: Vu::vu1(options),
            fill: Fill::default(),
            backlog: VecDeque::new(),
            credit: CREDIT_LIMIT,
            credited_at: 0,
            kicker: Kicker { path1, run: 0, report: Vu1Report::default(), unpaid: 0 },
            marks,
            typical_run,
        }
    }

    pub fn core(&self) -> vu::Core {
        self.vu.core()
    }

    pub fn saved(&self) -> Saved {
        Saved {
            vu: self.vu.save(),
            fill: self.fill.save(),
            backlog: self
                .backlog
                .iter()
                .map(|(command, words)| (command.save(), words.clone()))
                .collect(),
            credit: self.credit,
            credited_at: self.credited_at,
            run: self.kicker.run,
            report: self.kicker.report.save(),
        }
    }

    pub fn restore(&mut self, saved: Restored) {
        let Restored { mut vu, fill, backlog, credit, credited_at, run, report } = saved;
        vu.configure(self.vu.options());
        (self.vu, self.fill, self.backlog) = (vu, fill, backlog);
        (self.credit, self.credited_at) = (credit, credited_at);
        (self.kicker.run, self.kicker.report) = (run, report);
    }

    /// Sends the report of a mark that was reached before a state was saved, if there is one.
    pub fn send_mark(&self, report: Option<Vu1Report>) {
        if let Some(report) = report {
            self.marks.send(report).ok();
        }
    }

    /// What has happened since the last report.
    pub fn report(&mut self) -> Vu1Report {
        let backlog = !self.backlog.is_empty();
        let status = self.vu.vpu_stat() | if backlog { VpuStat::VBS } else { VpuStat::empty() };
        let suspended = backlog || self.vu.is_running();
        Vu1Report {
            status: status.bits(),
            suspended,
            backlog,
            ..std::mem::take(&mut self.kicker.report)
        }
    }

    pub fn read(&self, place: Vu1Place) -> Quad {
        match place {
            Vu1Place::Code(index) => {
                let quads = self.vu.code().as_chunks::<2>().0;
                bytemuck::cast(quads[usize::from(index) % quads.len()])
            }
            Vu1Place::Data(index) => self.vu.data()[usize::from(index) % self.vu.data().len()],
            Vu1Place::Register(index) => self.vu.read_mapped(usize::from(index) % 64),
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
            Vu1Place::Register(index) => self.vu.write_mapped(usize::from(index) % 64, value),
            Vu1Place::Row => self.fill.row = value,
            Vu1Place::Column => self.fill.column = value,
        }
    }

    /// Whether a command that is next in line has to wait for the microprogram.
    fn must_wait(&self, command: Vu1Command) -> bool {
        matches!(command, Vu1Command::Start(_) | Vu1Command::Upload { .. } | Vu1Command::Barrier)
            && self.vu.is_running()
    }

    /// Takes the next command of the stream, and returns the cycles that it was charged.
    fn accept(&mut self, command: Vu1Command, words: &[u32]) -> u64 {
        let from_vif = !matches!(
            command,
            Vu1Command::Resume { .. }
                | Vu1Command::Write { .. }
                | Vu1Command::Control(_)
                | Vu1Command::ResetVif
        );
        self.kicker.run += u64::from(command.is_run());
        let mut charged = 0;
        if from_vif && (!self.backlog.is_empty() || self.must_wait(command)) {
            self.backlog.push_back((command, words.into()));
        } else {
            self.apply(command, words);
            charged = match command {
                Vu1Command::Start(start) => self.run_on_credit(start),
                Vu1Command::Resume { cycles } => self.resume(cycles.into()),
                _ => 0,
            };
        }
        if command.is_run() {
            self.kicker.path1.end_run();
        }
        charged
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

    fn run_on_credit(&mut self, start: Vu1Start) -> u64 {
        let earned = start.now.saturating_sub(self.credited_at).saturating_mul(CREDIT_PER_CYCLE);
        self.credit = self.credit.saturating_add(earned).min(CREDIT_LIMIT);
        self.credited_at = start.now;
        let charged = START_CHARGE + self.run(self.credit.min(start.budget.into()));
        self.credit = self.credit.saturating_sub(charged);
        charged
    }

    /// Goes on with the suspended microprogram and the backlog.
    fn resume(&mut self, budget: u64) -> u64 {
        let mut charged = 0;
        while charged < budget {
            match self.backlog.front() {
                Some(&(command, _)) if !self.must_wait(command) => {
                    let words =
                        self.backlog.pop_front().map(|(_, words)| words).unwrap_or_default();
                    self.apply(command, &words);
                    charged += 1;
                }
                _ if self.vu.is_running() => charged += self.run(budget - charged),
                _ => break,
            }
        }
        charged
    }

    /// Runs the microprogram until it stops or has used up a budget, and returns the charge.
    fn run(&mut self, budget: u64) -> u64 {
        let mut charged = 0;
        while charged < budget && self.vu.is_running() {
            let run = self.vu.run((budget - charged).min(STEP_CYCLES), &mut self.kicker);
            charged += run.cycles.max(1) + KICK_CHARGE * std::mem::take(&mut self.kicker.unpaid);
            self.kicker.report.interrupt |= matches!(run.stop, Stop::DebugBreak);
        }
        charged
    }
}

impl Worker for Vu1Worker {
    type Batch = Batch;
    const MAY_DOZE: bool = false;

    fn execute(&mut self, batch: &mut Batch) -> Duration {
        let first_run = self.kicker.run;
        let mut charged = 0;
        let mut words = batch.words.as_slice();
        for (command, length) in batch.commands.drain(..) {
            charged += self.accept(command, words.split_off(..length as usize).unwrap_or_default());
        }
        batch.words.clear();
        self.kicker.path1.flush();
        if std::mem::take(&mut batch.marked) {
            let report = self.report();
            self.marks.send(report).ok();
        }
        if let Some(mean) = charged.checked_div(self.kicker.run - first_run) {
            // It falls slowly, so that long programs between short ones still start at once.
            let typical = self.typical_run.load(Ordering::Relaxed);
            self.typical_run.store(mean.max(typical - typical / 4), Ordering::Relaxed);
        }
        Duration::ZERO
    }
}
