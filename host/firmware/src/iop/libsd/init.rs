//! `sceSdInit` and `sceSdQuit`.

use super::presets::PRESETS;
use super::registers::{self, Attr, Core, IRQ_SPU2, Register, VOICES};
use super::{DONE, LIBRARY, Libsd, SPU2_INTERRUPT, TRANSFER_INTERRUPT, effect};
use crate::iop::module::{Call, Os, Reply};

const ALL_VOICES: u32 = (1 << VOICES) - 1;
/// Voices never stop reading, so idle ones play a looping block here, where they can reach no
/// interrupt address. Programs put their own samples from 0x5010.
const IDLE_LOOP_ADDRESS: u32 = 0x5000;
const IDLE_LOOP_BLOCK: [u16; 8] = [0x0707; 8];
/// Four samples, in EE cycles: long enough for a voice to start, or to release at full speed.
const SETTLING_TIME: u64 = 4 * 6144;

// The steps of `sceSdInit` after its first.
const KEYED_ON: u32 = 1;
const KEYED_OFF: u32 = 2;

impl Libsd {
    /// `sceSdInit`. A hot start keeps the master volumes and the reverb.
    pub(super) fn init(&mut self, os: &mut Os, call: &Call) -> Reply {
        let set_all = |os: &mut Os, register| {
            Core::BOTH.into_iter().for_each(|core| core.set_voices(os, register, ALL_VOICES));
        };
        match call.step {
            KEYED_ON => {
                set_all(os, Register::KOFF);
                Reply::Delay { cycles: SETTLING_TIME, then: KEYED_OFF }
            }
            KEYED_OFF => {
                set_all(os, Register::ENDX);
                DONE
            }
            _ => {
                self.reset(os, call.args[0] & 1 != 0);
                set_all(os, Register::KON);
                Reply::Delay { cycles: SETTLING_TIME, then: KEYED_ON }
            }
        }
    }

    /// `sceSdQuit`.
    pub(super) fn quit(&mut self, os: &mut Os) -> Reply {
        for core in Core::BOTH {
            self.channels[core.index()].stop(os, core);
        }
        for irq in [Core::FIRST.dma_irq(), Core::SECOND.dma_irq(), IRQ_SPU2] {
            os.disable_interrupt(irq);
            os.release_interrupt_handler(irq);
        }
        DONE
    }

    fn reset(&mut self, os: &mut Os, hot: bool) {
        self.quit(os);
        *self = Self { scratch: self.scratch, ..Self::default() };
        registers::enable_dma(os);
        Core::FIRST.write(os, Register::SPDIF_OUT, 0xC032);
        Core::FIRST.write(os, Register::SPDIF_MODE, 0x0900);
        Core::FIRST.write(os, Register::SPDIF_MEDIA, 0x0200);
        for core in Core::BOTH {
            reset_core(os, core, hot);
            install_handler(os, core.dma_irq(), TRANSFER_INTERRUPT, core.number());
        }
        install_handler(os, IRQ_SPU2, SPU2_INTERRUPT, 0);
        Core::FIRST.upload(os, IDLE_LOOP_ADDRESS, IDLE_LOOP_BLOCK);
    }
}

fn install_handler(os: &mut Os, irq: u32, ordinal: u8, argument: u32) {
    os.set_interrupt_handler(irq, os.entry(LIBRARY, ordinal), argument);
    os.enable_interrupt(irq);
}

fn reset_core(os: &mut Os, core: Core, hot: bool) {
    // Core 1 also hears core 0, on its external input.
    let chained = core.index() == 1;
    let (mmix, external_volume) = if chained { (0xFFC, 0x7FFF) } else { (0xFF0, 0) };
    let attr = Attr::new().with_enabled(true).with_unmuted(true);
    core.change_attr(os, |_| attr.with_external_input(chained).with_effect_enabled(hot));
    core.write(os, Register::MMIX, mmix);
    core.write_all(os, Register::AVOLL, &[external_volume; 2]);
    core.write_all(os, Register::BVOLL, &[0; 2]);
    for mix in 0..4 {
        core.set_voices(os, Register::VMIXL.plus(2 * mix), ALL_VOICES);
    }
    for voice in 0..VOICES {
        core.write_all(os, Register::VOLL.of_voice(voice), &[0; 2]);
        core.write(os, Register::PITCH.of_voice(voice), 0x3FFF);
        core.write_all(os, Register::ADSR1.of_voice(voice), &[0; 2]);
        core.set_address(os, Register::SSA.of_voice(voice), IDLE_LOOP_ADDRESS);
    }
    if !hot {
        core.set_voices(os, Register::PMON, 0);
        core.set_voices(os, Register::NON, 0);
        core.write_all(os, Register::MVOLL, &[0; 2]);
        core.write_all(os, Register::EVOLL, &[0; 2]);
        core.set_address(os, Register::EEA, [0x1D_FFFF, 0x1F_FFFF][core.index()]);
        let start = effect::work_area_start(os, core, &PRESETS[0]);
        core.set_address(os, Register::ESA, start);
    }
}

/// What CLEARSPU does, for a program that follows another: it ends whatever still sounds.
pub(super) fn silence(os: &mut Os) {
    for core in Core::BOTH {
        core.set_voices(os, Register::KOFF, ALL_VOICES);
        core.write_all(os, Register::MVOLL, &[0; 4]);
        core.write(os, Register::ADMAS, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_keep_the_numbers_that_save_states_hold() {
        assert_eq!([KEYED_ON, KEYED_OFF], [1, 2]);
    }
}
