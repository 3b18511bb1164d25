//! The IOP's built-in firmware: its kernel, and the modules that a console keeps in ROM.
//!
//! Every built-in function has an address in [`TRAP_WINDOW`]. One that blocks or calls guest code
//! leaves a frame on the guest's stack and is entered again later, so none is ever in progress on
//! the host's stack while the guest runs.

mod card;
mod disc;
mod dispatch;
mod ee_writer;
mod entry;
mod files;
mod kernel;
mod module;
mod os;
mod pad;
#[cfg(test)]
pub(crate) mod probe;
mod registry;
mod services;
mod sound;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use crate::Peripherals;
use iop::{Cpu, Ram};
use serde::{Deserialize, Serialize};

pub use dispatch::Activity;
pub use entry::TRAP_WINDOW;
pub use files::FileError;
pub use kernel::loader::irx::IrxError;

use crate::{Processor, Unimplemented};
use entry::Owner;
use kernel::{Kernel, Release};
use os::Os;
use registry::Modules;

/// What the firmware needs of the machine, beyond the registers on its bus.
pub trait Hardware: iop::Bus {
    /// Raises a line of the interrupt controller.
    fn raise_interrupt(&mut self, line: u32);

    /// Puts quadwords into SIF0.
    fn send_to_ee(&mut self, quadwords: &[[u32; 4]]);

    /// How many quadwords of SIF0 the EE has yet to take.
    fn sif0_backlog(&self) -> usize;

    /// Puts the interrupt controller, DMA, the timers and SIF back as they are at power-on.
    fn reset(&mut self);

    /// What is plugged into the console.
    fn peripherals(&mut self) -> &mut Peripherals;
}

/// The parts of the machine that the firmware borrows for the length of a call.
pub struct Board<'a> {
    /// The processor.
    pub cpu: &'a mut Cpu,
    /// Its memory.
    pub ram: &'a mut Ram,
    /// Its devices.
    pub hardware: &'a mut dyn Hardware,
}

/// How the firmware is set up.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The root of `host:`. Without one, the device is empty.
    pub host_folder: Option<PathBuf>,
    /// Whether programs may change files under `host:`.
    pub host_writable: bool,
    /// What `rom0:ROMVER` says.
    pub market: Market,
}

/// Where a console was sold, by its letter in `rom0:ROMVER`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
#[allow(missing_docs, reason = "each is a place")]
pub enum Market {
    #[default]
    America = b'A',
    Europe = b'E',
    Japan = b'J',
}

/// How an IRX that was run alone has ended.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Outcome {
    /// Its start function returned this.
    Returned(i32),
    /// It took an exception, which this describes.
    Crashed(String),
}

/// What the firmware has to tell the host. It outlasts a reset of the IOP.
#[derive(Default, Serialize, Deserialize)]
pub struct Journal {
    /// Text that the guest has printed, and the host has yet to take.
    pub text: Vec<u8>,
    /// The calls that the guest made and the firmware lacks.
    pub unimplemented: Unimplemented,
    /// Set once an IRX that was run alone has ended.
    pub outcome: Option<Outcome>,
}

/// The firmware's whole state.
#[derive(Serialize, Deserialize)]
pub struct Firmware {
    kernel: Kernel,
    modules: Modules,
    #[serde(default)]
    accesses_this_frame: u64,
    #[serde(skip)]
    options: Options,
}

impl Firmware {
    /// Boots the IOP, which is ready for the EE at once.
    pub fn boot(options: Options, board: Board) -> Self {
        let mut firmware = Self {
            kernel: Kernel::default(),
            modules: Modules::default(),
            accesses_this_frame: 0,
            options,
        };
        firmware.reset(board);
        firmware
    }

    /// Boots the IOP again, forgetting every module that was loaded.
    pub fn reset(&mut self, mut board: Board) {
        self.restart(&mut board, Release::ROM);
        kernel::sif::dma::announce_boot(&mut Os::new(&mut self.kernel, &mut board, Owner::Kernel));
    }

