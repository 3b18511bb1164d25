//! The IOP's half of the console: its CPU, memory, devices and firmware.
//!
//! It lags the EE and catches up when asked, so the two meet only at [`IopSide`]'s methods.

mod bus;
mod dma;
mod intc;
mod saved;
mod sound;
mod timers;
mod transfers;
mod usb;

use std::path::PathBuf;

use firmware::iop::{Activity, Board, Firmware, TRAP_WINDOW};
pub use firmware::iop::{FileError, IrxError, Outcome};
use iop::{Bus, Cpu, RAM_SIZE, Ram, Size, Stop};
use media::Peripherals;
use plugin_api::audio::Audio;
use plugin_api::spu2::Spu2;

use crate::sif::Side;
use bus::Devices;
pub(crate) use saved::Saved;
use sound::SoundPort;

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
#[derive(Default)]
pub struct IopOptions {
    /// The root of `host:`.
    pub host_folder: Option<PathBuf>,
    /// Whether programs may change files under `host:`.
    pub host_writable: bool,
    /// Whether the console is a European one.
    pub pal: bool,
    /// Whether the CPU recompiles where the host allows it.
    pub recompile: bool,
}

/// The IOP and everything on its bus. Times are in EE cycles.
pub struct IopSide {
    cpu: Cpu,
    ram: Ram,
    devices: Devices,
    firmware: Firmware,
    /// Nothing will change until an event comes or the EE acts.
    idle: bool,
    frames: u64,
}

/// Lends the firmware the rest of an [`IopSide`].
macro_rules! board {
    ($side:ident) => {
        Board { cpu: &mut $side.cpu, ram: &mut $side.ram, hardware: &mut $side.devices }
    };
}

impl IopSide {
    /// An IOP that has booted and waits for the EE.
    pub fn new(plugins: IopPlugins, options: IopOptions) -> Self {
        let IopOptions { host_folder, host_writable, pal, recompile } = options;
        let mut cpu = Cpu::new(iop::Options { trap_window: TRAP_WINDOW, recompile });
        let mut ram = Ram::default();
        let sound = SoundPort::new(plugins.spu2, plugins.audio);
        let mut devices = Devices::new(sound, plugins.peripherals);
        let board = Board { cpu: &mut cpu, ram: &mut ram, hardware: &mut devices };
        let firmware =
            Firmware::boot(firmware::iop::Options { host_folder, host_writable, pal }, board);
        Self { cpu, ram, devices, firmware, idle: false, frames: 0 }
    }

    /// Catches up to `cycle`. Every other method that changes something expects that to be done.
    pub fn run_until(&mut self, cycle: u64) {
        loop {
            self.deliver_events();
            if self.cpu.now() >= cycle {
                return;
            }
            self.devices.limit = cycle.min(self.firmware.next_event());
            if self.idle {
                self.cpu.skip_to(self.devices.deadline());
                continue;
            }
            self.idle = match self.cpu.run(&mut self.ram, &mut self.devices) {
                Stop::Deadline => false,
                Stop::Idle => true,
                Stop::Trap => self.firmware.trap(board!(self)) == Activity::Idle,
            };
        }
    }

    fn deliver_events(&mut self) {
        let now = self.cpu.now();
        if self.devices.next_event() <= now {
            self.devices.advance(&mut self.ram, now);
            self.idle = false;
        }
        if self.firmware.next_event() <= now {
            self.firmware.advance(board!(self));
            self.idle = false;
        }
    }

    /// When the IOP next does something: its own present, unless it is idle.
    pub fn next_activity(&self) -> u64 {
        match self.idle {
            true => self.devices.next_event().min(self.firmware.next_event()),
            false => self.cpu.now(),
        }
    }

    /// Takes the start or the end of a vertical blank.
    pub fn vblank(&mut self, start: bool) {
        let now = self.cpu.now();
        self.devices.vblank(start, now);
        if start {
            self.devices.peripherals.vblank(self.frames, now);
            self.frames += 1;
            self.firmware.vblank(board!(self));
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
        self.idle = false;
    }

    /// How many quadwords [`IopSide::sif1_push`] takes.
    pub fn sif1_room(&self) -> usize {
        self.devices.state.sif.sif1_room()
    }

    /// Takes what the EE's DMA channel 6 sends.
    pub fn sif1_push(&mut self, data: &[[u32; 4]]) {
        self.devices.state.sif.to_iop.extend(data);
        self.devices.move_data(&mut self.ram, dma::SIF1, self.cpu.now());
        self.idle = false;
    }

    /// How many quadwords wait for the EE's DMA channel 5.
    pub fn sif0_len(&self) -> usize {
        self.devices.state.sif.to_ee.len()
    }

    /// Gives the next of them.
    pub fn sif0_pop(&mut self) -> Option<[u32; 4]> {
        let quadword = self.devices.state.sif.to_ee.pop_front();
        if self.devices.state.dma.channels[dma::SIF0].control.busy() {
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
        self.firmware.take_text()
    }

    /// The calls that the guest made and the firmware lacks.
    pub fn unimplemented(&self) -> impl Iterator<Item = &str> {
        self.firmware.journal().unimplemented.names()
    }

    /// Hands the audio plugin every sample up to now, and gives the hash of all of them.
    pub fn audio_hash(&mut self) -> u64 {
        self.devices.finish_sound(&mut self.ram, self.cpu.now())
    }

    /// Starts an IRX by itself. [`IopSide::outcome`] will tell how it ends.
    pub fn boot_irx(&mut self, image: &[u8], name: &str) -> Result<(), IrxError> {
        self.idle = false;
        self.firmware.run_alone(board!(self), image, name)
    }

    /// How the IRX from [`IopSide::boot_irx`] has ended, once it has.
    pub fn outcome(&self) -> Option<&Outcome> {
        self.firmware.journal().outcome.as_ref()
    }

    /// Reads a whole file by its guest path, for the EE's loader.
    pub fn read_file(&mut self, path: &str) -> Result<Vec<u8>, FileError> {
        self.firmware.read_file(path, &mut self.devices.peripherals)
    }

    /// What the EE finds at the ROM's address.
    pub fn rom_image(&self) -> Vec<u8> {
        self.firmware.rom_image()
    }

    /// Boots the firmware again at once.
    pub fn reset(&mut self) {
        self.firmware.reset(board!(self));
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
