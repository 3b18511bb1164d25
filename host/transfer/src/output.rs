//! The three paths' way into the GS, and the way back for SIGNAL, FINISH and LABEL.

use std::collections::VecDeque;

use plugin_api::gs::Path;
use serde::{Deserialize, Serialize};

use crate::gif::{FIFO_DEPTH, Gif};
use crate::gs::Gs;
use crate::vu1::Vu1View;
use crate::{Console, GsEvent, Horizon, Quad, RegisterWrite, Vu1Command};

/// How many events of PATH2 and PATH3 may queue behind microprograms before those are waited for.
const DEFERRED_LIMIT: usize = 4096;

/// The GIF unit, with the GS behind it and VU1 beside it.
#[derive(Default, Serialize, Deserialize)]
pub struct Output {
    pub gif: Gif,
    pub gs: Gs,
    pub vu1: Vu1View,
    /// Events of PATH2 and PATH3 that must not overtake VU1's, each with the last run before it.
    deferred: VecDeque<(u64, GsEvent)>,
}

impl Output {
    /// Whether all three paths are held: by GIF_CTRL, or by a second SIGNAL.
    pub fn is_held(&self) -> bool {
        self.gif.paused || self.gs.is_stalled()
    }

    /// Sends DIRECT data for as long as PATH2 has the bus, and returns how much went.
    pub fn send_path2(
        &mut self,
        console: &mut dyn Console,
        data: &[Quad],
        spare_images: bool,
    ) -> usize {
        self.forward(console, Path::Two, data, |gif| gif.request(Path::Two, spare_images))
    }

    /// Takes PATH3 data, into the FIFO where it cannot go on, and returns how much was taken.
    pub fn accept_path3(&mut self, console: &mut dyn Console, data: &[Quad]) -> usize {
        self.drain_path3(console);
        let sent = if self.gif.fifo.is_empty() { self.send_path3(console, data) } else { 0 };
        let kept = FIFO_DEPTH.saturating_sub(self.gif.fifo.len()).min(data.len() - sent);
        self.gif.fifo.extend_from_slice(&data[sent..][..kept]);
        sent + kept
    }

    /// Sends what it can of PATH3's FIFO, and says whether any went.
    pub fn drain_path3(&mut self, console: &mut dyn Console) -> bool {
        if self.gif.fifo.is_empty() {
            return false;
        }
        let mut fifo = std::mem::take(&mut self.gif.fifo);
        let sent = self.send_path3(console, &fifo);
        fifo.drain(..sent);
        self.gif.fifo = fifo;
        sent > 0
    }

    fn send_path3(&mut self, console: &mut dyn Console, data: &[Quad]) -> usize {
        let now = console.now();
        self.forward(console, Path::Three, data, |gif| gif.claim_for_path3(now))
    }

    /// Passes packets on for as long as `claim` wins the bus for each, and returns how much went.
    fn forward(
        &mut self,
        console: &mut dyn Console,
        path: Path,
        data: &[Quad],
        mut claim: impl FnMut(&mut Gif) -> bool,
    ) -> usize {
        let (mut sent, mut scanned) = (0, 0);
        while scanned < data.len() && !self.is_held() && claim(&mut self.gif) {
            let scan = self.gif.scan(path, &data[scanned..]);
            scanned += scan.length;
            // Some programs make a packet of each primitive, so packets travel together.
            if let Some(write) = scan.write {
                console.graphics().transfer(path, &data[sent..scanned]);
                sent = scanned;
                self.observe(console, write);
            }
        }
        if sent < scanned {
            console.graphics().transfer(path, &data[sent..scanned]);
        }
        scanned
    }

    fn observe(&mut self, console: &mut dyn Console, write: RegisterWrite) {
        let Some(event) = write.event() else {
            return self.gs.readback.observe(write);
        };
        // Whether a SIGNAL stalls its path has to be known before the next quadword.
        let urgent = matches!(event, GsEvent::Signal(_)) || self.deferred.len() >= DEFERRED_LIMIT;
        if urgent {
            self.settle(console);
        }
        if self.vu1.is_outstanding() {
            self.deferred.push_back((self.vu1.started, event));
        } else {
            self.gs.receive(console, event);
        }
    }

    /// Queues one of VIF1's commands that are not runs.
    pub fn queue_for_vu1(&mut self, console: &mut dyn Console, command: Vu1Command, words: &[u32]) {
        self.vu1.queue(console, command, words);
        if self.vu1.is_overloaded() {
            self.settle(console);
        }
    }

    pub fn start_vu1(
        &mut self,
        console: &mut dyn Console,
        instruction: Option<u16>,
        top: u16,
        itop: u16,
    ) {
        self.vu1.start(console, instruction, top, itop);
        if self.vu1.in_lockstep(console.now()) || self.vu1.is_overloaded() {
            self.settle(console);
        }
    }

    pub fn control_vu1(&mut self, console: &mut dyn Console, control: u8) {
        if self.vu1.control(console, control) {
            self.collect(console, Horizon::All);
        }
    }

    /// Drops what VIF1 had queued behind a suspended microprogram.
    pub fn reset_vif1(&mut self, console: &mut dyn Console) {
        if self.vu1.is_outstanding() || self.vu1.backlog {
            console.graphics().vu1(Vu1Command::ResetVif, &[]);
            self.collect(console, Horizon::All);
        }
        self.gif.mask_by_vif(console, false);
    }

    /// Gives a suspended microprogram its next cycles, unless an XGKICK would have to wait.
    pub fn resume_vu1(&mut self, console: &mut dyn Console) {
        if self.vu1.suspended && !self.is_held() {
            self.vu1.resume(console);
            self.settle(console);
        }
        if self.vu1.suspended {
            Vu1View::schedule_resume(console);
        }
    }

    /// Waits for the runs that were marked a period ago, and marks those started since.
    pub fn pass_deadline(&mut self, console: &mut dyn Console) {
        if self.vu1.is_marked() {
            self.collect(console, Horizon::Mark);
        }
        if self.vu1.suspended {
            self.settle(console);
        }
        if self.vu1.is_outstanding() {
            self.vu1.mark(console);
        }
    }

    /// Waits for every run, and delivers the events that queued.
    pub fn settle(&mut self, console: &mut dyn Console) {
        if self.vu1.is_outstanding() {
            self.collect(console, Horizon::All);
        }
    }

    fn collect(&mut self, console: &mut dyn Console, horizon: Horizon) {
        for (run, event) in self.vu1.collect(console, horizon).events {
            self.release_deferred(console, run - 1);
            self.gs.receive(console, event);
        }
        self.release_deferred(console, self.vu1.collected);
    }

    /// Delivers the deferred events that have no later run than `last_run` before them.
    fn release_deferred(&mut self, console: &mut dyn Console, last_run: u64) {
        while let Some((_, event)) = self.deferred.pop_front_if(|(run, _)| *run <= last_run) {
            self.gs.receive(console, event);
        }
    }
}
