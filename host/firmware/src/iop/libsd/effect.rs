//! The reverb's modes and its work area.

use super::presets::{PRESETS, Preset};
use super::registers::{Core, DMA_BLOCK, Register};
use super::{CHANNEL_BUSY, DONE, INVALID_ARGUMENT, Libsd, saved};
use crate::iop::module::{Os, Reply};
use state::check;

const SD_EFFECT_MODE_ECHO: u32 = 7;
const SD_EFFECT_MODE_DELAY: u32 = 8;
/// Added to a mode: also clear its work area.
const SD_EFFECT_MODE_CLEAR: u32 = 0x100;
/// The highest delay or feedback.
const MAX_LEVEL: u32 = 127;
/// Bytes in a preset's unit of length.
const UNIT: u32 = 8;

const LEFT: usize = 0;
const RIGHT: usize = 1;
/// The taps that an echo's delay moves: the pair, the side, the length that each step of delay
/// adds, and the length at a delay of 0.
const ECHO_TAPS: [(usize, usize, u16, u16); 6] = [
    (0, LEFT, 64, 61),  // mLSAME
    (0, RIGHT, 32, 29), // mRSAME
    (1, LEFT, 32, 41),  // mLCOMB1
    (3, LEFT, 32, 41),  // dLSAME
    (8, LEFT, 32, 40),  // mLAPF1
    (8, RIGHT, 32, 36), // mRAPF1
];
/// vWALL's place among a preset's gains, and what each step of feedback adds to it.
const WALL_GAIN: usize = 5;
const WALL_GAIN_STEP: u16 = 258;

/// One core's reverb, as `sceSdEffectAttr` describes it after the core's number.
#[derive(Clone, Copy, Default)]
pub struct Effect {
    mode: u32,
    depth: [u16; 2],
    delay: u32,
    feedback: u32,
}

impl Effect {
    /// `sceSdSetEffectAttr`.
    pub fn set_attr(&mut self, os: &mut Os, core: Core, address: u32) -> Reply {
        self.change_mode(os, core, Self::read(os, address))
    }

    /// `sceSdSetEffectMode`: the mode at its longest delay, with a depth of 0.
    pub fn set_mode(&mut self, os: &mut Os, core: Core, address: u32) -> Reply {
        let mode = Self::read(os, address).mode;
        let feedback =
            if mode & !SD_EFFECT_MODE_CLEAR == SD_EFFECT_MODE_ECHO { MAX_LEVEL } else { 0 };
        self.change_mode(os, core, Self { mode, depth: [0; 2], delay: MAX_LEVEL, feedback })
    }

    /// `sceSdSetEffectModeParams`: the depth, delay and feedback of the mode in force.
    pub fn set_mode_params(&mut self, os: &mut Os, core: Core, address: u32) -> Reply {
        let wanted = Self::read(os, address);
        if wanted.mode & !SD_EFFECT_MODE_CLEAR != self.mode {
            return INVALID_ARGUMENT.into();
        }
        self.apply(os, core, wanted);
        DONE
    }

    /// `sceSdGetEffectAttr`.
    pub fn get_attr(&self, os: &mut Os, core: Core, address: u32) -> Reply {
        let [left, right] = [0, 1].map(|side| core.read(os, Register::EVOLL.plus(side)));
        let depth = u32::from(left) | u32::from(right) << 16;
        let fields = [core.number(), self.mode, depth, self.delay, self.feedback];
        os.write_bytes(address, fields.map(u32::to_le_bytes).as_flattened());
        DONE
    }

    pub fn save(self) -> saved::EffectAttr {
        let Self { mode, depth, delay, feedback } = self;
        saved::EffectAttr { mode, depth, delay, feedback }
    }

    pub fn restore(saved: saved::EffectAttr) -> Result<Self, state::Error> {
        let saved::EffectAttr { mode, depth, delay, feedback } = saved;
        check((mode as usize) < PRESETS.len(), "effect mode in LIBSD")?;
        Ok(Self { mode, depth, delay, feedback })
    }

    fn read(os: &Os, address: u32) -> Self {
        let [mode, depth, delay, feedback] =
            [4, 8, 12, 16].map(|offset| os.read_u32(address.wrapping_add(offset)));
        Self { mode, depth: [depth as u16, (depth >> 16) as u16], delay, feedback }
    }

