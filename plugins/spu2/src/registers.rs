//! The register file, as structures laid over the halfwords that a guest reads.
//!
//! Pairs are left then right. Addresses count halfwords of sound memory.

use bitfield_struct::bitfield;
use bytemuck::{Pod, Zeroable};

/// Voices in each core.
pub const VOICES: usize = 24;
/// Halfwords of sound memory, less one.
pub const ADDRESS_MASK: u32 = 0xF_FFFF;

/// Everything from IOP address 0x1F900000 to 0x1F900800.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct RegisterFile {
    first: CoreRegisters,
    _after_first: [u16; 0x50],
    second: CoreRegisters,
    pub volumes: [CoreVolumes; 2],
    _after_volumes: [u16; 8],
    /// The optical output.
    pub spdif_out: DigitalOutput,
    /// Bit 2 or 3 is set once core 0's or core 1's interrupt address has been reached.
    pub spdif_irqinfo: u16,
    _rest: [u16; 0x1E],
}

impl RegisterFile {
    /// Bytes from a register of core 0 to the same one of core 1.
    pub const CORE_STRIDE: usize = std::mem::offset_of!(Self, second);

    /// The registers of core 0 or 1.
    pub fn core(&self, core: usize) -> &CoreRegisters {
        if core == 0 { &self.first } else { &self.second }
    }

    /// The registers of core 0 or 1, to change.
    pub fn core_mut(&mut self, core: usize) -> &mut CoreRegisters {
        if core == 0 { &mut self.first } else { &mut self.second }
    }
}

/// One core's registers, but for its volumes.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct CoreRegisters {
    pub voices: [VoiceControls; VOICES],
    /// The voices whose pitch is modulated.
    pub pmon: VoiceSet,
    /// The voices that play noise.
    pub non: VoiceSet,
    /// VMIXL, VMIXEL, VMIXR and VMIXER.
    pub vmix: [VoiceRoutes; 2],
    /// The mixer's gates.
    pub mmix: Gates,
    pub attr: Attributes,
    /// The interrupt address.
    pub irqa: Address,
    /// Key on.
    pub kon: VoiceSet,
    /// Key off.
    pub koff: VoiceSet,
    /// The transfer's address.
    pub tsa: Address,
    pub transfer_data: u16,
    _transfer_control: u16,
    /// AutoDMA: the core's own bit turns its DMA channel over to streamed input.
    pub admas: u16,
    _after_streaming: [u16; 7],
    pub addresses: [VoiceAddresses; VOICES],
    pub reverb: ReverbLayout,
    /// The voices that have passed a block marked as the end.
    pub endx: VoiceSet,
    /// The status of transfers.
    pub statx: Status,
    _rest: [u16; 13],
}

/// A voice's parameters.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct VoiceControls {
    pub volume: [Volume; 2],
    /// 0x1000 plays at 48 kHz.
    pub pitch: u16,
    pub adsr1: AttackDecay,
    pub adsr2: SustainRelease,
    /// The envelope's level.
    pub envx: i16,
    /// The volumes, as far as they have swept.
    pub volx: [i16; 2],
}

/// Where a voice is in sound memory.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct VoiceAddresses {
    /// The start.
    pub ssa: Address,
    /// The loop's start.
    pub lsax: Address,
    /// The next to be read.
    pub nax: Address,
}

/// The voices that reach one side's output directly, and through the reverb.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct VoiceRoutes {
    pub dry: VoiceSet,
    pub wet: VoiceSet,
}

/// The reverb's work area, and its taps as offsets from the current position in it.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ReverbLayout {
    /// The start.
    pub esa: Address,
    pub all_pass_delay: [Address; 2],
    pub same_side_target: [Address; 2],
    pub early_combs: [[Address; 2]; 2],
    pub same_side_source: [Address; 2],
    pub cross_target: [Address; 2],
    pub late_combs: [[Address; 2]; 2],
    pub cross_source: [Address; 2],
    pub all_pass_target: [[Address; 2]; 2],
    /// The end. Only its high half exists: the area ends where a 64 Ki halfword bank does.
    pub eea: Address,
}

impl ReverbLayout {
    /// The work area. It is empty if it ends before it starts.
    pub fn area(&self) -> std::ops::Range<u32> {
        self.esa.get()..(self.eea.get() | 0xFFFF) + 1
    }
}

/// One core's volumes. All but `mvol` are signed fractions of 0x8000.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct CoreVolumes {
    /// The master volume.
    pub mvol: [Volume; 2],
    /// The reverb's output.
    pub evol: [i16; 2],
    /// Core 0's output, as core 1 hears it.
    pub avol: [i16; 2],
    /// Streamed input.
    pub bvol: [i16; 2],
    /// The master volume, as far as it has swept.
    pub mvolx: [i16; 2],
    pub reverb: ReverbGains,
}

/// The reverb's coefficients.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ReverbGains {
    pub smoothing: i16,
    pub combs: [i16; 4],
    pub wall: i16,
    pub all_pass: [i16; 2],
    pub input: [i16; 2],
}

/// An address in two registers, the high half first.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Address([u16; 2]);