    fn restart(&mut self, board: &mut Board, release: Release) {
        let journal = std::mem::take(&mut self.kernel.journal);
        self.kernel = Kernel { journal, release, ..Kernel::default() };
        self.modules = Modules::new(&self.options);
        board.hardware.reset();
        kernel::boot(&mut Os::new(&mut self.kernel, board, Owner::Kernel));
        for (owner, module) in self.modules.each() {
            module.boot(&mut Os::new(&mut self.kernel, board, owner));
        }
        Os::new(&mut self.kernel, board, Owner::Kernel).reschedule();
    }

    /// Takes over from a saved firmware, and keeps its own options. `new_cards` are the ports whose
    /// cards are not as that one knew them.
    pub fn restore(&mut self, saved: Self, new_cards: [bool; 2]) {
        *self = Self { options: std::mem::take(&mut self.options), ..saved };
        self.modules.resume(&self.options, new_cards);
    }

    /// Loads and starts an IRX. [`Journal::outcome`] will tell how it ends.
    pub fn run_alone(
        &mut self,
        mut board: Board,
        image: &[u8],
        name: &str,
    ) -> Result<(), IrxError> {
        let os = &mut Os::new(&mut self.kernel, &mut board, Owner::Kernel);
        kernel::loader::modload::run_alone(os, image, name)
    }

    /// When [`Firmware::advance`] next has work to do.
    pub fn next_event(&self) -> u64 {
        self.kernel.agenda.next_time()
    }

    /// Does what is due by the CPU's clock.
    pub fn advance(&mut self, mut board: Board) {
        while let Some((event, due)) = self.kernel.agenda.pop_due(board.cpu.now()) {
            let os = &mut Os::new(&mut self.kernel, &mut board, Owner::Kernel);
            if let Some((owner, number)) = kernel::agenda::perform(os, event, due)
                && let Some(module) = self.modules.get(owner)
            {
                module.event(&mut Os::new(&mut self.kernel, &mut board, owner), number);
            }
        }
        Os::new(&mut self.kernel, &mut board, Owner::Kernel).interrupt_for_preemption();
    }

    /// Tells the modules that a vertical blank has begun.
    pub fn vblank(&mut self, mut board: Board) {
        self.accesses_this_frame = 0;
        for (owner, module) in self.modules.each() {
            module.vblank(&mut Os::new(&mut self.kernel, &mut board, owner));
        }
        Os::new(&mut self.kernel, &mut board, Owner::Kernel).interrupt_for_preemption();
    }

    /// Reads a whole file from one of the built-in devices, in no emulated time.
    pub fn read_file(&mut self, path: &str, with: &mut Peripherals) -> Result<Vec<u8>, FileError> {
        let failure = |errno| FileError { path: path.into(), errno };
        let name = files::DevicePath::parse(path.as_bytes());
        let found = name.and_then(|name| {
            let owner = self.kernel.devices.owner_of(name.device)?;
            Some((self.modules.get(owner)?.file_system()?, name))
        });
        let (file_system, name) = found.ok_or_else(|| FileError::no_device(path))?;
        files::read_whole(file_system, with, &name).map_err(failure)
    }

    /// The files of `rom0:` as a ROM holds them, for programs that look for them at its address.
    pub fn rom_image(&self) -> Vec<u8> {
        self.modules.rom.image()
    }

    /// Describes the CPU and the threads. Looking changes nothing.
    pub fn whereabouts(&mut self, mut board: Board) -> Processor {
        Os::new(&mut self.kernel, &mut board, Owner::Kernel).whereabouts()
    }

    /// What the firmware has to tell the host.
    pub fn journal(&self) -> &Journal {
        &self.kernel.journal
    }

    /// Takes the text that the guest has printed.
    pub fn take_text(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.kernel.journal.text)
    }
}
