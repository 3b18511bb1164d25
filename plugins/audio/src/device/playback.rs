//! The queue's samples at the device's rate.

use super::queue::{MAX_CORRECTION, Receiver};
use plugin_api::Result;
use plugin_api::audio::{SAMPLE_RATE, StereoSample};
use rubato::{FastFixedOut, PolynomialDegree, Resampler};

/// Samples converted at a time. It is small, since it adds to the delay.
const CHUNK: usize = 64;

/// An endless supply of samples for a device.
///
/// Polynomial interpolation is used since it leaves samples untouched when the two rates agree.
pub struct Playback {
    receiver: Receiver,
    resampler: FastFixedOut<f32>,
    input: [Vec<f32>; 2],
    output: [[f32; CHUNK]; 2],
    /// How much of `output` has been played.
    played: usize,
}

impl Playback {
    /// Plays from `receiver` at `rate` samples a second.
    pub fn new(receiver: Receiver, rate: u32) -> Result<Self> {
        let (ratio, range) = (f64::from(rate) / f64::from(SAMPLE_RATE), 1.0 + 2.0 * MAX_CORRECTION);
        let resampler = FastFixedOut::new(ratio, range, PolynomialDegree::Septic, CHUNK, 2)?;
        let input = std::array::from_fn(|_| vec![0.0; resampler.input_frames_max()]);
        Ok(Self { receiver, resampler, input, output: [[0.0; CHUNK]; 2], played: CHUNK })
    }

    /// The next sample.
    pub fn next_sample(&mut self) -> StereoSample {
        if self.played == CHUNK {
            self.played = 0;
            if self.convert().is_err() {
                self.output = [[0.0; CHUNK]; 2];
            }
        }
        self.played += 1;
        self.output.each_ref().map(|side| side[self.played - 1].round() as i16)
    }

    fn convert(&mut self) -> Result<()> {
        // A correction leaves the resampler between two samples. A gap is the time to realign it.
        if self.receiver.is_filling() && self.input.iter().flatten().all(|&value| value == 0.0) {
            self.resampler.reset();
        }
        self.resampler.set_resample_ratio_relative(1.0 / self.receiver.speed(), false)?;
        let wanted = self.resampler.input_frames_next();
        let [left, right] = &mut self.input;
        left.resize(wanted, 0.0);
        right.resize(wanted, 0.0);
        self.receiver.receive(left, right);
        self.resampler.process_into_buffer(&self.input, &mut self.output, None)?;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::queue::{self, Sender};

    const TARGET: usize = 32 * 48;
    /// The tone's period is 480 samples, so no sample is further than this from the one before.
    const STEEPEST: u16 = 140;

    /// A console that sends a tone a frame at a time, and a device that plays it, on one clock.
    struct Session {
        sender: Sender,
        playback: Playback,
        rate: u32,
        sent: u32,
        heard: Vec<i16>,
        /// The queue's length just after each frame's samples came.
        peaks: Vec<usize>,
    }

    impl Session {
        fn new(rate: u32) -> Self {
            let (sender, receiver) = queue::new(TARGET);
            let playback = Playback::new(receiver, rate).unwrap();
            Self { sender, playback, rate, sent: 0, heard: Vec::new(), peaks: Vec::new() }
        }

        /// Passes `frames` fiftieths of a second, in each of which the console makes `samples`.
        fn run(&mut self, frames: usize, samples: u32) {
            for _ in 0..frames {
                let tone = (self.sent..self.sent + samples).map(|at| {
                    [((at % 480) as f32 / 480.0 * std::f32::consts::TAU).sin() * 9000.0; 2]
                });
                self.sender.send(&tone.map(|pair| pair.map(|v| v as i16)).collect::<Vec<_>>());
                self.sent += samples;
                self.peaks.push(self.sender.queued());
                self.heard.extend((0..self.rate / 50).map(|_| self.playback.next_sample()[0]));
            }
        }

        fn steepest(&self) -> u16 {
            self.heard.windows(2).map(|pair| pair[0].abs_diff(pair[1])).max().unwrap()
        }
    }

    #[test]
    fn clocks_that_disagree_cause_no_gap_and_no_growing_delay() {
        for (rate, samples) in [(48_000, 964), (48_000, 956), (44_100, 960)] {
            let mut session = Session::new(rate);
            session.run(600, samples);
            assert!(session.steepest() <= STEEPEST);
            let after_start = &session.heard[rate as usize / 10..];
            assert!(after_start.windows(2).all(|pair| pair != [0, 0]));
            assert!(session.peaks[600 - 50].abs_diff(session.peaks[599]) <= CHUNK + 8);
            // With the device's own 11 ms, the average delay is under 60 ms.
            assert!(session.peaks[599] - samples as usize / 2 < 48 * 48);
        }
    }

    #[test]
    fn pitch_is_kept_at_another_rate() {
        let mut session = Session::new(96_000);
        session.run(110, 960);
        let two_seconds = &session.heard[session.heard.len() - 192_000..];
        let cycles = two_seconds.windows(2).filter(|pair| pair[0] < 0 && pair[1] >= 0).count();
        assert!(cycles.abs_diff(200) <= 1);
    }

    #[test]
    fn pauses_and_fast_forward_neither_click_nor_add_delay() {
        let mut session = Session::new(48_000);
        for (frames, samples) in [(20, 0), (3, 0), (20, 5000), (40, 500)] {
            session.run(frames, samples);
            session.run(20, 960);
            assert!(*session.peaks.last().unwrap() <= 2 * TARGET);
        }
        assert!(session.steepest() < 1100);
    }

    #[test]
    fn samples_are_exact_again_after_a_pause() {
        let tail = |first_run: u32| {
            let mut session = Session::new(48_000);
            session.run(100, first_run);
            session.run(5, 0);
            session.sent = 0;
            session.run(6, 960);
            let mut period = session.heard.split_off(session.heard.len() - 480);
            period.sort_unstable();
            period
        };
        assert_eq!(tail(967), tail(0));
    }

    #[test]
    fn a_remainder_plays_only_once_no_more_is_coming() {
        let mut session = Session::new(48_000);
        session.run(1, 100);
        session.run(2, 0);
        assert_eq!(session.sender.queued(), 100);
        session.sender.play_out();
        session.playback.next_sample();
        assert!(session.sender.queued() < 100);
    }
}
