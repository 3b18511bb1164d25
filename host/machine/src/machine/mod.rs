//! The whole console with its firmware, run a frame at a time.

mod inspection;
mod rom_boot;
mod saved;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use clock::EE_CLOCK;
use config::{Core, Settings};
use ee::{Bus, Cpu, Debugger, Halt, Stop};
use firmware::ee::{Elf, Kernel, Request, check_arguments};
use plugin_api::cdvd::Cdvd;
use plugin_api::pad::Pad;
use state::Snapshot;
use threads::Pipeline;
use xxhash_rust::xxh3::Xxh3Default;

use crate::ee::EeBus;
use crate::iop::{IopSide, Outcome};
use crate::{Cores, Environment, Error, Hashes, Load, Plugins, Program, Summary, assembly};
pub use saved::Saving;

/// What loading a program takes. Were it free, one that loads itself would hold up its frame.
const LOAD_CYCLES: u64 = EE_CLOCK / 200;

/// How a frame ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Running,
    Exited { code: i32 },
}

/// Where [`Machine::run`] has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    /// At the start of a vertical blank.
    Frame,
    /// At the entry of a program that the guest has started in its own place.
    NewProgram,
    /// Where the debugger asked.
    Halted(Halt),
    Exited {
        code: i32,
    },
}

