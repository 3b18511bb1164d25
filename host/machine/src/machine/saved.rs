//! Saving, loading and resetting the whole machine.

use clock::EE_CLOCK;
use firmware::Changes;
use firmware::ee::Kernel;
use serde::{Deserialize, Serialize};
use state::{Room, Snapshot, Thumbnail, check};
use threads::PendingGs;

use super::Machine;
use crate::Error;
use crate::ee::{PendingRam, Restored};

/// How far any clock may be from the EE's. One further behind would take for ever to catch up.
const MAX_DRIFT: u64 = 4 * EE_CLOCK;
/// Two years, beyond which the finer clocks would overflow.
const MAX_CYCLE: u64 = 1 << 54;

#[derive(Serialize, Deserialize)]
enum Progress {
    Running,
    Exited { code: i32 },
}

impl super::Progress {
    fn save(self) -> Progress {
        match self {
            Self::Running => Progress::Running,
            Self::Exited { code } => Progress::Exited { code },
        }
    }

    fn restore(saved: Progress) -> Self {
        match saved {
            Progress::Running => Self::Running,
            Progress::Exited { code } => Self::Exited { code },
        }
    }
}

/// A snapshot that the game need not wait for.
pub struct Saving {
    snapshot: Snapshot,
    ram: PendingRam,
    gs: PendingGs,
}

impl Saving {
    /// Waits for the renderer, on any thread.
    pub fn finish(mut self) -> Result<(Snapshot, Thumbnail), state::Error> {
        self.ram.add_to(&mut self.snapshot);
        let thumbnail = self.gs.add_to(&mut self.snapshot)?;
        Ok((self.snapshot, thumbnail))
    }
}

impl Machine {
    /// Takes a snapshot, which shares with `earlier` what has not changed. A guest cannot tell.
    pub fn save(&mut self, earlier: Option<&Snapshot>) -> Result<Saving, Error> {
        self.save_using(earlier, None)
    }

    /// Memory that makes a save with no earlier snapshot quick. Any thread may get it.
    pub fn room_to_save() -> Option<Room> {
        Room::ready(ee::RAM_SIZE).ok()
    }

    /// As [`Self::save`], with what [`Self::room_to_save`] gave.
    pub fn save_using(
        &mut self,
        earlier: Option<&Snapshot>,
        room: Option<Room>,
    ) -> Result<Saving, Error> {
        let mut snapshot = self.save_chips(earlier.cloned().unwrap_or_default())?;
        let gs = self.gs().start_saving_gs(&snapshot);
        let ram = self.bus.save_memories(&mut snapshot, room).map_err(Error::Memory)?;
        Ok(Saving { snapshot, ram, gs })
    }

    pub(super) fn save_chips(&mut self, mut snapshot: Snapshot) -> Result<Snapshot, state::Error> {
        snapshot.put("ee", &self.cpu.regs.save())?;
        snapshot.put("ee.kernel", &self.kernel.save())?;
        snapshot.put("program", &self.program)?;
        snapshot.put("progress", &self.progress.save())?;
        self.bus.save_chips(&mut snapshot)?;
        Ok(snapshot)
    }

    /// Goes on from a snapshot, with its own plugins, settings, cards and disc, and shows the
    /// snapshot's picture. After [`Error::State`], nothing has changed.
    pub fn load(&mut self, snapshot: &Snapshot) -> Result<Changes, Error> {
        self.iop().check_rom(snapshot)?;
        let registers = ee::Registers::restore(snapshot.get("ee")?)?;
        let kernel = Kernel::restore(snapshot.get("ee.kernel")?)?;
        let program: Option<u32> = snapshot.get("program")?;
        let progress = super::Progress::restore(snapshot.get("progress")?);
        let now = registers.cycle();
        check(now < MAX_CYCLE, "time on the EE")?;
        let times = now.saturating_sub(MAX_DRIFT)..now + MAX_DRIFT;
        let bus = self.bus.read_saved(snapshot, &times)?;

        self.cpu.resume_from(registers);
        (self.kernel, self.program, self.progress) = (kernel, program, progress);
        self.has_panicked = false;
        self.bus.restore(bus)
    }

    /// Turns the console off and on, ready for [`Machine::boot`].
    pub fn reset(&mut self) -> Result<(), Error> {
        let mut snapshot = self.power_on.clone();
        Restored::put_new_memories(&mut snapshot);
        self.load(&snapshot).map(drop)
    }
}