    fn change_mode(&mut self, os: &mut Os, core: Core, wanted: Self) -> Reply {
        let mode = wanted.mode & !SD_EFFECT_MODE_CLEAR;
        let Some(preset) = PRESETS.get(mode as usize) else { return INVALID_ARGUMENT.into() };
        if wanted.mode & SD_EFFECT_MODE_CLEAR != 0 {
            let larger = std::cmp::max_by_key(self.mode, mode, |&each| PRESETS[each as usize].size);
            let idle = Core::BOTH.into_iter().find(|channel| !channel.is_transferring(os));
            let Some(channel) = idle else { return CHANNEL_BUSY.into() };
            clear_effect_work_area(os, core, channel, larger);
        }
        self.apply(os, core, wanted);
        let start = work_area_start(os, core, preset);
        core.set_address(os, Register::ESA, start);
        DONE
    }

    /// Takes `wanted`, whose mode is a valid one, and writes all but the work area's start.
    fn apply(&mut self, os: &mut Os, core: Core, wanted: Self) {
        *self = Self {
            mode: wanted.mode & !SD_EFFECT_MODE_CLEAR,
            depth: wanted.depth,
            delay: 0,
            feedback: 0,
        };
        let mut preset = PRESETS[self.mode as usize];
        if matches!(self.mode, SD_EFFECT_MODE_ECHO | SD_EFFECT_MODE_DELAY) {
            (self.delay, self.feedback) =
                (wanted.delay.min(MAX_LEVEL), wanted.feedback.min(MAX_LEVEL));
            shape_echo(&mut preset, self.delay as u16, self.feedback as u16);
        }
        core.write_all(os, Register::EVOLL, &self.depth);
        core.write_all(os, Register::IIR_ALPHA, &preset.gains);
        let lengths = preset.all_pass_delays.iter().chain(preset.taps.as_flattened());
        for (index, &length) in (0..).zip(lengths) {
            core.set_address(os, Register::FB_SRC_A.plus(2 * index), u32::from(length) * UNIT);
        }
    }
}

/// Sets the length and the feedback of the echo and delay modes' one delay line for each side.
fn shape_echo(preset: &mut Preset, delay: u16, feedback: u16) {
    for (pair, side, step, shortest) in ECHO_TAPS {
        preset.taps[pair][side] = step * delay + shortest;
    }
    preset.gains[WALL_GAIN] = WALL_GAIN_STEP * feedback;
}

/// Where `preset`'s work area starts, given where the core's ends.
pub fn work_area_start(os: &mut Os, core: Core, preset: &Preset) -> u32 {
    core.address(os, Register::EEA).wrapping_sub(preset.size - 1)
}

/// `sceSdClearEffectWorkArea`.
pub fn clear_effect_work_area(os: &mut Os, core: Core, channel: Core, mode: u32) -> Reply {
    let Some(preset) = PRESETS.get(mode as usize) else { return INVALID_ARGUMENT.into() };
    if channel.is_transferring(os) {
        return CHANNEL_BUSY.into();
    }
    let start = work_area_start(os, core, preset);
    channel.upload(os, start, std::iter::repeat_n(0, preset.size as usize / 2));
    DONE
}

impl Libsd {
    /// `sceSdCleanEffectWorkArea`, which ends as a voice transfer does, with the channel's
    /// interrupt. So the last block goes by DMA.
    pub(super) fn clean_effect_work_area(
        &mut self,
        os: &mut Os,
        core: Core,
        channel: Core,
        mode: u32,
    ) -> Reply {
        if channel.is_dma_running(os) {
            return CHANNEL_BUSY.into();
        }
        let cleared = clear_effect_work_area(os, core, channel, mode);
        if matches!(cleared, Reply::Return(0)) && PRESETS[mode as usize].size >= DMA_BLOCK {
            let last_block = core.address(os, Register::EEA) - (DMA_BLOCK - 1);
            os.write_bytes(self.scratch, &[0; DMA_BLOCK as usize]);
            let state = &mut self.channels[channel.index()];
            state.start_voice_dma(os, channel, self.scratch, last_block, DMA_BLOCK, true);
        }
        cleared
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn delay_and_feedback_set_seven_registers() {
        for (delay, feedback, lengths, wall) in [
            (0, 127, [0x003D, 0x001D, 0x0029, 0x0029, 0x0028, 0x0024], 0x7FFE),
            (63, 64, [0x0FFD, 0x07FD, 0x0809, 0x0809, 0x0808, 0x0804], 0x4080),
            (127, 0, [0x1FFD, 0x0FFD, 0x1009, 0x1009, 0x1008, 0x1004], 0),
        ] {
            let mut shaped = PRESETS[SD_EFFECT_MODE_ECHO as usize];
            let Preset { mut taps, mut gains, .. } = shaped;
            [taps[0][0], taps[0][1], taps[1][0], taps[3][0], taps[8][0], taps[8][1]] = lengths;
            gains[5] = wall;
            shape_echo(&mut shaped, delay, feedback);
            assert_eq!((shaped.taps, shaped.gains), (taps, gains));
        }
    }
}
