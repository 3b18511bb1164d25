//! The registers of the SPU2 and of its two DMA channels.

use crate::iop::module::Os;
use bitfield_struct::bitfield;

const BASE: u32 = 0x1F90_0000;
/// Voices in each core.
pub const VOICES: u32 = 24;
/// The chip's interrupt.
pub const CHIP_IRQ: u32 = 9;
/// DMA moves whole blocks of this many bytes.
pub const DMA_BLOCK: u32 = 64;

/// A register's offset for core 0.
#[derive(Clone, Copy, PartialEq)]
pub struct Register(u32);

impl Register {
    pub const VOICE_VOLUME: Self = Self(0x000);
    pub const PITCH: Self = Self(0x004);
    pub const ENVELOPE_SHAPE: Self = Self(0x006);
    pub const MODULATED: Self = Self(0x180);
    pub const NOISY: Self = Self(0x184);
    /// Four sets of voices: dry left, wet left, dry right and wet right.
    pub const ROUTES: Self = Self(0x188);
    pub const GATES: Self = Self(0x198);
    const ATTRIBUTES: Self = Self(0x19A);
    pub const INTERRUPT_ADDRESS: Self = Self(0x19C);
    pub const KEY_ON: Self = Self(0x1A0);
    pub const KEY_OFF: Self = Self(0x1A4);
    pub const TRANSFER_ADDRESS: Self = Self(0x1A8);
    const TRANSFER_DATA: Self = Self(0x1AC);
    pub const CAPTURE_LENGTH: Self = Self(0x1AE);
    pub const STREAMING: Self = Self(0x1B0);
    pub const START_ADDRESS: Self = Self(0x1C0);
    pub const REVERB_START: Self = Self(0x2E0);
    pub const REVERB_LAYOUT: Self = Self(0x2E4);
    pub const REVERB_END: Self = Self(0x33C);
    pub const ENDED: Self = Self(0x340);
    pub const MASTER_VOLUME: Self = Self(0x760);
    pub const EFFECT_VOLUME: Self = Self(0x764);
    pub const EXTERNAL_VOLUME: Self = Self(0x768);
    pub const INPUT_VOLUME: Self = Self(0x76C);
    pub const REVERB_GAINS: Self = Self(0x774);
    pub const DIGITAL_OUTPUT: Self = Self(0x7C0);
    const INTERRUPT_FLAGS: Self = Self(0x7C2);
    pub const DIGITAL_MODE: Self = Self(0x7C6);
    pub const DIGITAL_MEDIA: Self = Self(0x7C8);

    /// The register `halfwords` further on.
    pub const fn plus(self, halfwords: u32) -> Self {
        Self(self.0 + 2 * halfwords)
    }

    /// Voice 0's register, for another voice.
    pub const fn of_voice(self, voice: u32) -> Self {
        self.plus(voice * if self.0 < Self::MODULATED.0 { 8 } else { 6 })
    }
}

/// How a core's transfer address is being used.
#[derive(Clone, Copy)]
pub enum TransferMode {
    Idle,
    Port,
    DmaWrite,
    DmaRead,
}

/// A core's ATTR register.
#[bitfield(u16)]
pub struct Attributes {
    pub external_input: bool,
    #[bits(3)]
    __: u8,
    #[bits(2)]
    transfer_mode: u8,
    pub interrupt_enabled: bool,
    pub reverb_enabled: bool,
    #[bits(6)]
    pub noise_clock: u16,
    pub unmuted: bool,
    pub enabled: bool,
}

/// A DMA channel's CHCR.
#[bitfield(u32)]
struct DmaControl {
    to_chip: bool,
    __: u8,
    in_blocks: bool,
    #[bits(14)]
    __: u16,
    running: bool,
    #[bits(7)]
    __: u8,
}

/// One of the two cores, and the DMA channel that belongs to it.
#[derive(Clone, Copy)]
pub struct Core(u32);

impl Core {
    pub const FIRST: Self = Self(0);
    pub const SECOND: Self = Self(1);
    pub const BOTH: [Self; 2] = [Self::FIRST, Self::SECOND];

    /// The core named by the lowest bit of a guest's argument.
    pub fn new(argument: u32) -> Self {
        Self(argument & 1)
    }

    /// 0 or 1.
    pub fn number(self) -> u32 {
        self.0
    }

    /// The same, to index with.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The core's bit in a set of cores.
    pub fn bit(self) -> u16 {
        1 << self.0
    }

    /// Reads one of the core's registers.
    pub fn read(self, os: &mut Os, register: Register) -> u16 {
        os.read_io16(self.locate(register))
    }

    /// Writes one of the core's registers.
    pub fn write(self, os: &mut Os, register: Register, value: u16) {
        os.write_io16(self.locate(register), value);
    }

    /// Writes registers that follow one another.
    pub fn write_all(self, os: &mut Os, first: Register, values: &[u16]) {
        (0..).zip(values).for_each(|(index, &value)| self.write(os, first.plus(index), value));
    }

