//! VU1's queued commands and uncollected reports in save states.

use serde::{Deserialize, Serialize};
use state::{Error, check};

use super::vu1::{self, Vu1Start};
use crate::gs::{self, saved::GsEvent};
use crate::quad::Quad;
use crate::vif::{self, saved::Unpack};

/// Work that waits for VU1: see [`crate::Vu1Command`].
#[derive(Serialize, Deserialize)]
pub enum Vu1Command {
    Unpack(Unpack),
    Strow,
    Stcol,
    Mpg { instruction: u16 },
    Barrier,
    Start { instruction: Option<u16>, top: u16, itop: u16, now: u64, budget: u32 },
    Resume { cycles: u32 },
    Write { place: Vu1Place, offset: u8, bytes: u8 },
    Fbrst(u8),
    ResetVif,
}

/// The target of a write: see [`crate::Vu1Place`].
#[derive(Serialize, Deserialize)]
pub enum Vu1Place {
    Code(u16),
    Data(u16),
    Register(u8),
    Row,
    Column,
}

/// What VU1 has done and the EE has not collected: see [`crate::Vu1Report`].
#[derive(Serialize, Deserialize)]
pub struct Vu1Report {
    /// Each with the number of the run that kicked it, from 1.
    events: Vec<(u64, GsEvent)>,
    interrupt: bool,
    /// VU1's byte.
    vpu_stat: u8,
    suspended: bool,
    backlog: bool,
}

impl vu1::Vu1Command {
    /// Its saved form.
    pub fn save(&self) -> Vu1Command {
        match *self {
            Self::Unpack(unpack) => Vu1Command::Unpack(unpack.save()),
            Self::SetRow => Vu1Command::Strow,
            Self::SetColumn => Vu1Command::Stcol,
            Self::Upload { instruction } => Vu1Command::Mpg { instruction },
            Self::Barrier => Vu1Command::Barrier,
            Self::Start(Vu1Start { instruction, top, itop, now, budget }) => {
                Vu1Command::Start { instruction, top, itop, now, budget }
            }
            Self::Resume { cycles } => Vu1Command::Resume { cycles },
            Self::Write { place, offset, bytes } => {
                Vu1Command::Write { place: place.save(), offset, bytes }
            }
            Self::Control(fbrst) => Vu1Command::Fbrst(fbrst),
            Self::ResetVif => Vu1Command::ResetVif,
        }
    }

    /// The command that was saved, if it could have been sent.
    pub fn restore(saved: Vu1Command) -> Result<Self, Error> {
        Ok(match saved {
            Vu1Command::Unpack(unpack) => Self::Unpack(vif::Unpack::restore(unpack)?),
            Vu1Command::Strow => Self::SetRow,
            Vu1Command::Stcol => Self::SetColumn,
            Vu1Command::Mpg { instruction } => Self::Upload { instruction },
            Vu1Command::Barrier => Self::Barrier,
            Vu1Command::Start { instruction, top, itop, now, budget } => {
                Self::Start(Vu1Start { instruction, top, itop, now, budget })
            }
            Vu1Command::Resume { cycles } => Self::Resume { cycles },
            Vu1Command::Write { place, offset, bytes } => {
                let end = usize::from(offset) + usize::from(bytes);
                check(end <= size_of::<Quad>(), "write to VU1")?;
                Self::Write { place: vu1::Vu1Place::restore(place), offset, bytes }
            }
            Vu1Command::Fbrst(fbrst) => Self::Control(fbrst),
            Vu1Command::ResetVif => Self::ResetVif,
        })
    }
}

impl vu1::Vu1Place {
    fn save(self) -> Vu1Place {
        match self {
            Self::Code(index) => Vu1Place::Code(index),
            Self::Data(index) => Vu1Place::Data(index),
            Self::Register(index) => Vu1Place::Register(index),
            Self::Row => Vu1Place::Row,
            Self::Column => Vu1Place::Column,
        }
    }

    fn restore(saved: Vu1Place) -> Self {
        match saved {
            Vu1Place::Code(index) => Self::Code(index),
            Vu1Place::Data(index) => Self::Data(index),
            Vu1Place::Register(index) => Self::Register(index),
            Vu1Place::Row => Self::Row,
            Vu1Place::Column => Self::Column,
        }
    }
}

impl vu1::Vu1Report {
    /// Its saved form.
    pub fn save(&self) -> Vu1Report {
        let Self { ref events, interrupt, status, suspended, backlog } = *self;
        let events = events.iter().map(|(run, event)| (*run, event.save())).collect();
        Vu1Report { events, interrupt, vpu_stat: status, suspended, backlog }
    }

    /// The report that was saved, if VU1 could have made it.
    pub fn restore(saved: Vu1Report) -> Result<Self, Error> {
        let Vu1Report { events, interrupt, vpu_stat, suspended, backlog } = saved;
        check(events.iter().all(|&(run, _)| run > 0), "event of VU1")?;
        let events = events.into_iter().map(|(run, event)| (run, gs::GsEvent::restore(event)));
        Ok(Self { events: events.collect(), interrupt, status: vpu_stat, suspended, backlog })
    }
}

#[cfg(test)]
mod tests {
    use super::vu1::{Vu1Command, Vu1Place, Vu1Report};
    use crate::gs::GsEvent;
    use crate::vif::Unpack;

    #[test]
    fn a_command_without_a_write_length_or_beyond_its_quadword_is_refused() {
        let loads = |command: Vu1Command| Vu1Command::restore(command.save()).ok() == Some(command);
        let write = |offset| Vu1Command::Write { place: Vu1Place::Row, offset, bytes: 8 };
        assert_eq!([8, 9, 255].map(write).map(loads), [true, false, false]);
        assert!(!loads(Vu1Command::Unpack(Unpack::default())));
    }

    #[test]
    fn an_event_from_before_the_first_run_is_refused() {
        let report =
            |run| Vu1Report { events: vec![(run, GsEvent::Finish)], ..Vu1Report::default() };
        assert_eq!(Vu1Report::restore(report(1).save()).ok(), Some(report(1)));
        assert!(Vu1Report::restore(report(0).save()).is_err());
    }
}
