//! PATH1, PATH2 and PATH3 into the GS, and the way back for SIGNAL, FINISH and LABEL.

use std::collections::VecDeque;

use plugin_api::gs::Path;

use super::vu1_tracker::Vu1Tracker;
use crate::bus::{Event, Interrupt, TransferBus};
use crate::gif::{self, FIFO_DEPTH, Gif, GraceEnd};
use crate::graphics::{Horizon, Vu1Command};
use crate::gs::{Gs, GsEvent, RegisterWrite};
use crate::quad::Quad;

/// How many events of PATH2 and PATH3 may queue behind microprograms before those are waited for.
const MAX_DEFERRED: usize = 4096;

/// The GIF, with the GS behind it and VU1, PATH1's source, before it.
#[derive(Default)]
pub struct GsPaths {
    pub gif: Gif,
    pub gs: Gs,
    pub vu1: Vu1Tracker,
    /// Events of PATH2 and PATH3 that must not overtake VU1's, each with the last run before it.
    pub deferred: VecDeque<(u64, GsEvent)>,
}

impl GsPaths {
    /// Whether all three paths are stopped: by GIF_CTRL's PSE, or by a second SIGNAL.
    pub fn is_stalled(&self) -> bool {
        self.gif.pse || self.gs.is_stalled()
    }

    /// Writes the GIF's register at an offset.
    pub fn write_gif(&mut self, bus: &mut dyn TransferBus, offset: u32, value: u32) {
        match offset {
            gif::offset::CTRL => {
                let ctrl = gif::Ctrl::from_bits(value);
                self.gif.write_ctrl(ctrl);
                if ctrl.rst() {
                    bus.graphics().reset_path(Path::Two);
                    bus.graphics().reset_path(Path::Three);
                }
            }
            gif::offset::MODE => schedule_grace(self.gif.write_mode(value.into(), bus.now()), bus),
            _ => {}
        }
    }

    /// Writes the bits of `mask` in the GS's privileged register at an offset.
    pub fn write_gs(&mut self, bus: &mut dyn TransferBus, offset: u32, value: u64, mask: u64) {
        if Gs::write_follows_events(offset, value) {
            self.sync_vu1(bus);
        }
        if Gs::write_resets(offset, value) {
            self.gif.abandon_packets();
            bus.graphics().reset_gs();
        }
        bus.raise_if(self.gs.write(offset, value, mask), Interrupt::Gs);
    }

    /// Carries out VIF1's MSKPATH3.
    pub fn set_m3p(&mut self, bus: &mut dyn TransferBus, m3p: bool) {
        schedule_grace(self.gif.set_m3p(m3p, bus.now()), bus);
    }

    /// Sends DIRECT data for as long as PATH2 has the bus, and returns how much went.
    pub fn send_path2(
        &mut self,
        bus: &mut dyn TransferBus,
        data: &[Quad],
        direct_hl: bool,
    ) -> usize {
        self.forward(bus, Path::Two, data, |gif| gif.request(Path::Two, direct_hl))
    }

    /// Takes PATH3 data, into the FIFO where it cannot go on, and returns how much was taken.
    pub fn accept_path3(&mut self, bus: &mut dyn TransferBus, data: &[Quad]) -> usize {
        self.drain_path3(bus);
        let sent = if self.gif.fifo.is_empty() { self.send_path3(bus, data) } else { 0 };
        let kept = FIFO_DEPTH.saturating_sub(self.gif.fifo.len()).min(data.len() - sent);
        self.gif.fifo.extend_from_slice(&data[sent..][..kept]);
        sent + kept
    }

    /// Sends what it can of PATH3's FIFO, and says whether any went.
    pub fn drain_path3(&mut self, bus: &mut dyn TransferBus) -> bool {
        if self.gif.fifo.is_empty() {
            return false;
        }
        let mut fifo = std::mem::take(&mut self.gif.fifo);
        let sent = self.send_path3(bus, &fifo);
        fifo.drain(..sent);
        self.gif.fifo = fifo;
        sent > 0
    }

    fn send_path3(&mut self, bus: &mut dyn TransferBus, data: &[Quad]) -> usize {
        let now = bus.now();
        self.forward(bus, Path::Three, data, |gif| gif.claim_for_path3(now))
    }

