//! The calls that get and set one thing: parameters, switches, addresses and core attributes.

use super::Libsd;
use super::registers::{Core, Register};
use crate::iop::module::Os;
use bitfield_struct::bitfield;

/// Addresses are set in whole ADPCM blocks.
const ADDRESS_ALIGNMENT: u32 = 16;

const SD_CORE_EFFECT_ENABLE: u16 = 0x2;
const SD_CORE_IRQ_ENABLE: u16 = 0x4;
const SD_CORE_MUTE_ENABLE: u16 = 0x6;
const SD_CORE_NOISE_CLK: u16 = 0x8;
const SD_CORE_SPDIF_MODE: u16 = 0xA;

// An entry's number. Of a run of registers, only the first and the last are named.
const SD_VPARAM_VOLL: u32 = 0x00;
const SD_VPARAM_VOLXR: u32 = 0x07;
const SD_PARAM_MMIX: u32 = 0x08;
const SD_PARAM_MVOLL: u32 = 0x09;
const SD_PARAM_MVOLXR: u32 = 0x12;
const SD_SWITCH_PMON: u32 = 0x13;
const SD_SWITCH_NON: u32 = 0x14;
const SD_SWITCH_KON: u32 = 0x15;
const SD_SWITCH_KOFF: u32 = 0x16;
const SD_SWITCH_ENDX: u32 = 0x17;
const SD_SWITCH_VMIXL: u32 = 0x18;
const SD_SWITCH_VMIXER: u32 = 0x1B;
const SD_ADDR_ESA: u32 = 0x1C;
const SD_ADDR_EEA: u32 = 0x1D;
const SD_ADDR_TSA: u32 = 0x1E;
const SD_ADDR_IRQA: u32 = 0x1F;
const SD_VADDR_SSA: u32 = 0x20;
const SD_VADDR_NAX: u32 = 0x22;

/// How a guest names a register.
#[bitfield(u32)]
pub struct Entry {
    second_core: bool,
    #[bits(5)]
    pub voice: u32,
    #[bits(2)]
    __: u8,
    #[bits(8)]
    number: u32,
    __: u16,
}

impl Entry {
    fn locate(self) -> Option<(Core, Register)> {
        let number = self.number();
        let register = match number {
            SD_VPARAM_VOLL..=SD_VPARAM_VOLXR => Register::VOLL.plus(number).of_voice(self.voice()),
            SD_PARAM_MMIX => Register::MMIX,
            SD_PARAM_MVOLL..=SD_PARAM_MVOLXR => Register::MVOLL.plus(number - SD_PARAM_MVOLL),
            SD_SWITCH_PMON => Register::PMON,
            SD_SWITCH_NON => Register::NON,
            SD_SWITCH_KON => Register::KON,
            SD_SWITCH_KOFF => Register::KOFF,
            SD_SWITCH_ENDX => Register::ENDX,
            SD_SWITCH_VMIXL..=SD_SWITCH_VMIXER => {
                Register::VMIXL.plus(2 * (number - SD_SWITCH_VMIXL))
            }
            SD_ADDR_ESA => Register::ESA,
            SD_ADDR_EEA => Register::EEA,
            SD_ADDR_TSA => Register::TSA,
            SD_ADDR_IRQA => Register::IRQA,
            SD_VADDR_SSA..=SD_VADDR_NAX => {
                Register::SSA.plus(2 * (number - SD_VADDR_SSA)).of_voice(self.voice())
            }
            _ => return None,
        };
        Some((Core::new(self.second_core().into()), register))
    }
}

/// `sceSdGetParam`.
pub fn get_param(os: &mut Os, entry: Entry) -> u16 {
    entry.locate().map_or(0, |(core, register)| core.read(os, register))
}

/// `sceSdSetParam`.
pub fn set_param(os: &mut Os, entry: Entry, value: u16) {
    if let Some((core, register)) = entry.locate() {
        core.write(os, register, value);
    }
}

/// `sceSdGetSwitch`.
pub fn get_switch(os: &mut Os, entry: Entry) -> u32 {
    entry.locate().map_or(0, |(core, register)| core.voices(os, register))
}

/// `sceSdSetSwitch`.
pub fn set_switch(os: &mut Os, entry: Entry, voices: u32) {
    if let Some((core, register)) = entry.locate() {
        core.set_voices(os, register, voices);
    }
}

/// `sceSdGetAddr`.
pub fn get_addr(os: &mut Os, entry: Entry) -> u32 {
    entry.locate().map_or(0, |(core, register)| core.address(os, register))
}

/// `sceSdSetAddr`.
pub fn set_addr(os: &mut Os, entry: Entry, address: u32) {
    if let Some((core, register)) = entry.locate() {
        core.set_address(os, register, address - address % ADDRESS_ALIGNMENT);
    }
}

impl Libsd {
    /// `sceSdGetCoreAttr`.
    pub(super) fn get_core_attr(&self, os: &mut Os, entry: u16) -> u16 {
        let attributes = Core::new(entry.into()).attr(os);
        match entry & !1 {
            SD_CORE_EFFECT_ENABLE => attributes.effect_enabled().into(),
            SD_CORE_IRQ_ENABLE => attributes.irq_enabled().into(),
            SD_CORE_MUTE_ENABLE => attributes.unmuted().into(),
            SD_CORE_NOISE_CLK => attributes.noise_clock(),
            SD_CORE_SPDIF_MODE => self.spdif_mode,
            _ => 0,
        }
    }

    /// `sceSdSetCoreAttr`.
    pub(super) fn set_core_attr(&mut self, os: &mut Os, entry: u16, value: u16) {
        let (core, on) = (Core::new(entry.into()), value & 1 != 0);
        match entry & !1 {
            SD_CORE_EFFECT_ENABLE => core.change_attr(os, |attr| attr.with_effect_enabled(on)),
            SD_CORE_IRQ_ENABLE => core.change_attr(os, |attr| attr.with_irq_enabled(on)),
            SD_CORE_MUTE_ENABLE => core.change_attr(os, |attr| attr.with_unmuted(on)),
            SD_CORE_NOISE_CLK => core.change_attr(os, |attr| attr.with_noise_clock(value % 64)),
            SD_CORE_SPDIF_MODE => self.set_spdif_mode(os, value),
            _ => {}
        }
    }

    /// Chooses what the optical output carries. Its copy and media flags change nothing that can
    /// be heard, and are only remembered.
    fn set_spdif_mode(&mut self, os: &mut Os, mode: u16) {
        const OUT_PCM: u16 = 0x0;
        const OUT_BITSTREAM: u16 = 0x1;
        const OUT_OFF: u16 = 0x2;
        const OUT_BYPASS: u16 = 0xF;
        // Their bits in SPDIF_OUT.
        const MIX: u16 = 0x020;
        const BITSTREAM: u16 = 0x100;
        const BYPASS: u16 = 0x008;
        let source = match mode & 0xF {
            OUT_PCM => MIX,
            OUT_BITSTREAM => BITSTREAM,
            OUT_OFF => 0,
            OUT_BYPASS => BYPASS,
            _ => return,
        };
        let others = Core::FIRST.read(os, Register::SPDIF_OUT) & !(MIX | BITSTREAM | BYPASS);
        Core::FIRST.write(os, Register::SPDIF_OUT, others | source);
        self.spdif_mode = mode;
    }
}
