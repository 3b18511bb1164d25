//! The IOP's half of the console: its CPU, memory, devices and firmware.
//!
//! It lags the EE and catches up when asked, so the two meet only at [`IopSide`]'s methods.

mod bus;
mod dev9;
mod devices;
mod dma;
mod dma_channels;
mod ilink;
mod intc;
mod saved;
mod sif;
mod snapshot;
mod spu2;
mod timers;
mod usb;

use std::path::PathBuf;

use firmware::Peripherals;
use firmware::Processor;
use firmware::iop::{Activity, Firmware, IopParts, Market, TRAP_WINDOW};
pub use firmware::iop::{FileError, IrxError, Outcome};
use firmware::rom::Roms;
use iop::{Bus, Cpu, RAM_SIZE, Ram, Size, Stop};
use plugin_api::audio::Audio;
use plugin_api::spu2::Spu2;

use devices::Devices;
use sif::{Side, Sif};
pub(crate) use snapshot::Restored;
use spu2::Spu2Port;

const RESET_VECTOR: u32 = 0xBFC0_0000;

/// What the IOP's devices are connected to.
pub struct IopPlugins {
    /// The sound chip.
    pub spu2: Box<dyn Spu2>,
    /// Where its samples go.
    pub audio: Box<dyn Audio>,
    /// The pads, cards and disc.
    pub peripherals: Peripherals,
}

/// How the IOP is set up.
pub struct IopOptions {
    /// The root of `host:`.
    pub host_folder: Option<PathBuf>,
    /// Whether programs may change files under `host:`.
    pub host_writable: bool,
    /// Where the console was sold.
    pub market: Market,
    /// The user's ROMs, to start in place of the built-in firmware.
    pub roms: Option<Roms>,
    /// Whether the CPU recompiles where the host allows it.
    pub recompile: bool,
}

/// The IOP and everything on its bus. Times are in EE cycles.
pub struct IopSide {
    cpu: Cpu,
    ram: Ram,
    devices: Devices,
    /// `None` while the user's ROM runs.
    firmware: Option<Firmware>,
    /// What a save state knows the user's ROM by.
    rom_hash: Option<u64>,
    /// Nothing will change until an event comes or the EE acts.
    idle: bool,
    frames: u64,
}

/// Lends the firmware the rest of an [`IopSide`].
macro_rules! parts {
    ($side:ident) => {
        IopParts { cpu: &mut $side.cpu, ram: &mut $side.ram, hardware: &mut $side.devices }
    };
}

impl IopSide {
    /// An IOP that has booted and waits for the EE, or one at the start of the user's ROM.
    pub fn new(plugins: IopPlugins, options: IopOptions) -> Self {
        let IopOptions { host_folder, host_writable, market, roms, recompile } = options;
        let trap_window = if roms.is_some() { 0..0 } else { TRAP_WINDOW };
        let mut cpu = Cpu::new(iop::Options { trap_window, recompile });
        let mut ram = Ram::default();
        let spu2 = Spu2Port::new(plugins.spu2, plugins.audio);
        let mut devices = Devices::new(spu2, plugins.peripherals);
        let rom_hash = roms.as_ref().map(|roms| xxhash_rust::xxh3::xxh3_64(roms.main()));
        let firmware = if let Some(roms) = roms {
            devices.roms = roms;
            cpu.regs.pc = RESET_VECTOR;
            cpu.regs.cop0.status.set_bev(true);
            None
        } else {
            let parts = IopParts { cpu: &mut cpu, ram: &mut ram, hardware: &mut devices };
            let firmware = Firmware::boot(
                firmware::iop::Options { host_folder, host_writable, market },
                parts,
            );
            devices.roms = Roms::new(firmware.rom_image());
            Some(firmware)
        };
        Self { cpu, ram, devices, firmware, rom_hash, idle: false, frames: 0 }
    }