    /// Passes packets on for as long as `claim` wins the bus for each, and returns how much went.
    fn forward(
        &mut self,
        bus: &mut dyn TransferBus,
        path: Path,
        data: &[Quad],
        mut claim: impl FnMut(&mut Gif) -> bool,
    ) -> usize {
        let (mut sent, mut scanned) = (0, 0);
        while scanned < data.len() && !self.is_stalled() && claim(&mut self.gif) {
            let scan = self.gif.scan(path, &data[scanned..]);
            scanned += scan.length;
            // Some programs make a packet of each primitive, so packets travel together.
            if let Some(write) = scan.write {
                bus.graphics().transfer(path, &data[sent..scanned]);
                sent = scanned;
                self.observe(bus, write);
            }
        }
        if sent < scanned {
            bus.graphics().transfer(path, &data[sent..scanned]);
        }
        scanned
    }

    fn observe(&mut self, bus: &mut dyn TransferBus, write: RegisterWrite) {
        let Some(event) = write.event() else {
            return self.gs.readback.observe(write);
        };
        // Whether a SIGNAL stalls its path has to be known before the next quadword.
        let urgent = matches!(event, GsEvent::Signal(_)) || self.deferred.len() >= MAX_DEFERRED;
        if urgent {
            self.sync_vu1(bus);
        }
        if self.vu1.has_uncollected_runs() {
            self.deferred.push_back((self.vu1.started, event));
        } else {
            bus.raise_if(self.gs.receive(event), Interrupt::Gs);
        }
    }

    /// Queues one of VIF1's commands that are not runs.
    pub fn queue_for_vu1(&mut self, bus: &mut dyn TransferBus, command: Vu1Command, words: &[u32]) {
        self.vu1.queue(bus, command, words);
        if self.vu1.has_queued_too_much() {
            self.sync_vu1(bus);
        }
    }

    pub fn start_vu1(
        &mut self,
        bus: &mut dyn TransferBus,
        instruction: Option<u16>,
        top: u16,
        itop: u16,
    ) {
        self.vu1.start(bus, instruction, top, itop);
        if self.vu1.in_lockstep(bus.now()) || self.vu1.has_queued_too_much() {
            self.sync_vu1(bus);
        }
    }

    pub fn control_vu1(&mut self, bus: &mut dyn TransferBus, fbrst: u8) {
        if self.vu1.write_fbrst(bus, fbrst) {
            self.collect(bus, Horizon::All);
        }
    }

    /// Drops what VIF1 had queued behind a suspended microprogram.
    pub fn reset_vif1(&mut self, bus: &mut dyn TransferBus) {
        if self.vu1.has_uncollected_runs() || self.vu1.backlog {
            bus.graphics().vu1(Vu1Command::ResetVif, &[]);
            self.collect(bus, Horizon::All);
        }
        self.set_m3p(bus, false);
    }

    /// Gives a suspended microprogram its next cycles, unless an XGKICK would have to wait.
    pub fn resume_vu1(&mut self, bus: &mut dyn TransferBus) {
        if self.vu1.suspended && !self.is_stalled() {
            self.vu1.resume(bus);
            self.sync_vu1(bus);
        }
        if self.vu1.suspended {
            Vu1Tracker::schedule_resume(bus);
        }
    }

    /// Waits for the runs before the sync point of a period ago, and sets one after those started since.
    pub fn on_vu1_deadline(&mut self, bus: &mut dyn TransferBus) {
        if self.vu1.has_sync_point() {
            self.collect(bus, Horizon::SyncPoint);
        }
        if self.vu1.suspended {
            self.sync_vu1(bus);
        }
        if self.vu1.has_uncollected_runs() {
            self.vu1.set_sync_point(bus);
        }
    }

    /// Waits for every run, and delivers the events that queued.
    pub fn sync_vu1(&mut self, bus: &mut dyn TransferBus) {
        if self.vu1.has_uncollected_runs() {
            self.collect(bus, Horizon::All);
        }
    }

    fn collect(&mut self, bus: &mut dyn TransferBus, horizon: Horizon) {
        for (run, event) in self.vu1.collect(bus, horizon).events {
            self.release_deferred(bus, run - 1);
            bus.raise_if(self.gs.receive(event), Interrupt::Gs);
        }
        self.release_deferred(bus, self.vu1.collected);
    }

    /// Delivers the deferred events that have no later run than `last_run` before them.
    fn release_deferred(&mut self, bus: &mut dyn TransferBus, last_run: u64) {
        while let Some((_, event)) = self.deferred.pop_front_if(|(run, _)| *run <= last_run) {
            bus.raise_if(self.gs.receive(event), Interrupt::Gs);
        }
    }
}

fn schedule_grace(end: Option<GraceEnd>, bus: &mut dyn TransferBus) {
    if let Some(GraceEnd(at)) = end {
        bus.schedule(Event::Path3Grace, at);
    }
}
