//! The firmware as the machine sees it.

use super::Options;
use super::abi::{DevicePath, Owner, Release};
use super::file_system::{self, FileError};
use super::kernel;
use super::kernel::loader::irx::IrxError;
use super::os::{IopParts, Journal, Kernel, Os};
use super::registry::Modules;
use crate::{Peripherals, Processor};

/// The firmware's whole state.
pub struct Firmware {
    pub(super) kernel: Kernel,
    pub(super) modules: Modules,
    pub(super) accesses_this_frame: u64,
    pub(super) options: Options,
}

impl Firmware {
    /// Boots the IOP, which is ready for the EE at once.
    pub fn boot(options: Options, parts: IopParts) -> Self {
        let mut firmware = Self {
            kernel: Kernel::default(),
            modules: Modules::default(),
            accesses_this_frame: 0,
            options,
        };
        firmware.reset(parts);
        firmware
    }

    /// Boots the IOP again, forgetting every module that was loaded.
    pub fn reset(&mut self, mut parts: IopParts) {
        self.restart(&mut parts, Release::ROM);
        kernel::sif::sifman::announce_boot(&mut Os::new(
            &mut self.kernel,
            &mut parts,
            Owner::Kernel,
        ));
    }

    pub(super) fn restart(&mut self, parts: &mut IopParts, release: Release) {
        let journal = std::mem::take(&mut self.kernel.journal);
        self.kernel = Kernel { journal, release, ..Kernel::default() };
        self.modules = Modules::new(&self.options);
        parts.hardware.reset();
        kernel::boot(&mut Os::new(&mut self.kernel, parts, Owner::Kernel));
        for (owner, module) in self.modules.each() {
            module.boot(&mut Os::new(&mut self.kernel, parts, owner));
        }
        Os::new(&mut self.kernel, parts, Owner::Kernel).reschedule();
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
        mut parts: IopParts,
        image: &[u8],
        name: &str,
    ) -> Result<(), IrxError> {
        let os = &mut Os::new(&mut self.kernel, &mut parts, Owner::Kernel);
        kernel::loader::modload::run_alone(os, image, name)
    }

    /// When [`Firmware::advance`] next has work to do.
    pub fn next_event(&self) -> u64 {
        self.kernel.timer_queue.next_time()
    }

    /// Does what is due by the CPU's clock.
    pub fn advance(&mut self, mut parts: IopParts) {
        while let Some((event, due)) = self.kernel.timer_queue.pop_due(parts.cpu.now()) {
            let os = &mut Os::new(&mut self.kernel, &mut parts, Owner::Kernel);
            kernel::system_timer::perform(os, event, due);
        }
        Os::new(&mut self.kernel, &mut parts, Owner::Kernel).interrupt_for_preemption();
    }

    /// Tells cdvdman that the drive may have sectors for it, or may have ended a command.
    pub fn drive_interrupt(&mut self, mut parts: IopParts) {
        if let Some(cdvd) = self.modules.get(Owner::Disc) {
            cdvd.drive_interrupt(&mut Os::new(&mut self.kernel, &mut parts, Owner::Disc));
        }
        Os::new(&mut self.kernel, &mut parts, Owner::Kernel).interrupt_for_preemption();
    }

    /// Tells the modules that a vertical blank has begun.
    pub fn vblank(&mut self, mut parts: IopParts) {
        self.accesses_this_frame = 0;
        for (owner, module) in self.modules.each() {
            module.vblank(&mut Os::new(&mut self.kernel, &mut parts, owner));
        }
        Os::new(&mut self.kernel, &mut parts, Owner::Kernel).interrupt_for_preemption();
    }

    /// Reads a whole file from one of the built-in devices, in no emulated time.
    pub fn read_file(&mut self, path: &str, with: &mut Peripherals) -> Result<Vec<u8>, FileError> {
        let failure = |errno| FileError { path: path.into(), errno };
        let name = DevicePath::parse(path.as_bytes());
        let found = name.and_then(|name| {
            let owner = self.kernel.devices.owner_of(name.device)?;
            Some((self.modules.get(owner)?.file_system()?, name))
        });
        let (file_system, name) = found.ok_or_else(|| FileError::no_device(path))?;
        file_system::read_whole(file_system, with, &name).map_err(failure)
    }

    /// The files of `rom0:` as a ROM holds them, for programs that look for them at its address.
    pub fn rom_image(&self) -> Vec<u8> {
        self.modules.rom.image()
    }

    /// Describes the CPU and the threads. Looking changes nothing.
    pub fn whereabouts(&mut self, mut parts: IopParts) -> Processor {
        Os::new(&mut self.kernel, &mut parts, Owner::Kernel).whereabouts()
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
