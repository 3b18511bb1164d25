//! The sections that these chips have in a save state, and the engine's own saved forms.

use serde::{Deserialize, Serialize};
use state::{Error, Snapshot, check};

use super::gs_paths::GsPaths;
use super::{Transfer, vu1_tracker};
use crate::bus;
use crate::dmac::{ChannelId, Dmac};
use crate::gif::Gif;
use crate::gs::{self, Gs, saved::GsEvent};
use crate::vif::{Fill, Unit, Vif};

const DMAC: &str = "dmac";
const VIF0: &str = "vif0";
const VIF0_FILL: &str = "vif0.fill";
const VIF1: &str = "vif1";
const GIF: &str = "gif";
const GS_PRIVILEGED: &str = "gs.privileged";
/// Events of PATH2 and PATH3 that wait for VU1, each with the number of the last run before it.
const GS_DEFERRED: &str = "gs.deferred";
const VU1_TRACKER: &str = "vu1.tracker";

/// No count gets this far, so adding to a lower one cannot overflow.
const MAX_COUNT: u64 = 1 << 63;

/// What the EE's side knows of VU1.
#[derive(Serialize, Deserialize)]
struct Vu1Tracker {
    /// VU1's byte, as of the last report. So are the next two.
    vpu_stat: u8,
    suspended: bool,
    backlog: bool,
    /// DE1 and TE1, in VU1's byte.
    fbrst: u8,
    runs_started: u64,
    runs_collected: u64,
    /// The runs that the next deadline waits for.
    runs_at_sync_point: Option<u64>,
    /// The runs before the last barrier.
    runs_fenced: u64,
    /// Since the last report.
    words_queued: u64,
    /// Until this cycle, each microprogram is waited for as it starts.
    lockstep_until: u64,
}

/// A scheduled event: see [`crate::Event`].
#[derive(Serialize, Deserialize)]
pub enum Event {
    /// With the channel's number.
    SliceEnd(u8),
    Vu0Poll,
    Path3Grace,
    Vu1Deadline,
    Vu1Resume,
}

impl Transfer {
    /// Puts a section for each chip in a snapshot.
    pub fn save(&self, snapshot: &mut Snapshot) -> Result<(), Error> {
        let Self { timing: _, dmac, vif0, vif0_fill, vif1, paths, staging: _ } = self;
        let GsPaths { gif, gs, vu1, deferred } = paths;
        let deferred: Vec<_> = deferred.iter().map(|(run, event)| (*run, event.save())).collect();
        snapshot.put(DMAC, &dmac.save())?;
        snapshot.put(VIF0, &vif0.save())?;
        snapshot.put(VIF0_FILL, &vif0_fill.save())?;
        snapshot.put(VIF1, &vif1.save())?;
        snapshot.put(GIF, &gif.save())?;
        snapshot.put(GS_PRIVILEGED, &gs.save())?;
        snapshot.put(GS_DEFERRED, &deferred)?;
        snapshot.put(VU1_TRACKER, &vu1.save())
    }

    /// The chips in a snapshot, with the options of these.
    pub fn restored(&self, snapshot: &Snapshot) -> Result<Self, Error> {
        let deferred: Vec<(u64, GsEvent)> = snapshot.get(GS_DEFERRED)?;
        let deferred = deferred.into_iter().map(|(run, event)| (run, gs::GsEvent::restore(event)));
        Ok(Self {
            timing: self.timing,
            dmac: Dmac::restore(snapshot.get(DMAC)?)?,
            vif0: Vif::restore(Unit::Vif0, snapshot.get(VIF0)?)?,
            vif0_fill: Fill::restore(snapshot.get(VIF0_FILL)?),
            vif1: Vif::restore(Unit::Vif1, snapshot.get(VIF1)?)?,
            paths: GsPaths {
                gif: Gif::restore(snapshot.get(GIF)?)?,
                gs: Gs::restore(snapshot.get(GS_PRIVILEGED)?),
                vu1: vu1_tracker::Vu1Tracker::restore(snapshot.get(VU1_TRACKER)?)?,
                deferred: deferred.collect(),
            },
            staging: Vec::new(),
        })
    }
}

impl vu1_tracker::Vu1Tracker {
    fn save(&self) -> Vu1Tracker {
        let Self {
            status,
            suspended,
            backlog,
            started,
            collected,
            sync_point,
            fenced,
            queued,
            break_enables,
            lockstep_until,
        } = *self;
        Vu1Tracker {
            vpu_stat: status,
            suspended,
            backlog,
            fbrst: break_enables,
            runs_started: started,
            runs_collected: collected,
            runs_at_sync_point: sync_point,
            runs_fenced: fenced,
            words_queued: queued as u64,
            lockstep_until,
        }
    }

    fn restore(saved: Vu1Tracker) -> Result<Self, Error> {
        check(saved.runs_started.max(saved.words_queued) < MAX_COUNT, "count of VU1's work")?;
        Ok(Self {
            status: saved.vpu_stat,
            suspended: saved.suspended,
            backlog: saved.backlog,
            started: saved.runs_started,
            collected: saved.runs_collected,
            sync_point: saved.runs_at_sync_point,
            fenced: saved.runs_fenced,
            queued: saved.words_queued as usize,
            break_enables: saved.fbrst,
            lockstep_until: saved.lockstep_until,
        })
    }
}

impl bus::Event {
    /// Its saved form.
    pub fn save(&self) -> Event {
        match *self {
            Self::SliceEnd(channel) => Event::SliceEnd(channel as u8),
            Self::Vu0Poll => Event::Vu0Poll,
            Self::Path3Grace => Event::Path3Grace,
            Self::Vu1Deadline => Event::Vu1Deadline,
            Self::Vu1Resume => Event::Vu1Resume,
        }
    }

    /// The event that was saved, if it could have been scheduled.
    pub fn restore(saved: Event) -> Result<Self, Error> {
        Ok(match saved {
            Event::SliceEnd(channel) => {
                check(usize::from(channel) < ChannelId::ALL.len(), "DMA channel")?;
                Self::SliceEnd(ChannelId::ALL[usize::from(channel)])
            }
            Event::Vu0Poll => Self::Vu0Poll,
            Event::Path3Grace => Self::Path3Grace,
            Event::Vu1Deadline => Self::Vu1Deadline,
            Event::Vu1Resume => Self::Vu1Resume,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::Options;
    use super::*;

    #[test]
    fn values_that_no_run_leaves_are_refused() {
        let (mut transfer, mut snapshot) = (Transfer::new(Options::default()), Snapshot::default());
        transfer.save(&mut snapshot).unwrap();
        assert!(transfer.restored(&snapshot).is_ok());
        transfer.paths.vu1.started = u64::MAX;
        transfer.save(&mut snapshot).unwrap();
        assert!(transfer.restored(&snapshot).is_err());
        assert!(bus::Event::restore(Event::SliceEnd(10)).is_err());
    }
}
