//! What makes the frames: the whole console, or a GS dump.

use std::time::Duration;

use anyhow::{Result, bail};
use machine::{Hashes, Load, Machine, Summary};
use threads::Pipeline;

pub(crate) enum Engine {
    Machine(Box<Machine>),
    Dump(Box<dump::Replayer>),
}

impl Engine {
    /// The console, for what a dump cannot do.
    pub fn machine(&mut self) -> Result<&mut Machine> {
        match self {
            Self::Machine(machine) => Ok(machine),
            Self::Dump(_) => bail!("a GS dump has no console behind it"),
        }
    }

    pub fn gs(&mut self) -> &mut Pipeline {
        match self {
            Self::Machine(machine) => machine.gs(),
            Self::Dump(replayer) => replayer.pipeline(),
        }
    }

    pub fn frame_period(&self) -> Duration {
        match self {
            Self::Machine(machine) => machine.frame_period(),
            Self::Dump(replayer) => replayer.frame_period(),
        }
    }

    pub fn key(&mut self, name: &str, pressed: bool) {
        if let Self::Machine(machine) = self {
            machine.pad().key(name, pressed);
        }
    }

    /// The time that the EE, VU1 and the renderer have worked so far.
    pub fn busy(&mut self) -> [Duration; 3] {
        match self {
            Self::Machine(machine) => machine.busy(),
            Self::Dump(replayer) => [Duration::ZERO, Duration::ZERO, replayer.pipeline().busy()[1]],
        }
    }

    /// Writes out the memory cards and the sound, for a pause or the end.
    pub fn flush(&mut self) -> Result<()> {
        if let Self::Machine(machine) = self {
            machine.flush()?;
        }
        Ok(())
    }

    /// Waits for the threads. A dump has no sound and no RAM, so their hashes are zero.
    pub fn summary(&mut self, elapsed: Duration) -> Summary {
        let replayer = match self {
            Self::Machine(machine) => return machine.summary(),
            Self::Dump(replayer) => replayer,
        };
        let threads::Summary { last_frame, all_frames, gs_busy, counts, .. } =
            replayer.pipeline().summary();
        Summary {
            frames: replayer.frames(),
            hashes: Hashes { last_frame, all_frames, audio: 0, ee_ram: 0 },
            cores: None,
            executors: replayer.pipeline().executors(),
            load: Load { ee: 0.0, vu1: 0.0, gs: gs_busy.div_duration_f64(elapsed).min(1.0) },
            counts,
            unimplemented: Vec::new(),
            unimplemented_names: Vec::new(),
        }
    }
}