impl Address {
    /// The address, within sound memory.
    pub fn get(self) -> u32 {
        (u32::from(self.0[0]) << 16 | u32::from(self.0[1])) & ADDRESS_MASK
    }

    /// Stores `address`, wrapped to sound memory.
    pub fn set(&mut self, address: u32) {
        self.0 = [((address & ADDRESS_MASK) >> 16) as u16, address as u16];
    }
}

/// A bit for each voice in two registers, voices 0 to 15 first.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct VoiceSet([u16; 2]);

impl VoiceSet {
    /// Whether `voice`'s bit is set.
    pub fn contains(self, voice: usize) -> bool {
        self.0[voice / 16] >> (voice % 16) & 1 != 0
    }

    /// Sets or clears `voice`'s bit.
    pub fn set(&mut self, voice: usize, member: bool) {
        let half = &mut self.0[voice / 16];
        *half = *half & !(1 << (voice % 16)) | u16::from(member) << (voice % 16);
    }
}

/// A fixed volume, or with `sweeping` set, the rule by which the current volume moves.
#[bitfield(u16)]
#[derive(Pod, Zeroable)]
pub struct Volume {
    #[bits(7)]
    pub rate: u8,
    #[bits(5)]
    __: u8,
    pub inverted: bool,
    pub decreasing: bool,
    pub exponential: bool,
    pub sweeping: bool,
}

impl Volume {
    /// The level of a volume that is not sweeping, which is stored halved.
    pub fn fixed(self) -> Option<i16> {
        (!self.sweeping()).then_some((self.into_bits() << 1) as i16)
    }
}

/// ADSR1.
#[bitfield(u16)]
#[derive(Pod, Zeroable)]
pub struct AttackDecay {
    #[bits(4)]
    pub sustain_level: u8,
    #[bits(4)]
    pub decay_shift: u8,
    #[bits(7)]
    pub attack_rate: u8,
    pub attack_exponential: bool,
}

/// ADSR2.
#[bitfield(u16)]
#[derive(Pod, Zeroable)]
pub struct SustainRelease {
    #[bits(5)]
    pub release_shift: u8,
    pub release_exponential: bool,
    #[bits(7)]
    pub sustain_rate: u8,
    __: bool,
    pub sustain_decreasing: bool,
    pub sustain_exponential: bool,
}

/// Which of a core's three sources reach its mixer.
#[bitfield(u16)]
#[derive(Pod, Zeroable)]
pub struct Gates {
    #[bits(4)]
    pub external: Gate,
    #[bits(4)]
    pub input: Gate,
    #[bits(4)]
    pub voices: Gate,
    #[bits(4)]
    __: u8,
}

/// Where one source goes.
#[bitfield(u8)]
pub struct Gate {
    wet_right: bool,
    wet_left: bool,
    dry_right: bool,
    dry_left: bool,
    #[bits(4)]
    __: u8,
}

impl Gate {
    /// Whether `side` goes straight to the output.
    pub fn dry(self, side: usize) -> bool {
        if side == 0 { self.dry_left() } else { self.dry_right() }
    }

    /// Whether `side` goes to the reverb.
    pub fn wet(self, side: usize) -> bool {
        if side == 0 { self.wet_left() } else { self.wet_right() }
    }
}

/// ATTR. Its top two bits enable and unmute a PlayStation's SPU, and are not known to act here.
#[bitfield(u16)]
#[derive(Pod, Zeroable)]
pub struct Attributes {
    #[bits(4)]
    __: u8,
    #[bits(2)]
    pub transfer_mode: u8,
    pub interrupt_enabled: bool,
    pub reverb_enabled: bool,
    #[bits(2)]
    pub noise_step: u8,
    #[bits(4)]
    pub noise_shift: u8,
    #[bits(2)]
    __: u8,
}

/// STATX.
#[bitfield(u16)]
#[derive(Pod, Zeroable)]
pub struct Status {
    #[bits(7)]
    __: u8,
    pub transfer_ready: bool,
    __: u8,
}

/// What the optical output carries.
#[bitfield(u16)]
#[derive(Pod, Zeroable)]
pub struct DigitalOutput {
    __: u8,
    /// Core 0's streamed input is an encoded bitstream, which bypasses the mixer.
    pub bitstream: bool,
    #[bits(7)]
    __: u8,
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::mem::offset_of;

    #[test]
    fn registers_lie_where_drivers_look_for_them() {
        assert_eq!(RegisterFile::CORE_STRIDE, 0x400);
        assert_eq!(offset_of!(CoreRegisters, attr), 0x19A);
        assert_eq!(offset_of!(CoreRegisters, admas), 0x1B0);
        assert_eq!(offset_of!(CoreRegisters, addresses), 0x1C0);
        assert_eq!(offset_of!(CoreRegisters, reverb.eea), 0x33C);
        assert_eq!(offset_of!(CoreRegisters, statx), 0x344);
        assert_eq!(offset_of!(RegisterFile, volumes) + size_of::<CoreVolumes>(), 0x788);
        assert_eq!(offset_of!(RegisterFile, spdif_irqinfo), 0x7C2);
        assert_eq!(size_of::<RegisterFile>(), 0x800);
    }
}
