//! The registers of the SPU2 and of its two DMA channels.

use crate::iop::module::Os;
use bitfield_struct::bitfield;

const BASE: u32 = 0x1F90_0000;
const DPCR: u32 = 0x1F80_10F0;
const DPCR2: u32 = 0x1F80_1570;
/// The offsets of a DMA channel's other registers from its MADR.
const BCR: u32 = 4;
const CHCR: u32 = 8;
/// Voices in each core.
pub const VOICES: u32 = 24;
/// The SPU2's interrupt.
pub const IRQ_SPU2: u32 = 9;
/// DMA moves whole blocks of this many bytes.
pub const DMA_BLOCK: u32 = 64;

/// A register's offset for core 0. Where several go together, only the first is named.
#[derive(Clone, Copy, PartialEq)]
pub struct Register(u32);

impl Register {
    pub const VOLL: Self = Self(0x000);
    pub const PITCH: Self = Self(0x004);
    pub const ADSR1: Self = Self(0x006);
    pub const PMON: Self = Self(0x180);
    pub const NON: Self = Self(0x184);
    /// VMIXEL, VMIXR and VMIXER follow.
    pub const VMIXL: Self = Self(0x188);
    pub const MMIX: Self = Self(0x198);
    const ATTR: Self = Self(0x19A);
    pub const IRQA: Self = Self(0x19C);
    pub const KON: Self = Self(0x1A0);
    pub const KOFF: Self = Self(0x1A4);
    pub const TSA: Self = Self(0x1A8);
    const STD: Self = Self(0x1AC);
    pub const CAPTURE_LENGTH: Self = Self(0x1AE);
    /// AutoDMA, which streams input.
    pub const ADMAS: Self = Self(0x1B0);
    pub const SSA: Self = Self(0x1C0);
    /// The start of the reverb's work area, which ends at EEA.
    pub const ESA: Self = Self(0x2E0);
    /// The first of the reverb's addresses.
    pub const FB_SRC_A: Self = Self(0x2E4);
    pub const EEA: Self = Self(0x33C);
    pub const ENDX: Self = Self(0x340);
    pub const MVOLL: Self = Self(0x760);
    pub const EVOLL: Self = Self(0x764);
    pub const AVOLL: Self = Self(0x768);
    pub const BVOLL: Self = Self(0x76C);
    /// The first of the reverb's coefficients.
    pub const IIR_ALPHA: Self = Self(0x774);
    pub const SPDIF_OUT: Self = Self(0x7C0);
    const IRQINFO: Self = Self(0x7C2);
    pub const SPDIF_MODE: Self = Self(0x7C6);
    pub const SPDIF_MEDIA: Self = Self(0x7C8);

    /// The register `halfwords` further on.
    pub const fn plus(self, halfwords: u32) -> Self {
        Self(self.0 + 2 * halfwords)
    }

    /// Voice 0's register, for another voice.
    pub const fn of_voice(self, voice: u32) -> Self {
        self.plus(voice * if self.0 < Self::PMON.0 { 8 } else { 6 })
    }
}

/// How a core's transfer address is being used.
#[derive(Clone, Copy)]
pub enum TransferMode {
    Idle = 0,
    /// Through STD.
    Io = 1,
    DmaWrite = 2,
    DmaRead = 3,
}

/// A core's ATTR register.
#[bitfield(u16)]
pub struct Attr {
    pub external_input: bool,
    #[bits(3)]
    __: u8,
    #[bits(2)]
    transfer_mode: u8,
    pub irq_enabled: bool,
    pub effect_enabled: bool,
    #[bits(6)]
    pub noise_clock: u16,
    pub unmuted: bool,
    pub enabled: bool,
}

/// A DMA channel's CHCR.
#[bitfield(u32)]
struct Chcr {
    to_spu2: bool,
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

    /// Reads an address in sound memory, in bytes. EEA is the last byte of a bank.
    pub fn address(self, os: &mut Os, register: Register) -> u32 {
        let low = match register {
            Register::EEA => 0x1_FFFF,
            _ => u32::from(self.read(os, register.plus(1))) << 1,
        };
        u32::from(self.read(os, register)) << 17 | low
    }

