//! Levels that move by themselves: a voice's ADSR envelope, and volume sweeps.

use crate::registers::{VoiceControls, Volume};

/// The counter's value at which a step is due.
const STEP_DUE: u32 = 0x8000;
/// Above this level, an exponential rise slows to a quarter.
const KNEE: i32 = 0x6000;
/// The rate at which a level stands still.
const FROZEN: u8 = 0x7F;

/// The rule by which a level moves.
#[derive(Clone, Copy)]
struct Slope {
    /// A shift in the upper five bits and a step in the lower two. Higher is slower.
    rate: u8,
    exponential: bool,
    decreasing: bool,
    inverted: bool,
}

impl Slope {
    /// Runs for one sample.
    #[inline]
    fn advance(self, level: &mut i16, counter: &mut u16) {
        if self.rate == FROZEN {
            return;
        }
        let (shift, current) = (u32::from(self.rate >> 2), i32::from(*level));
        let size = 7 - i32::from(self.rate & 3);
        let mut step = if self.decreasing != self.inverted { !size } else { size };
        step <<= 11u32.saturating_sub(shift);
        let mut pace = STEP_DUE >> shift.saturating_sub(11);
        if self.exponential && self.decreasing {
            step = (step * current) >> 15;
        } else if self.exponential && current > KNEE {
            let from_step = 11u32.saturating_sub(shift).min(2);
            step >>= from_step;
            pace >>= 2 - from_step;
        }
        let progress = u32::from(*counter) + pace.max(1);
        if progress < STEP_DUE {
            *counter = progress as u16;
            return;
        }
        *counter = 0;
        let (lowest, highest) = match (self.decreasing, self.inverted) {
            (false, _) => (i16::MIN, i16::MAX),
            (true, false) => (0, i16::MAX),
            (true, true) => (i16::MIN, 0),
        };
        *level = (current + step).clamp(lowest.into(), highest.into()) as i16;
    }
}

/// Moves `level` by one sample of `volume`'s sweep.
#[inline]
pub fn sweep(volume: Volume, level: &mut i16, counter: &mut u16) {
    let (exponential, decreasing) = (volume.exponential(), volume.decreasing());
    let inverted = volume.inverted() && !(exponential && decreasing);
    Slope { rate: volume.rate(), exponential, decreasing, inverted }.advance(level, counter);
}

/// A stage of the envelope, numbered as the saved state numbers it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Phase {
    Off,
    Attack,
    Decay,
    Sustain,
    Release,
}

impl Phase {
    /// The phase with this number. Unknown numbers are `Off`.
    pub fn from_number(number: u16) -> Self {
        let phases = [Self::Off, Self::Attack, Self::Decay, Self::Sustain, Self::Release];
        phases.get(usize::from(number)).copied().unwrap_or(Self::Off)
    }

    /// Moves the envelope in `controls` by one sample, and returns the phase that follows.
    #[inline]
    pub fn advance(self, controls: &mut VoiceControls, counter: &mut u16) -> Self {
        let (early, late) = (controls.adsr1, controls.adsr2);
        let (rate, exponential, decreasing) = match self {
            Self::Off => return self,
            Self::Attack => (early.attack_rate(), early.attack_exponential(), false),
            Self::Decay => (early.decay_shift() << 2, true, true),
            Self::Sustain => {
                (late.sustain_rate(), late.sustain_exponential(), late.sustain_decreasing())
            }
            Self::Release => {
                let rate = late.release_shift() << 2;
                (if rate | 3 == FROZEN { FROZEN } else { rate }, late.release_exponential(), true)
            }
        };
        let level = &mut controls.envx;
        Slope { rate, exponential, decreasing, inverted: false }.advance(level, counter);
        let sustain_level = (i32::from(early.sustain_level()) + 1) * 0x800;
        match self {
            Self::Attack if *level == i16::MAX => Self::Decay,
            Self::Decay if i32::from(*level) <= sustain_level => Self::Sustain,
            Self::Release if *level == 0 => Self::Off,
            _ => self,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn swept(volume: u16, mut level: i16, samples: usize) -> i16 {
        let mut counter = 0;
        (0..samples).for_each(|_| sweep(Volume::from_bits(volume), &mut level, &mut counter));
        level
    }

    #[test]
    fn fast_rates_scale_the_step_and_slow_rates_space_it_out() {
        assert_eq!(swept(0x8000 | 9 << 2, 0, 10), 280);
        assert_eq!(swept(0x8000 | 13 << 2 | 3, 0, 43), 40);
        assert_eq!(swept(0xA000 | 11 << 2, 100, 10), 20);
    }

    #[test]
    fn exponential_rise_slows_to_a_quarter_above_the_knee() {
        assert_eq!(swept(0xC000 | 8 << 2, 0x6001, 8), 0x6001 + 8 * 14);
        assert_eq!(swept(0xC000 | 10 << 2, 0x6001, 8), 0x6001 + 4 * 7);
        assert_eq!(swept(0xC000 | 11 << 2, 0x6001, 8), 0x6001 + 2 * 7);
    }

    #[test]
    fn sweeps_stop_at_their_limits() {
        assert_eq!(swept(0x8000, 0, 9), i16::MAX);
        assert_eq!(swept(0x9000, 0, 9), i16::MIN);
        assert_eq!(swept(0xE000, 0x7000, 40), 0);
        assert_eq!(swept(0xB000, -0x7000, 9), 0);
    }

    #[test]
    fn slowest_rate_never_steps() {
        assert_eq!(swept(0x807F, 5, 70_000), 5);
    }
}
