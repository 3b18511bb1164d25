//! Holds each picture until its turn, so that frames of uneven cost are shown evenly.
//!
//! A picture is shown a period after the one before, or at once if that time has passed. So a
//! costly frame moves the whole schedule later, and the next as costly is on time. The schedule
//! creeps back by a hundredth of a period each frame, which keeps the delay no longer than needed.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use config::Deinterlace;
use parking_lot::Mutex;
use session::{Frame, FrameSink};

use super::Picture;
use super::deinterlace::Deinterlacer;

const DRIFT_PER_FRAME: f64 = 0.01;
/// The window skips those that it is too slow for.
const MAX_WAITING: usize = 3;

/// Shared by the GS thread, which fills it, and the window.
#[derive(Clone, Default)]
pub struct Queue(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    waiting: VecDeque<(Instant, Picture)>,
    spare: Vec<Picture>,
    last_turn: Option<Instant>,
    period: Duration,
    method: Deinterlace,
}

impl Queue {
    /// Takes the renderer's frames. `wake` is called when one comes to an empty queue.
    pub fn sink(&self, wake: impl Fn() + Send + 'static) -> FrameSink {
        let (queue, mut deinterlacer) = (self.clone(), Deinterlacer::default());
        Box::new(move |frame: &Frame| {
            let (mut picture, method) = {
                let mut state = queue.0.lock();
                (state.spare.pop().unwrap_or_default(), state.method)
            };
            deinterlacer.convert(frame, method, &mut picture);
            if queue.push(picture, Instant::now()) == 1 {
                wake();
            }
        })
    }

    /// The time between two pictures at the present speed. Zero shows each as it comes.
    pub fn set_period(&self, period: Duration) {
        self.0.lock().period = period;
    }

    pub fn set_deinterlacer(&self, method: Deinterlace) {
        self.0.lock().method = method;
    }

    pub fn next_turn(&self) -> Option<Instant> {
        self.0.lock().waiting.front().map(|&(turn, _)| turn)
    }

    /// Swaps `shown` for the newest picture whose turn has come, and says whether there was one.
    pub fn take(&self, now: Instant, shown: &mut Picture) -> bool {
        let mut state = self.0.lock();
        let waited = state.waiting.len();
        while let Some((_, picture)) = state.waiting.pop_front_if(|(turn, _)| *turn <= now) {
            state.spare.push(std::mem::replace(shown, picture));
        }
        state.waiting.len() < waited
    }

    /// Returns how many pictures now wait.
    fn push(&self, picture: Picture, now: Instant) -> usize {
        let mut state = self.0.lock();
        let period = state.period;
        let even = state.last_turn.map_or(now, |last| last + period.mul_f64(1.0 - DRIFT_PER_FRAME));
        let turn = even.clamp(now, now + period);
        state.last_turn = Some(turn);
        state.waiting.push_back((turn, picture));
        if state.waiting.len() > MAX_WAITING {
            let skipped = state.waiting.pop_front().map(|(_, picture)| picture);
            state.spare.extend(skipped);
        }
        state.waiting.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For frames that start on time and take these many milliseconds: the time between two
    /// pictures, and how long each waited.
    fn show(period: Duration, costs: impl Iterator<Item = u64>) -> Vec<(Duration, Duration)> {
        let (queue, start) = (Queue::default(), Instant::now());
        queue.set_period(period);
        let mut last = start;
        let shown = (0..).zip(costs).map(|(frame, cost)| {
            let done = start + period * frame + Duration::from_millis(cost);
            queue.push(Picture::default(), done);
            let turn = queue.next_turn().unwrap();
            assert!(queue.take(turn, &mut Picture::default()));
            (turn - std::mem::replace(&mut last, turn), turn - done)
        });
        shown.collect()
    }

    #[test]
    fn light_and_heavy_frames_by_turns_are_shown_evenly() {
        for hertz in [50.0, 59.94] {
            let period = Duration::from_secs_f64(1.0 / hertz);
            for (interval, _) in &show(period, [2, 14, 3].into_iter().cycle().take(60))[2..] {
                assert!(interval.abs_diff(period) < period / 40, "{interval:?} at {hertz}");
            }
        }
    }

    #[test]
    fn the_delay_that_one_slow_frame_brings_wears_off() {
        let shown = show(Duration::from_millis(20), [15].into_iter().chain([2; 70]));
        assert!(shown[1].1 > Duration::from_millis(12));
        assert_eq!(shown[70].1, Duration::ZERO);
    }
}
