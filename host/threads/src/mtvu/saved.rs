//! VU1 in save states, with the work that waits for it and the results that wait for the EE.

use serde::{Deserialize, Serialize};
use state::{Error, check};
use transfer::{Fill, Vu1Command, Vu1Report};
use vu::Vu;

use super::Mtvu;
use super::throttle::Throttle;
use super::worker::{Backlog, Outbox, Vu1Worker};

/// No guest gets this far, so counting on from below it cannot overflow.
const MAX_RUNS: u64 = 1 << 62;

/// VU1, once it has done what was queued.
#[derive(Serialize, Deserialize)]
pub struct Vu1 {
    unit: vu::saved::Vu,
    /// VIF1's row and column registers.
    fill: transfer::saved::Fill,
    /// What waits behind a suspended microprogram, oldest first.
    backlog: Vec<Command>,
    /// The cycles that microprograms may still take, as of a time on the EE's clock.
    throttle_cycles: u64,
    throttle_time: u64,
    /// How often a microprogram has been started or resumed.
    runs: u64,
    /// What happened up to a sync point, if the EE has yet to collect that.
    sync_report: Option<transfer::saved::Vu1Report>,
    /// What has happened since.
    report: transfer::saved::Vu1Report,
}

#[derive(Serialize, Deserialize)]
struct Command {
    command: transfer::saved::Vu1Command,
    words: Vec<u32>,
}

/// A saved [`Vu1`] that has been validated, so that taking it over cannot fail.
pub struct Restored {
    vu: Vu,
    fill: Fill,
    backlog: Backlog,
    throttle: Throttle,
    runs: u64,
    sync_report: Option<Vu1Report>,
    report: Vu1Report,
}

impl Restored {
    pub fn new(saved: Vu1) -> Result<Self, Error> {
        check(saved.runs < MAX_RUNS, "VU1")?;
        let command =
            |Command { command, words }| Ok((Vu1Command::restore(command)?, words.into()));
        Ok(Self {
            vu: Vu::restore_vu1(saved.unit)?,
            fill: Fill::restore(saved.fill),
            backlog: saved.backlog.into_iter().map(command).collect::<Result<_, Error>>()?,
            throttle: Throttle { cycles: saved.throttle_cycles, refilled_at: saved.throttle_time },
            runs: saved.runs,
            sync_report: saved.sync_report.map(Vu1Report::restore).transpose()?,
            report: Vu1Report::restore(saved.report)?,
        })
    }
}

impl Mtvu {
    /// Saves VU1, once it has done what is queued. A guest cannot tell. None after a failure.
    pub fn save(&mut self) -> Option<Vu1> {
        self.execute_here();
        self.ring.with_worker(|worker| {
            let Vu1Worker { vu, fill, backlog, throttle, outbox, sync_reports, typical_run: _ } =
                worker;
            let Outbox { path1: _, run, report, quads_sent: _ } = outbox;
            let Throttle { cycles, refilled_at } = *throttle;
            // A channel cannot be peeked at, so the report is taken out and sent again.
            let sync_report = self.sync_reports.try_recv().ok().map(|report| {
                let saved = report.save();
                sync_reports.send(report).ok();
                saved
            });
            let backlog = backlog
                .iter()
                .map(|(command, words)| Command { command: command.save(), words: words.to_vec() });
            Vu1 {
                unit: vu.save(),
                fill: fill.save(),
                backlog: backlog.collect(),
                throttle_cycles: cycles,
                throttle_time: refilled_at,
                runs: *run,
                sync_report,
                report: report.save(),
            }
        })
    }

    /// Takes over from a saved VU1, and keeps its own settings. The batch must be empty.
    pub fn restore(&mut self, restored: Restored) {
        let Restored { mut vu, fill, backlog, throttle, runs, sync_report, report } = restored;
        self.ring.with_worker(|worker| {
            self.sync_reports.try_iter().for_each(drop);
            if let Some(report) = sync_report {
                worker.sync_reports.send(report).ok();
            }
            vu.configure(worker.vu.options());
            self.core = vu.core();
            (worker.vu, worker.fill, worker.backlog) = (vu, fill, backlog);
            (worker.throttle, worker.outbox.run, worker.outbox.report) = (throttle, runs, report);
        });
    }
}
