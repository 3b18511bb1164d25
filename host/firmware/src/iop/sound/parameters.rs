//! The calls that get and set one thing: parameters, switches, addresses and core attributes.

use super::Sound;
use super::hardware::{Core, Register};
use crate::iop::module::Os;
use bitfield_struct::bitfield;

/// Addresses are set in whole ADPCM blocks.
const ADDRESS_ALIGNMENT: u32 = 16;

const REVERB_ENABLED: u16 = 0x2;
const INTERRUPT_ENABLED: u16 = 0x4;
const UNMUTED: u16 = 0x6;
const NOISE_CLOCK: u16 = 0x8;
const DIGITAL_MODE: u16 = 0xA;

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
            0x00..=0x07 => Register::VOICE_VOLUME.plus(number).of_voice(self.voice()),
            0x08 => Register::GATES,
            0x09..=0x12 => Register::MASTER_VOLUME.plus(number - 0x09),
            0x13 => Register::MODULATED,
            0x14 => Register::NOISY,
            0x15 => Register::KEY_ON,
            0x16 => Register::KEY_OFF,
            0x17 => Register::ENDED,
            0x18..=0x1B => Register::ROUTES.plus(2 * (number - 0x18)),
            0x1C => Register::REVERB_START,
            0x1D => Register::REVERB_END,
            0x1E => Register::TRANSFER_ADDRESS,
            0x1F => Register::INTERRUPT_ADDRESS,
            0x20..=0x22 => Register::START_ADDRESS.plus(2 * (number - 0x20)).of_voice(self.voice()),
            _ => return None,
        };
        Some((Core::new(self.second_core().into()), register))
    }
}

/// `sceSdGetParam`.
pub fn parameter(os: &mut Os, entry: Entry) -> u16 {
    entry.locate().map_or(0, |(core, register)| core.read(os, register))
}

/// `sceSdSetParam`.
pub fn set_parameter(os: &mut Os, entry: Entry, value: u16) {
    if let Some((core, register)) = entry.locate() {
        core.write(os, register, value);
    }
}

/// `sceSdGetSwitch`.
pub fn switch(os: &mut Os, entry: Entry) -> u32 {
    entry.locate().map_or(0, |(core, register)| core.voices(os, register))
}

/// `sceSdSetSwitch`.
pub fn set_switch(os: &mut Os, entry: Entry, voices: u32) {
    if let Some((core, register)) = entry.locate() {
        core.set_voices(os, register, voices);
    }
}

/// `sceSdGetAddr`.
pub fn address(os: &mut Os, entry: Entry) -> u32 {
    entry.locate().map_or(0, |(core, register)| core.address(os, register))
}

/// `sceSdSetAddr`.
pub fn set_address(os: &mut Os, entry: Entry, address: u32) {
    if let Some((core, register)) = entry.locate() {
        core.set_address(os, register, address - address % ADDRESS_ALIGNMENT);
    }
}

impl Sound {
    /// `sceSdGetCoreAttr`.
    pub(super) fn core_attribute(&self, os: &mut Os, entry: u16) -> u16 {
        let attributes = Core::new(entry.into()).attributes(os);
        match entry & !1 {
            REVERB_ENABLED => attributes.reverb_enabled().into(),
            INTERRUPT_ENABLED => attributes.interrupt_enabled().into(),
            UNMUTED => attributes.unmuted().into(),
            NOISE_CLOCK => attributes.noise_clock(),
            DIGITAL_MODE => self.digital_mode,
            _ => 0,
        }
    }

    /// `sceSdSetCoreAttr`.
    pub(super) fn set_core_attribute(&mut self, os: &mut Os, entry: u16, value: u16) {
        let (core, on) = (Core::new(entry.into()), value & 1 != 0);
        match entry & !1 {
            REVERB_ENABLED => core.change_attributes(os, |all| all.with_reverb_enabled(on)),
            INTERRUPT_ENABLED => core.change_attributes(os, |all| all.with_interrupt_enabled(on)),
            UNMUTED => core.change_attributes(os, |all| all.with_unmuted(on)),
            NOISE_CLOCK => core.change_attributes(os, |all| all.with_noise_clock(value % 64)),
            DIGITAL_MODE => self.set_digital_mode(os, value),
            _ => {}
        }
    }

    /// Chooses what the optical output carries. Its copy and media flags change nothing that can
    /// be heard, and are only remembered.
    fn set_digital_mode(&mut self, os: &mut Os, mode: u16) {
        const MIX: u16 = 0x020;
        const BITSTREAM: u16 = 0x100;
        const BYPASS: u16 = 0x008;
        let source = match mode & 0xF {
            0x0 => MIX,
            0x1 => BITSTREAM,
            0x2 => 0,
            0xF => BYPASS,
            _ => return,
        };
        let others = Core::FIRST.read(os, Register::DIGITAL_OUTPUT) & !(MIX | BITSTREAM | BYPASS);
        Core::FIRST.write(os, Register::DIGITAL_OUTPUT, others | source);
        self.digital_mode = mode;
    }
}