    /// Writes an address in sound memory, in bytes.
    pub fn set_address(self, os: &mut Os, register: Register, address: u32) {
        self.write(os, register, (address >> 17) as u16);
        if register != Register::EEA {
            self.write(os, register.plus(1), (address >> 1) as u16);
        }
    }

    /// Reads ATTR.
    pub fn attr(self, os: &mut Os) -> Attr {
        self.read(os, Register::ATTR).into()
    }

    /// Rewrites ATTR.
    pub fn change_attr(self, os: &mut Os, change: impl FnOnce(Attr) -> Attr) {
        let changed = change(self.attr(os));
        self.write(os, Register::ATTR, changed.into());
    }

    /// Sets what the transfer address is being used for.
    pub fn set_transfer_mode(self, os: &mut Os, mode: TransferMode) {
        self.change_attr(os, |attr| attr.with_transfer_mode(mode as u8));
    }

    /// Whether a transfer to or from sound memory is under way, as opposed to streamed input.
    pub fn is_transferring(self, os: &mut Os) -> bool {
        self.attr(os).transfer_mode() != TransferMode::Idle as u8
    }

    /// Writes to sound memory through the data port, which needs no DMA.
    pub fn upload(self, os: &mut Os, address: u32, words: impl IntoIterator<Item = u16>) {
        self.set_address(os, Register::TSA, address);
        self.set_transfer_mode(os, TransferMode::Io);
        words.into_iter().for_each(|word| self.write(os, Register::STD, word));
        self.set_transfer_mode(os, TransferMode::Idle);
    }

    /// The interrupt of the core's DMA channel.
    pub fn dma_irq(self) -> u32 {
        [0x24, 0x28][self.index()]
    }

    /// Starts DMA of `size` bytes, rounded up to whole blocks, at `address` in IOP memory.
    pub fn start_dma(self, os: &mut Os, address: u32, size: u32, to_spu2: bool) {
        let control = Chcr::new().with_to_spu2(to_spu2).with_in_blocks(true);
        os.write_io32(self.madr(), address);
        os.write_io32(self.madr() + BCR, size.div_ceil(DMA_BLOCK) << 16 | (DMA_BLOCK / 4));
        os.write_io32(self.madr() + CHCR, control.with_running(true).into());
    }

    /// Stops the channel where it is.
    pub fn stop_dma(self, os: &mut Os) {
        let stopped = self.chcr(os).with_running(false);
        os.write_io32(self.madr() + CHCR, stopped.into());
    }

    /// Whether the channel has yet to finish.
    pub fn is_dma_running(self, os: &mut Os) -> bool {
        self.chcr(os).running()
    }

    /// How far through IOP memory the channel has come.
    pub fn dma_position(self, os: &mut Os) -> u32 {
        os.read_io32(self.madr()) & 0xFF_FFFF
    }

    fn chcr(self, os: &mut Os) -> Chcr {
        os.read_io32(self.madr() + CHCR).into()
    }

    fn madr(self) -> u32 {
        [0x1F80_10C0, 0x1F80_1500][self.index()]
    }

    fn locate(self, register: Register) -> u32 {
        let stride = if register.0 < Register::MVOLL.0 { 0x400 } else { 0x28 };
        BASE + register.0 + self.0 * stride
    }
}

/// Turns on DMA channels 4 and 7 in DPCR and DPCR2.
pub fn enable_dma(os: &mut Os) {
    for (register, enable) in [(DPCR, 0x8_0000), (DPCR2, 0x8)] {
        let priorities = os.read_io32(register);
        os.write_io32(register, priorities | enable);
    }
}

/// A bit for each core whose interrupt address has been reached.
pub fn interrupting_cores(os: &mut Os) -> u16 {
    Core::FIRST.read(os, Register::IRQINFO) >> 2 & 3
}