    /// Catches up to `cycle`. Every other method that changes something expects that to be done.
    pub fn run_until(&mut self, cycle: u64) {
        loop {
            self.deliver_events();
            if self.cpu.now() >= cycle {
                return;
            }
            self.devices.limit = cycle.min(self.next_firmware_event());
            if self.idle {
                self.cpu.skip_to(self.devices.deadline());
                continue;
            }
            self.idle = match self.cpu.run(&mut self.ram, &mut self.devices) {
                Stop::Deadline => false,
                Stop::Idle => true,
                Stop::Trap => self.trap() == Activity::Idle,
            };
        }
    }

    fn trap(&mut self) -> Activity {
        let Some(firmware) = &mut self.firmware else { return Activity::Running };
        let activity = firmware.trap(parts!(self));
        self.devices.follow_drive();
        activity
    }

    fn deliver_events(&mut self) {
        let now = self.cpu.now();
        if self.devices.next_event() <= now {
            let drive_acted = self.devices.advance(&mut self.ram, now);
            if drive_acted && let Some(firmware) = &mut self.firmware {
                firmware.drive_interrupt(parts!(self));
                self.devices.follow_drive();
            }
            self.idle = false;
        }
        // cdvdman may have spent time.
        let now = self.cpu.now();
        if let Some(firmware) = self.firmware.as_mut().filter(|it| it.next_event() <= now) {
            firmware.advance(parts!(self));
            self.idle = false;
        }
    }

    fn next_firmware_event(&self) -> u64 {
        self.firmware.as_ref().map_or(u64::MAX, Firmware::next_event)
    }

    /// Whether the user's ROM runs in place of the built-in firmware.
    pub fn runs_a_rom(&self) -> bool {
        self.firmware.is_none()
    }

    /// When the IOP next does something: its own present, unless it is idle.
    pub fn next_activity(&self) -> u64 {
        match self.idle {
            true => self.devices.next_event().min(self.next_firmware_event()),
            false => self.cpu.now(),
        }
    }

    /// Takes the start or the end of a vertical blank.
    pub fn vblank(&mut self, start: bool) {
        let now = self.cpu.now();
        self.devices.vblank(start, now);
        if start {
            self.devices.peripherals.ports.vblank(self.frames);
            self.devices.peripherals.drive.vblank(now);
            self.frames += 1;
            if let Some(firmware) = &mut self.firmware {
                firmware.vblank(parts!(self));
            }
        }
        self.idle = false;
    }

    /// Sets the time between two horizontal blanks, which two of the timers can count.
    pub fn set_scanline_period(&mut self, cycles: u64) {
        self.devices.set_scanline_period(cycles, self.cpu.now());
    }

    /// Reads one of SIF's registers for the EE.
    pub fn read_sif(&mut self, address: u32) -> u32 {
        self.devices.state.sif.read(Side::Ee, address)
    }

    /// Writes one of SIF's registers for the EE.
    pub fn write_sif(&mut self, address: u32, value: u32) {
        self.devices.state.sif.write(Side::Ee, address, value);
        self.devices.state.intc.raise_if(Sif::interrupts_iop(address, value), intc::irq::SBUS);
        self.idle = false;
    }

    /// Whether the IOP has interrupted the EE since the last call.
    pub fn take_interrupt(&mut self) -> bool {
        std::mem::take(&mut self.devices.state.sif.interrupts_ee)
    }

    /// How many quadwords [`IopSide::sif1_push`] takes.
    pub fn sif1_room(&self) -> usize {
        self.devices.state.sif.sif1_room()
    }

    /// Takes what the EE's DMA channel 6 sends.
    pub fn sif1_push(&mut self, data: &[[u32; 4]]) {
        self.devices.state.sif.sif1_fifo.extend(data);
        self.devices.move_data(&mut self.ram, dma::SIF1, self.cpu.now());
        self.idle = false;
    }

    /// How many quadwords wait for the EE's DMA channel 5.
    pub fn sif0_len(&self) -> usize {
        self.devices.state.sif.sif0_fifo.len()
    }

    /// Gives the next of them.
    pub fn sif0_pop(&mut self) -> Option<[u32; 4]> {
        let quadword = self.devices.state.sif.sif0_fifo.pop_front();
        if self.devices.state.dma.channels[dma::SIF0].chcr.busy() {
            self.devices.move_data(&mut self.ram, dma::SIF0, self.cpu.now());
            self.idle = false;
        }
        quadword
    }

