//! Tries an export on an IOP with no devices, for the coverage page.

use crate::{Peripherals, Setup};
use drive::s_command;
use iop::{Bus, Cpu, Ram, Size, reg};
use state::Value;

use super::abi::{Call, Entry, Owner, Reply};
use super::os::Os;
use super::{Firmware, Hardware, IopParts, Options, kernel};

/// A machine with no devices, and nothing plugged in.
pub(super) struct Bare {
    peripherals: Peripherals,
    /// How often a register has been written.
    writes: u32,
}

impl Default for Bare {
    fn default() -> Self {
        let (pad, disc) = (Box::new(null::NullPad), Box::new(null::NullCdvd));
        Self { peripherals: Peripherals::new(pad, disc, [None, None], Setup::default()), writes: 0 }
    }
}

impl Bus for Bare {
    fn read(&mut self, _: &mut Ram, _: u32, _: Size, _: u64) -> Option<u32> {
        None
    }

    fn write(&mut self, _: &mut Ram, _: u32, _: Size, _: u32, _: u64) -> Option<()> {
        self.writes += 1;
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
        &mut self.peripherals
    }
}

/// Boots the firmware, and loads every module of the ROM.
fn boot(IopParts { cpu, ram, hardware }: IopParts) -> Firmware {
    let mut firmware = Firmware::boot(Options::default(), IopParts { cpu, ram, hardware });
    let mut parts = IopParts { cpu, ram, hardware };
    for (owner, module) in firmware.modules.each() {
        for name in module.rom_names().iter().rev() {
            module.load(&mut Os::new(&mut firmware.kernel, &mut parts, owner), name);
        }
    }
    firmware
}

pub fn has_export(library: &str, ordinal: u8) -> bool {
    let hardware = &mut Bare::default();
    let (cpu, ram) = (&mut Cpu::new(iop::Options::default()), &mut Ram::default());
    let mut firmware = boot(IopParts { cpu, ram, hardware });
    let mut parts = IopParts { cpu, ram, hardware };
    let os = Os::new(&mut firmware.kernel, &mut parts, Owner::Kernel);
    let Some(thunk) = os.find_export(library, ordinal) else { return false };
    // An export is a jump into the firmware, unless it is real code.
    let jump = os.read_u32(thunk);
    if jump >> 26 != 2 {
        return true;
    }
    os.cpu.regs.pc = jump << 6 >> 4;
    // The calls that pass a command on to the drive need one that it has.
    os.cpu.regs.gpr[reg::A0] = s_command::READ_RTC.into();
    firmware.trap(parts);
    firmware.journal().unimplemented.names().next().is_none()
}

/// What an export returns with `argument` for each of its arguments, or `None` if it blocks, writes
/// to a device or changes the firmware's state.
pub fn answer_without_effect(library: &str, ordinal: u8, argument: u32) -> Option<u32> {
    let encode = |firmware: &Firmware| Value::serialized(&firmware.save()).unwrap();
    let hardware = &mut Bare::default();
    let (cpu, ram) = (&mut Cpu::new(iop::Options::default()), &mut Ram::default());
    let mut firmware = boot(IopParts { cpu, ram, hardware });
    let (before, writes_before) = (encode(&firmware), hardware.writes);
    let mut parts = IopParts { cpu, ram, hardware };
    let os = &mut Os::new(&mut firmware.kernel, &mut parts, Owner::Kernel);
    let entry = Entry::at(os.read_u32(os.find_export(library, ordinal)?) << 2);
    let (library, ordinal) = (entry.library(), entry.ordinal());
    let call = &mut Call { library, ordinal, args: [argument; 8], ..Call::default() };
    os.owner = entry.owner();
    let reply = match firmware.modules.get(entry.owner()) {
        Some(module) => module.call(os, call),
        None => kernel::call(os, call),
    };
    let Reply::Return(answer) = reply else { return None };
    (hardware.writes == writes_before && encode(&firmware) == before).then_some(answer)
}
