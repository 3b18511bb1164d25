//! Tries an export on an IOP with no devices, for the table of coverage.

use crate::{Peripherals, Setup};
use drive::command;
use iop::{Bus, Cpu, Ram, Size, reg};

use super::abi::Owner;
use super::os::Os;
use super::{Firmware, Hardware, IopParts, Options};

/// A machine with no devices, and nothing plugged in.
pub(super) struct Bare(Peripherals);

impl Default for Bare {
    fn default() -> Self {
        let (pad, disc) = (Box::new(null::NullPad), Box::new(null::NullCdvd));
        Self(Peripherals::new(pad, disc, [None, None], Setup::default()))
    }
}

impl Bus for Bare {
    fn read(&mut self, _: &mut Ram, _: u32, _: Size, _: u64) -> Option<u32> {
        None
    }

    fn write(&mut self, _: &mut Ram, _: u32, _: Size, _: u32, _: u64) -> Option<()> {
        None
    }

    fn is_steady(&self, _: u32) -> bool {
        true
    }

    fn deadline(&self) -> u64 {
        0
    }

    fn interrupt(&self) -> bool {
        false
    }
}

impl Hardware for Bare {
    fn raise_interrupt(&mut self, _: u32) {}

    fn send_to_ee(&mut self, _: &[[u32; 4]]) {}

    fn sif0_backlog(&self) -> usize {
        0
    }

    fn reset(&mut self) {}

    fn peripherals(&mut self) -> &mut Peripherals {
        &mut self.0
    }
}

pub fn has_export(library: &str, ordinal: u8) -> bool {
    let hardware = &mut Bare::default();
    let (cpu, ram) = (&mut Cpu::new(iop::Options::default()), &mut Ram::default());
    let mut firmware = Firmware::boot(Options::default(), IopParts { cpu, ram, hardware });
    let mut parts = IopParts { cpu, ram, hardware };
    for (owner, module) in firmware.modules.each() {
        for name in module.rom_names().iter().rev() {
            module.load(&mut Os::new(&mut firmware.kernel, &mut parts, owner), name);
        }
    }
    let os = Os::new(&mut firmware.kernel, &mut parts, Owner::Kernel);
    let Some(thunk) = os.find_export(library, ordinal) else { return false };
    // An export is a jump into the firmware, unless it is real code.
    let jump = os.read_u32(thunk);
    if jump >> 26 != 2 {
        return true;
    }
    os.cpu.regs.pc = jump << 6 >> 4;
    // The calls that pass a command on to the drive need one that it has.
    os.cpu.regs.gpr[reg::A0] = command::READ_CLOCK.into();
    firmware.trap(parts);
    firmware.journal().unimplemented.names().next().is_none()
}