    /// The IOP's memory, which the EE can address.
    pub fn ram(&mut self) -> &mut [u8] {
        self.idle = false;
        self.ram.slice_mut(0, RAM_SIZE)
    }

    /// The same, to look at without waking the IOP.
    pub fn peek_ram(&self) -> &[u8] {
        self.ram.slice(0, RAM_SIZE)
    }

    /// Reads one of the IOP's hardware registers for the EE.
    pub fn read_register(&mut self, physical: u32, bytes: u32) -> u32 {
        self.idle &= self.devices.is_steady(physical);
        let size = size_of_access(bytes);
        self.devices.read(&mut self.ram, physical, size, self.cpu.now()).unwrap_or(0) & size.mask()
    }

    /// Writes one of the IOP's hardware registers for the EE.
    pub fn write_register(&mut self, physical: u32, bytes: u32, value: u32) {
        let size = size_of_access(bytes);
        self.devices.write(&mut self.ram, physical, size, value & size.mask(), self.cpu.now());
        self.idle = false;
    }

    /// Takes the text that the IOP has printed.
    pub fn take_text(&mut self) -> Vec<u8> {
        self.firmware.as_mut().map(Firmware::take_text).unwrap_or_default()
    }

    /// The calls that the guest made and the firmware lacks.
    pub fn unimplemented(&self) -> impl Iterator<Item = &str> {
        self.firmware.iter().flat_map(|firmware| firmware.journal().unimplemented.names())
    }

    /// The core that really runs the CPU.
    pub fn core(&self) -> iop::Core {
        self.cpu.core()
    }

    /// Where the CPU stands, and its threads if the built-in firmware runs them.
    pub fn whereabouts(&mut self) -> Processor {
        let [at, caller] =
            [self.cpu.regs.pc, self.cpu.regs.gpr[iop::reg::RA]].map(|at| format!("{at:#010x}"));
        match &mut self.firmware {
            Some(firmware) => firmware.whereabouts(parts!(self)),
            None => Processor { at, caller, ..Processor::default() },
        }
    }

    /// Hands the audio plugin every sample up to now, and gives the hash of all of them.
    pub fn finish_sound(&mut self) -> u64 {
        self.devices.finish_sound(&mut self.ram, self.cpu.now())
    }

    /// Starts an IRX by itself. [`IopSide::outcome`] will tell how it ends.
    pub fn boot_irx(&mut self, image: &[u8], name: &str) -> Result<(), IrxError> {
        self.idle = false;
        self.firmware.as_mut().ok_or(IrxError::NoFirmware)?.run_alone(parts!(self), image, name)
    }

    /// How the IRX from [`IopSide::boot_irx`] has ended, once it has. Switching off ends a run too.
    pub fn outcome(&self) -> Option<&Outcome> {
        if self.devices.peripherals.drive.mechacon.is_powered_off() {
            return Some(&Outcome::Returned(0));
        }
        self.firmware.as_ref()?.journal().outcome.as_ref()
    }

    /// Reads a whole file by its guest path, for the EE's loader.
    pub fn read_file(&mut self, path: &str) -> Result<Vec<u8>, FileError> {
        self.firmware
            .as_mut()
            .ok_or_else(|| FileError::no_device(path))?
            .read_file(path, &mut self.devices.peripherals)
    }

    /// What both processors find at the ROMs' addresses.
    pub fn roms(&self) -> &Roms {
        &self.devices.roms
    }

    /// Boots the firmware again at once.
    pub fn reset(&mut self) {
        if let Some(firmware) = &mut self.firmware {
            firmware.reset(parts!(self));
            self.devices.follow_drive();
        }
        self.idle = false;
    }

    /// The pads, cards and disc.
    pub fn peripherals(&mut self) -> &mut Peripherals {
        &mut self.devices.peripherals
    }
}

fn size_of_access(bytes: u32) -> Size {
    match bytes {
        1 => Size::Byte,
        2 => Size::Half,
        _ => Size::Word,
    }
}
