//! The whole console with its firmware, run a frame at a time.

use std::time::{Duration, Instant};

use config::Settings;
use ee::{Bus, Cpu, Stop};
use firmware::ee::{Elf, Kernel, Request};
use plugin_api::pad::Pad;
use threads::Pipeline;
use xxhash_rust::xxh3::xxh3_64;

use crate::console::Console;
use crate::iop::{IopSide, Outcome};
use crate::scheduler::EE_CLOCK;
use crate::{Environment, Error, Hashes, Load, Plugins, Program, Summary, assembly};

/// How a frame ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Running,
    Exited { code: i32 },
}

/// A PlayStation 2. Create it on the thread that is to run it.
pub struct Machine {
    cpu: Cpu,
    console: Box<Console>,
    kernel: Kernel,
    /// False until a program starts there, and while an IOP module runs by itself.
    ee_has_program: bool,
    progress: Progress,
    created: Instant,
    /// Time spent in [`Self::run_frame`].
    running_time: Duration,
}

impl Machine {
    pub fn new(
        settings: &Settings,
        plugins: Plugins,
        environment: Environment,
    ) -> Result<Self, Error> {
        Ok(Self {
            cpu: assembly::cpu(settings),
            console: Box::new(assembly::console(settings, plugins, environment)?),
            kernel: Kernel::default(),
            ee_has_program: false,
            progress: Progress::Running,
            created: Instant::now(),
            running_time: Duration::ZERO,
        })
    }

    /// Loads `program`, ready for the first frame.
    pub fn boot(&mut self, program: Program) -> Result<(), Error> {
        match program {
            Program::Elf { image, name, arguments } => {
                let arguments = std::iter::once(format!("host:{name}"))
                    .chain(arguments)
                    .map(String::into_bytes);
                self.start(name.as_bytes(), &image, arguments.collect())
            }
            Program::Irx { image, name } => self
                .console
                .with_iop(|iop| iop.boot_irx(&image, &name))
                .map_err(|cause| Error::start(name.as_bytes(), cause)),
            Program::Disc => {
                let file = media::boot_file(self.iop().peripherals().disc())?;
                self.start(file.path.as_bytes(), &file.image, vec![file.path.clone().into_bytes()])
            }
        }
    }

    /// Runs to the next vertical blank, or to the program's end.
    pub fn run_frame(&mut self) -> Result<Progress, Error> {
        let started = Instant::now();
        let result = self.run_to_vblank();
        self.running_time += started.elapsed();
        result?;
        self.gs().check()?;
        self.iop().peripherals().take_error().map_or(Ok(self.progress), |error| Err(error.into()))
    }

    /// How long a frame lasts in the present video mode.
    pub fn frame_period(&self) -> Duration {
        Duration::from_secs_f64(self.console.board().video.field_cycles() as f64 / EE_CLOCK as f64)
    }

    /// The pad plugin, for key events.
    pub fn pad(&mut self) -> &mut dyn Pad {
        self.iop().peripherals().pad_plugin()
    }

    /// The GS's side, for its last frame and to swap or record it.
    pub fn gs(&mut self) -> &mut Pipeline {
        &mut self.console.board_mut().pipeline
    }

    /// Delivers the sound made so far, and writes out what the memory cards hold.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.iop().audio_hash();
        Ok(self.iop().peripherals().flush()?)
    }

    /// Waits for the threads and sums up the run. It can also be called after an error.
    pub fn summary(&mut self) -> Summary {
        let board = self.console.board_mut();
        let ee_busy = self.running_time.saturating_sub(board.pipeline.waited());
        let graphics = board.pipeline.summary();
        let elapsed = self.created.elapsed();
        let share = |busy: Duration| busy.div_duration_f64(elapsed).min(1.0);
        let hashes = Hashes {
            last_frame: graphics.last_frame,
            all_frames: graphics.all_frames,
            audio: board.iop.audio_hash(),
            ee_ram: xxh3_64(board.memory.ram()),
        };
        let unimplemented = self.kernel.unimplemented().names().chain(board.iop.unimplemented());
        Summary {
            frames: board.fields,
            hashes,
            load: Load {
                ee: share(ee_busy),
                vu1: share(graphics.vu1_busy),
                gs: share(graphics.gs_busy),
            },
            counts: graphics.counts,
            unimplemented: unimplemented.map(str::to_owned).collect(),
        }
    }

    fn iop(&mut self) -> &mut IopSide {
        &mut self.console.board_mut().iop
    }

    fn start(&mut self, name: &[u8], image: &[u8], arguments: Vec<Vec<u8>>) -> Result<(), Error> {
        let elf = Elf::parse(image).map_err(|cause| Error::start(name, cause))?;
        self.kernel.start(&mut self.cpu, &mut *self.console, &elf, arguments);
        self.ee_has_program = true;
        Ok(())
    }

    fn run_to_vblank(&mut self) -> Result<(), Error> {
        let field = self.console.board().fields;
        while self.progress == Progress::Running && self.console.board().fields == field {
            let stop =
                if self.ee_has_program { self.cpu.run(&mut *self.console) } else { Stop::Idle };
            match stop {
                Stop::Deadline => {}
                Stop::Idle => {
                    if !self.console.deliver_to_idle_guest(self.cpu.cycle()) {
                        self.cpu.skip_to(self.console.deadline());
                    }
                }
                Stop::Trap { physical } => self.enter_kernel(physical)?,
            }
            self.console.advance_to(self.cpu.cycle());
            match self.console.board().iop.outcome() {
                None => {}
                Some(&Outcome::Returned(code)) => self.progress = Progress::Exited { code },
                Some(Outcome::Crashed(cause)) => {
                    return Err(Error::Iop(cause.clone()));
                }
            }
        }
        Ok(())
    }

    fn enter_kernel(&mut self, physical: u32) -> Result<(), Error> {
        self.console.set_time(self.cpu.cycle());
        match self.kernel.enter(&mut self.cpu, &mut *self.console, physical) {
            None => {}
            Some(Request::Exit { code }) => self.progress = Progress::Exited { code },
            Some(Request::Crash(crash)) => return Err(crash.into()),
            Some(Request::Load { path, arguments }) => {
                let image = self.console.with_iop(|iop| {
                    iop.read_file(&String::from_utf8_lossy(&path)).inspect(|_| iop.reset())
                });
                self.start(&path, &image.map_err(|cause| Error::start(&path, cause))?, arguments)?;
            }
        }
        Ok(())
    }
}
