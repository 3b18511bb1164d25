//! Between notes and a voice's pitch register. A note is a semitone, and a fine step 1/128 of one.

const FINE_STEPS: i32 = 128;
const OCTAVE: i32 = 12 * FINE_STEPS;
/// A sample plays at its own note when the pitch is 2 to this power.
const UNISON_LOG: i32 = 12;
const MAX_PITCH: u16 = 0x3FFF;

/// The ratio of an interval of less than an octave, in units of 1/0x8000.
fn ratio(steps: i32) -> u32 {
    let part = |steps: i32| ((f64::from(steps) / f64::from(OCTAVE)).exp2() * 32768.0) as u32;
    let fine = steps % FINE_STEPS;
    (part(steps - fine) * part(fine)) >> 15
}

/// `sceSdNote2Pitch`. The centre's fine steps say how flat the sample is, so they raise the pitch.
pub fn note2pitch(centre: u16, centre_fine: u16, note: u16, fine: i16) -> u16 {
    let semitones = i32::from(note) - i32::from(centre);
    let steps = semitones * FINE_STEPS + i32::from(centre_fine) + i32::from(fine);
    match 15 - UNISON_LOG - steps.div_euclid(OCTAVE) {
        ..=1 => MAX_PITCH,
        shift @ 2..=16 => {
            let rounded = (ratio(steps.rem_euclid(OCTAVE)) + (1 << (shift - 1))) >> shift;
            (rounded as u16).min(MAX_PITCH)
        }
        _ => 0,
    }
}

/// `sceSdPitch2Note`: the note in the high byte, and an even number of fine steps in the low.
pub fn pitch2note(centre: u16, centre_fine: u16, pitch: u16) -> u16 {
    let pitch = u32::from(pitch.clamp(1, MAX_PITCH));
    let log = pitch.ilog2() as i32;
    let within = (0..OCTAVE).rfind(|&steps| ratio(steps) <= pitch << (15 - log)).unwrap_or(0);
    let centre = i32::from(centre) * FINE_STEPS + i32::from(centre_fine);
    let steps = centre + (log - UNISON_LOG) * OCTAVE + within + 1;
    (steps.div_euclid(FINE_STEPS) << 8 | steps.rem_euclid(FINE_STEPS) & !1) as u16
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notes_follow_equal_temperament_around_the_centre() {
        let pitches = [48, 59, 60, 67, 72].map(|note| note2pitch(60, 0, note, 0));
        assert_eq!(pitches, [0x800, 3866, 0x1000, 6137, 0x2000]);
        assert_eq!(note2pitch(60, 64, 61, -192), 0x1000);
    }

    #[test]
    fn notes_out_of_range_give_the_nearest_pitch() {
        assert_eq!(
            [note2pitch(0, 0, u16::MAX, 0), note2pitch(u16::MAX, 0, 0, i16::MIN)],
            [0x3FFF, 0]
        );
    }

    #[test]
    fn a_pitch_leads_back_to_its_note() {
        for note in 48..84 {
            assert_eq!(pitch2note(60, 0, note2pitch(60, 0, note, 33)) >> 8, note);
        }
        assert_eq!(pitch2note(60, 0, 0x1000), 60 << 8);
    }
}
