//! Starting from a user's ROM, in which both processors begin at the reset vector.

use std::ops::Range;

use clock::EE_CLOCK;
use ee::{Bus, Stop};
use firmware::ee::Elf;

use super::Machine;
use crate::iop::IrxError;
use crate::{Error, Program};

/// The entry of the loader, the first program that a ROM's kernel starts.
const LOADER_ENTRY: Range<u32> = 0x8_2000..0x8_2004;
const MAX_BOOT_CYCLES: u64 = 10 * EE_CLOCK;

impl Machine {
    pub(super) fn boot_rom(&mut self, program: &Program) -> Result<(), Error> {
        // Whatever the ROM goes on to start is unknown here, so patches for a program do not apply.
        self.program = Some(0);
        match program {
            Program::Disc => Ok(()),
            Program::Irx { name, .. } => Err(Error::start(name.as_bytes(), IrxError::NoFirmware)),
            Program::Elf { image, name } => {
                let failure = |cause: String| Error::start(name.as_bytes(), cause);
                let elf = Elf::parse(image).map_err(|cause| failure(cause.to_string()))?;
                if !self.run_to_loader() {
                    return Err(failure(
                        "the ROM did not start its loader within 10 seconds".into(),
                    ));
                }
                self.cpu.regs.pc = elf.load(self.bus.memory());
                Ok(())
            }
        }
    }

    /// Lets the ROM set up its kernel, and says whether it got to the end of that.
    fn run_to_loader(&mut self) -> bool {
        self.cpu.set_trap_window(LOADER_ENTRY);
        let mut has_arrived = false;
        while !has_arrived && self.cpu.cycle() < MAX_BOOT_CYCLES {
            match self.cpu.run(&mut *self.bus) {
                Stop::Deadline => {}
                Stop::Idle => self.cpu.skip_to(self.bus.deadline()),
                Stop::Trap { .. } => has_arrived = true,
            }
            self.bus.advance_to(self.cpu.cycle());
        }
        self.cpu.set_trap_window(0..0);
        has_arrived
    }
}
