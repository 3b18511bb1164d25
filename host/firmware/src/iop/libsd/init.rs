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

/// In the argument of `sceSdInit`: keep the reverb and the master volume.
const WARM_START: u32 = 1;

/// What every start writes to each voice, in runs of registers.
const VOICE_SETTINGS: [(Register, &[u16]); 3] =
    [(Register::VOLL, &[0, 0]), (Register::PITCH, &[0x3FFF]), (Register::ADSR1, &[0, 0])];
/// The same for core 0 and for core 1, whose external input is core 0's output.
const CORE_SETTINGS: [(Register, [&[u16]; 2]); 3] = [
    (Register::MMIX, [&[0x0FF0], &[0x0FFC]]),
    (Register::AVOLL, [&[0, 0], &[0x7FFF, 0x7FFF]]),
    (Register::BVOLL, [&[0, 0], &[0, 0]]),
];
/// The optical output, of which the chip has one.
const SPDIF_SETTINGS: [(Register, u16); 3] = [
    (Register::SPDIF_OUT, 0xC032),
    (Register::SPDIF_MODE, 0x0900),
    (Register::SPDIF_MEDIA, 0x0200),
];
/// The pairs of registers that only a cold start clears.
const CLEARED_WHEN_COLD: [Register; 4] =
    [Register::PMON, Register::NON, Register::MVOLL, Register::EVOLL];
/// Where a cold start has each core's reverb end.
const WORK_AREA_ENDS: [u32; 2] = [0x1D_FFFF, 0x1F_FFFF];

impl Libsd {
    /// `sceSdInit`. A voice goes to its start address only when keyed on, and ignores a key-off
    /// that follows at once, so parking the voices takes two waits.
    pub(super) fn init(&mut self, os: &mut Os, call: &Call) -> Reply {
        let (register, reply) = match call.step {
            KEYED_ON => (Register::KOFF, Reply::Delay { cycles: SETTLING_TIME, then: KEYED_OFF }),
            KEYED_OFF => (Register::ENDX, DONE),
            _ => {
                self.reset(os, call.args[0] & WARM_START != 0);
                (Register::KON, Reply::Delay { cycles: SETTLING_TIME, then: KEYED_ON })
            }
        };
        for core in Core::BOTH {
            core.set_voices(os, register, ALL_VOICES);
        }
        reply
    }

    /// `sceSdQuit`.
    pub(super) fn quit(&mut self, os: &mut Os) -> Reply {
        self.stop_transfers(os);
        for (irq, ..) in interrupts() {
            os.disable_interrupt(irq);
            os.release_interrupt_handler(irq);
        }
        DONE
    }

    fn reset(&mut self, os: &mut Os, warm: bool) {
        registers::enable_dma(os);
        self.stop_transfers(os);
        *self = Self { scratch: self.scratch, ..Self::default() };
        for (register, value) in SPDIF_SETTINGS {
            Core::FIRST.write(os, register, value);
        }
        for core in Core::BOTH {
            reset_core(os, core, warm);
        }
        Core::FIRST.upload(os, IDLE_LOOP_ADDRESS, IDLE_LOOP_BLOCK);
        for (irq, ordinal, argument) in interrupts() {
            os.set_interrupt_handler(irq, os.entry(LIBRARY, ordinal), argument);
            os.enable_interrupt(irq);
        }
    }

    fn stop_transfers(&mut self, os: &mut Os) {
        for core in Core::BOTH {
            self.channels[core.index()].stop(os, core);
        }
    }
}

/// The library's interrupts, each with the entry that handles it and that entry's argument.
fn interrupts() -> [(u32, u8, u32); 3] {
    let [first, second] =
        Core::BOTH.map(|core| (core.dma_irq(), TRANSFER_INTERRUPT, core.number()));
    [first, second, (IRQ_SPU2, SPU2_INTERRUPT, 0)]
}

fn reset_core(os: &mut Os, core: Core, warm: bool) {
    let attr = Attr::new()
        .with_enabled(true)
        .with_unmuted(true)
        .with_effect_enabled(warm)
        .with_external_input(core.number() == 1);
    core.change_attr(os, |_| attr);
    for (first, values) in CORE_SETTINGS {
        core.write_all(os, first, values[core.index()]);
    }
    for switch in 0..4 {
        core.set_voices(os, Register::VMIXL.plus(2 * switch), ALL_VOICES);
    }
    for voice in 0..VOICES {
        for (first, values) in VOICE_SETTINGS {
            core.write_all(os, first.of_voice(voice), values);
        }
        core.set_address(os, Register::SSA.of_voice(voice), IDLE_LOOP_ADDRESS);
    }
    if !warm {
        for first in CLEARED_WHEN_COLD {
            core.write_all(os, first, &[0, 0]);
        }
        core.set_address(os, Register::EEA, WORK_AREA_ENDS[core.index()]);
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
