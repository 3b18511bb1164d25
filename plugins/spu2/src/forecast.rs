//! How long the chip can be left alone, so that the host need not run it sample by sample.

use crate::chip::Chip;
use crate::memory::{RING, RINGS};
use crate::registers::VOICES;
use crate::voice::{MAX_STEP, Voice};

/// How far ahead the voices are followed while an interrupt address is watched.
const HORIZON: u32 = 32;

impl Chip<'_> {
    /// Samples that can run before the chip may interrupt or want more streamed input.
    pub fn quiet_samples(&self) -> u32 {
        let streaming = self.is_streaming(0) || self.is_streaming(1);
        let until_request = if streaming { self.samples_to_half() as u32 } else { u32::MAX };
        if self.watch.addresses().next().is_none() {
            return until_request;
        }
        let until_voice = if self.voices_near_watched_address() { 1 } else { HORIZON };
        let until_others = self.watch.addresses().map(|address| self.samples_until(address));
        until_others.fold(until_request.min(until_voice), u32::min)
    }

    /// Samples until the rings or a reverb may touch `address`.
    fn samples_until(&self, address: u32) -> u32 {
        let in_reverb = (0..2)
            .map(|core| self.registers.core(core))
            .any(|core| core.attr.reverb_enabled() && core.reverb.area().contains(&address));
        if in_reverb {
            1
        } else if RINGS.contains(&address) {
            address.wrapping_sub(*self.clock) % RING + 1
        } else {
            u32::MAX
        }
    }

    /// Whether a copy of any voice, run to the horizon, reaches a watched address.
    fn voices_near_watched_address(&self) -> bool {
        let mut watch = self.watch;
        for (number, mut state) in self.voices.iter().copied().enumerate() {
            let (core, index) = (self.registers.core(number / VOICES), number % VOICES);
            let (controls, addresses) =
                (&mut { core.voices[index] }, &mut { core.addresses[index] });
            let step = if core.pmon.contains(index) { MAX_STEP } else { controls.pitch.into() };
            let mut voice = Voice { controls, addresses, state: &mut state, ended: false };
            voice.skip(step.min(MAX_STEP) * HORIZON, self.memory, &mut watch);
        }
        watch.flags() != 0
    }
}