    /// Reads a bit for each voice.
    pub fn voices(self, os: &mut Os, register: Register) -> u32 {
        u32::from(self.read(os, register)) | u32::from(self.read(os, register.plus(1))) << 16
    }

    /// Writes a bit for each voice.
    pub fn set_voices(self, os: &mut Os, register: Register, voices: u32) {
        self.write_all(os, register, &[voices as u16, (voices >> 16) as u8 as u16]);
    }

    /// Reads an address in sound memory, in bytes. The reverb's end is the last byte of a bank.
    pub fn address(self, os: &mut Os, register: Register) -> u32 {
        let low = match register {
            Register::REVERB_END => 0x1_FFFF,
            _ => u32::from(self.read(os, register.plus(1))) << 1,
        };
        u32::from(self.read(os, register)) << 17 | low
    }

    /// Writes an address in sound memory, in bytes.
    pub fn set_address(self, os: &mut Os, register: Register, address: u32) {
        self.write(os, register, (address >> 17) as u16);
        if register != Register::REVERB_END {
            self.write(os, register.plus(1), (address >> 1) as u16);
        }
    }

    /// Reads the core's attributes.
    pub fn attributes(self, os: &mut Os) -> Attributes {
        self.read(os, Register::ATTRIBUTES).into()
    }

    /// Rewrites the core's attributes.
    pub fn change_attributes(self, os: &mut Os, change: impl FnOnce(Attributes) -> Attributes) {
        let changed = change(self.attributes(os));
        self.write(os, Register::ATTRIBUTES, changed.into());
    }

    /// Sets what the transfer address is being used for.
    pub fn set_transfer_mode(self, os: &mut Os, mode: TransferMode) {
        self.change_attributes(os, |all| all.with_transfer_mode(mode as u8));
    }

    /// Whether a transfer to or from sound memory is under way, as opposed to streamed input.
    pub fn is_transferring(self, os: &mut Os) -> bool {
        self.attributes(os).transfer_mode() != TransferMode::Idle as u8
    }

    /// Writes to sound memory through the data port, which needs no DMA.
    pub fn upload(self, os: &mut Os, address: u32, words: impl IntoIterator<Item = u16>) {
        self.set_address(os, Register::TRANSFER_ADDRESS, address);
        self.set_transfer_mode(os, TransferMode::Port);
        words.into_iter().for_each(|word| self.write(os, Register::TRANSFER_DATA, word));
        self.set_transfer_mode(os, TransferMode::Idle);
    }

    /// The interrupt of the core's DMA channel.
    pub fn dma_irq(self) -> u32 {
        [0x24, 0x28][self.index()]
    }

    /// Starts DMA of `size` bytes, rounded up to whole blocks, at `address` in IOP memory.
    pub fn start_dma(self, os: &mut Os, address: u32, size: u32, to_chip: bool) {
        let control = DmaControl::new().with_to_chip(to_chip).with_in_blocks(true);
        os.write_io32(self.dma_base(), address);
        os.write_io32(self.dma_base() + 4, size.div_ceil(DMA_BLOCK) << 16 | (DMA_BLOCK / 4));
        os.write_io32(self.dma_base() + 8, control.with_running(true).into());
    }

    /// Stops the channel where it is.
    pub fn stop_dma(self, os: &mut Os) {
        let stopped = self.dma_control(os).with_running(false);
        os.write_io32(self.dma_base() + 8, stopped.into());
    }

    /// Whether the channel has yet to finish.
    pub fn is_dma_running(self, os: &mut Os) -> bool {
        self.dma_control(os).running()
    }

    /// How far through IOP memory the channel has come.
    pub fn dma_position(self, os: &mut Os) -> u32 {
        os.read_io32(self.dma_base()) & 0xFF_FFFF
    }

    fn dma_control(self, os: &mut Os) -> DmaControl {
        os.read_io32(self.dma_base() + 8).into()
    }

    fn dma_base(self) -> u32 {
        [0x1F80_10C0, 0x1F80_1500][self.index()]
    }

    fn locate(self, register: Register) -> u32 {
        let stride = if register.0 < Register::MASTER_VOLUME.0 { 0x400 } else { 0x28 };
        BASE + register.0 + self.0 * stride
    }
}

/// Turns on DMA channels 4 and 7 in the controller's two priority registers.
pub fn enable_dma(os: &mut Os) {
    for (register, enable) in [(0x1F80_10F0, 0x8_0000), (0x1F80_1570, 0x8)] {
        let priorities = os.read_io32(register);
        os.write_io32(register, priorities | enable);
    }
}

/// A bit for each core whose interrupt address has been reached.
pub fn interrupting_cores(os: &mut Os) -> u16 {
    Core::FIRST.read(os, Register::INTERRUPT_FLAGS) >> 2 & 3
}
