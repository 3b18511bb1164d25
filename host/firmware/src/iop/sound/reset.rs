//! `sceSdInit` and `sceSdQuit`.

use super::hardware::{self, Attributes, CHIP_IRQ, Core, Register, VOICES};
use super::presets::PRESETS;
use super::{CHIP_INTERRUPT, DONE, LIBRARY, Sound, TRANSFER_INTERRUPT, effect};
use crate::iop::module::{Call, Os, Reply};

const ALL_VOICES: u32 = (1 << VOICES) - 1;
/// Voices never stop reading, so idle ones circle a looping block here, where they can reach no
/// interrupt address. Programs put their own samples from 0x5010.
const PARKING_ADDRESS: u32 = 0x5000;
const PARKING_BLOCK: [u16; 8] = [0x0707; 8];
/// Four samples, in EE cycles: long enough for a voice to start, or to release at full speed.
const SETTLING_TIME: u64 = 4 * 6144;

const KEYED_ON: u32 = 1;
const KEYED_OFF: u32 = 2;

impl Sound {
    /// `sceSdInit`. A hot start keeps the master volumes and the reverb.
    pub(super) fn initialise(&mut self, os: &mut Os, call: &Call) -> Reply {
        let set_all = |os: &mut Os, register| {
            Core::BOTH.into_iter().for_each(|core| core.set_voices(os, register, ALL_VOICES));
        };
        match call.step {
            KEYED_ON => {
                set_all(os, Register::KEY_OFF);
                Reply::Delay { cycles: SETTLING_TIME, then: KEYED_OFF }
            }
            KEYED_OFF => {
                set_all(os, Register::ENDED);
                DONE
            }
            _ => {
                self.reset(os, call.args[0] & 1 != 0);
                set_all(os, Register::KEY_ON);
                Reply::Delay { cycles: SETTLING_TIME, then: KEYED_ON }
            }
        }
    }

    /// `sceSdQuit`.
    pub(super) fn quit(&mut self, os: &mut Os) -> Reply {
        for core in Core::BOTH {
            self.channels[core.index()].stop(os, core);
        }
        for irq in [Core::FIRST.dma_irq(), Core::SECOND.dma_irq(), CHIP_IRQ] {
            os.disable_interrupt(irq);
            os.release_interrupt_handler(irq);
        }
        DONE
    }

    fn reset(&mut self, os: &mut Os, hot: bool) {
        self.quit(os);
        *self = Self { scratch: self.scratch, ..Self::default() };
        hardware::enable_dma(os);
        Core::FIRST.write(os, Register::DIGITAL_OUTPUT, 0xC032);
        Core::FIRST.write(os, Register::DIGITAL_MODE, 0x0900);
        Core::FIRST.write(os, Register::DIGITAL_MEDIA, 0x0200);
        for core in Core::BOTH {
            reset_core(os, core, hot);
            listen(os, core.dma_irq(), TRANSFER_INTERRUPT, core.number());
        }
        listen(os, CHIP_IRQ, CHIP_INTERRUPT, 0);
        Core::FIRST.upload(os, PARKING_ADDRESS, PARKING_BLOCK);
    }
}

fn listen(os: &mut Os, irq: u32, ordinal: u8, argument: u32) {
    os.set_interrupt_handler(irq, os.entry(LIBRARY, ordinal), argument);
    os.enable_interrupt(irq);
}

fn reset_core(os: &mut Os, core: Core, hot: bool) {
    // Core 1 also hears core 0, on its external input.
    let chained = core.index() == 1;
    let (gates, external_volume) = if chained { (0xFFC, 0x7FFF) } else { (0xFF0, 0) };
    let attributes = Attributes::new().with_enabled(true).with_unmuted(true);
    core.change_attributes(os, |_| {
        attributes.with_external_input(chained).with_reverb_enabled(hot)
    });
    core.write(os, Register::GATES, gates);
    core.write_all(os, Register::EXTERNAL_VOLUME, &[external_volume; 2]);
    core.write_all(os, Register::INPUT_VOLUME, &[0; 2]);
    for route in 0..4 {
        core.set_voices(os, Register::ROUTES.plus(2 * route), ALL_VOICES);
    }
    for voice in 0..VOICES {
        core.write_all(os, Register::VOICE_VOLUME.of_voice(voice), &[0; 2]);
        core.write(os, Register::PITCH.of_voice(voice), 0x3FFF);
        core.write_all(os, Register::ENVELOPE_SHAPE.of_voice(voice), &[0; 2]);
        core.set_address(os, Register::START_ADDRESS.of_voice(voice), PARKING_ADDRESS);
    }
    if !hot {
        core.set_voices(os, Register::MODULATED, 0);
        core.set_voices(os, Register::NOISY, 0);
        core.write_all(os, Register::MASTER_VOLUME, &[0; 2]);
        core.write_all(os, Register::EFFECT_VOLUME, &[0; 2]);
        core.set_address(os, Register::REVERB_END, [0x1D_FFFF, 0x1F_FFFF][core.index()]);
        let start = effect::work_area_start(os, core, &PRESETS[0]);
        core.set_address(os, Register::REVERB_START, start);
    }
}

/// What CLEARSPU does, for a program that follows another: it ends whatever still sounds.
pub(super) fn silence(os: &mut Os) {
    for core in Core::BOTH {
        core.set_voices(os, Register::KEY_OFF, ALL_VOICES);
        core.write_all(os, Register::MASTER_VOLUME, &[0; 4]);
        core.write(os, Register::STREAMING, 0);
    }
}