/// A PlayStation 2. Create it on the thread that is to run it.
pub struct Machine {
    cpu: Cpu,
    bus: Box<EeBus>,
    kernel: Kernel,
    /// The CRC of the EE's program. There is none at first, or while an IOP module runs by itself.
    program: Option<u32>,
    progress: Progress,
    /// Where the EE is to halt.
    pub debugger: Debugger,
    /// The chips as they were made, for a reset.
    power_on: Snapshot,
    /// After a panic, no chip can be trusted to run.
    has_panicked: bool,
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
        let mut machine = Self {
            cpu: assembly::cpu(settings),
            bus: Box::new(assembly::ee_bus(settings, plugins, environment)?),
            kernel: assembly::kernel(settings),
            program: None,
            progress: Progress::Running,
            debugger: Debugger::default(),
            power_on: Snapshot::default(),
            has_panicked: false,
            created: Instant::now(),
            running_time: Duration::ZERO,
        };
        machine.power_on = machine.save_chips(Snapshot::default())?;
        Ok(machine)
    }

    /// Loads `program`, ready for the first frame. `arguments` follow its own name, on the EE.
    pub fn boot(&mut self, program: &Program, arguments: &[String]) -> Result<(), Error> {
        let after = |first: &str| {
            let all = [first].into_iter().chain(arguments.iter().map(String::as_str));
            let all: Vec<Vec<u8>> = all.map(Vec::from).collect();
            check_arguments(&all).map_err(|cause| Error::start(first.as_bytes(), cause))?;
            Ok::<_, Error>(all)
        };
        match program {
            _ if self.iop().runs_a_rom() => self.boot_rom(program),
            Program::Elf { image, name } => {
                self.start(name.as_bytes(), image, after(&format!("host:{name}"))?)
            }
            Program::Irx { image, name } => self
                .bus
                .with_iop(|iop| iop.boot_irx(image, name))
                .map_err(|cause| Error::start(name.as_bytes(), cause)),
            Program::Disc => {
                let file = drive::disc::boot_file(self.iop().peripherals().drive.plugin())?;
                self.start(file.path.as_bytes(), &file.image, after(&file.path)?)
            }
        }
    }

    /// Runs to the next vertical blank, or to the program's end.
    pub fn run_frame(&mut self) -> Result<Progress, Error> {
        while self.run()? == Pause::NewProgram {}
        Ok(self.progress)
    }

    /// Runs until there is something that its owner may want to act on.
    pub fn run(&mut self) -> Result<Pause, Error> {
        let started = Instant::now();
        // A crafted save state can break a rule between two fields that no check knows of.
        let result = catch_unwind(AssertUnwindSafe(|| self.run_to_pause()));
        self.running_time += started.elapsed();
        self.has_panicked |= result.is_err();
        let pause = result.map_err(Error::panic)??;
        self.gs().check()?;
        self.iop().peripherals().take_error().map_or(Ok(pause), |error| Err(error.into()))
    }

    /// Vertical blanks since boot.
    pub fn frame(&self) -> u64 {
        self.bus.devices().fields
    }

    /// The time that the EE, VU1 and the renderer have worked so far. It waits for none of them.
    pub fn busy(&self) -> [Duration; 3] {
        let pipeline = &self.bus.devices().pipeline;
        let [vu1, gs] = pipeline.busy();
        [self.running_time.saturating_sub(pipeline.waited()), vu1, gs]
    }

    /// Opens the tray, and shuts it a second later on whatever `plugin` has open.
    pub fn change_disc(&mut self, plugin: Box<dyn Cdvd>) {
        self.iop().peripherals().drive.change_disc(plugin);
    }

    /// The disc plugin.
    pub fn disc(&mut self) -> &mut dyn Cdvd {
        self.iop().peripherals().drive.plugin()
    }

    /// How long a frame lasts in the present video mode.
    pub fn frame_period(&self) -> Duration {
        Duration::from_secs_f64(self.bus.devices().video.field_cycles() as f64 / EE_CLOCK as f64)
    }

    /// The pad plugin, for key events.
    pub fn pad(&mut self) -> &mut dyn Pad {
        self.iop().peripherals().ports.plugin()
    }

    /// The GS's side, for its last frame and to swap or record it.
    pub fn gs(&mut self) -> &mut Pipeline {
        &mut self.bus.devices_mut().pipeline
    }

    /// Delivers the sound made so far, and writes out what the memory cards hold.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.finish_sound();
        Ok(self.iop().peripherals().flush()?)
    }

    /// Waits for the threads and sums up the run. It can also be called after an error.
    pub fn summary(&mut self) -> Summary {
        let (audio, cores) = (self.finish_sound(), self.cores());
        let devices = self.bus.devices_mut();
        let ee_busy = self.running_time.saturating_sub(devices.pipeline.waited());
        let graphics = devices.pipeline.summary();
        let elapsed = self.created.elapsed();
        let share = |busy: Duration| busy.div_duration_f64(elapsed).min(1.0);
        let mut ram = Xxh3Default::new();
        devices.memory.scan_ram(|piece| ram.update(piece));
        let hashes = Hashes {
            last_frame: graphics.last_frame,
            all_frames: graphics.all_frames,
            audio,
            ee_ram: ram.digest(),
        };
        let unimplemented = self.kernel.unimplemented().names().chain(devices.iop.unimplemented());
        let (unimplemented, unimplemented_names) = unimplemented
            .map(|call| (call.to_owned(), firmware::sdk_name(call).to_owned()))
            .unzip();
        Summary {
            frames: devices.fields,
            hashes,
            cores: Some(cores),
            executors: devices.pipeline.executors(),
            load: Load {
                ee: share(ee_busy),
                vu1: share(graphics.vu1_busy),
                gs: share(graphics.gs_busy),
            },
            counts: graphics.counts,
            unimplemented,
            unimplemented_names,
        }
    }

    fn cores(&self) -> Cores {
        let core = |recompiles| if recompiles { Core::Recompiler } else { Core::Interpreter };
        Cores {
            ee: core(self.cpu.core() == ee::Core::Recompiler),
            vu: core(self.bus.vu_cores() == [vu::Core::Recompiler; 2]),
            iop: core(self.bus.devices().iop.core() == iop::Core::Recompiler),
        }
    }

    fn iop(&mut self) -> &mut IopSide {
        &mut self.bus.devices_mut().iop
    }

    /// Delivers the sound made so far, and gives its hash.
    fn finish_sound(&mut self) -> u64 {
        if self.has_panicked {
            return 0;
        }
        catch_unwind(AssertUnwindSafe(|| self.iop().finish_sound())).unwrap_or(0)
    }

    fn start(&mut self, name: &[u8], image: &[u8], arguments: Vec<Vec<u8>>) -> Result<(), Error> {
        let elf = Elf::parse(image).map_err(|cause| Error::start(name, cause))?;
        self.kernel.start(&mut self.cpu, &mut *self.bus, &elf, arguments);
        self.program = Some(drive::disc::identify_program(image).crc);
        Ok(())
    }

    fn run_to_pause(&mut self) -> Result<Pause, Error> {
        let field = self.frame();
        while self.progress == Progress::Running && self.frame() == field {
            let stop = match self.program {
                Some(_) => self.cpu.run_debugged(&mut *self.bus, &self.debugger),
                None => Ok(Stop::Idle),
            };
            match stop {
                Err(halt) => return Ok(Pause::Halted(halt)),
                Ok(Stop::Deadline) => {}
                Ok(Stop::Idle) => {
                    if !self.bus.deliver_to_idle_guest(self.cpu.cycle()) {
                        self.cpu.skip_to(self.bus.deadline());
                    }
                }
                Ok(Stop::Trap { physical }) => {
                    if let Some(pause) = self.enter_kernel(physical)? {
                        return Ok(pause);
                    }
                }
            }
            self.bus.advance_to(self.cpu.cycle());
            match self.bus.devices().iop.outcome() {
                None => {}
                Some(&Outcome::Returned(code)) => self.progress = Progress::Exited { code },
                Some(Outcome::Crashed(cause)) => {
                    return Err(Error::Iop(cause.clone()));
                }
            }
        }
        Ok(match self.progress {
            Progress::Running => Pause::Frame,
            Progress::Exited { code } => Pause::Exited { code },
        })
    }

    fn enter_kernel(&mut self, physical: u32) -> Result<Option<Pause>, Error> {
        self.bus.set_time(self.cpu.cycle());
        match self.kernel.enter(&mut self.cpu, &mut *self.bus, physical) {
            None => {}
            Some(Request::Exit { code }) => self.progress = Progress::Exited { code },
            Some(Request::Crash(crash)) => return Err(crash.into()),
            Some(Request::Load { path, arguments }) => {
                let image = self.bus.with_iop(|iop| {
                    iop.read_file(&String::from_utf8_lossy(&path)).inspect(|_| iop.reset())
                });
                self.start(&path, &image.map_err(|cause| Error::start(&path, cause))?, arguments)?;
                self.cpu.skip_to(self.cpu.cycle() + LOAD_CYCLES);
                return Ok(Some(Pause::NewProgram));
            }
        }
        Ok(None)
    }
}
