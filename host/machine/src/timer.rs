//! One of the EE's four timers. It counts only when looked at, from the time that has passed.

use bitfield_struct::bitfield;
use serde::{Deserialize, Serialize};

use crate::video::Video;

const COUNT: u32 = 0x00;
const MODE: u32 = 0x10;
const COMPARE: u32 = 0x20;
const HOLD: u32 = 0x30;
const WRAP: u64 = 1 << 16;
const CLOCK_IS_HBLANK: u8 = 3;

#[bitfield(u16)]
#[derive(Serialize, Deserialize)]
struct Mode {
    /// The bus clock divided by 1, 16 or 256, or the horizontal blank.
    #[bits(2)]
    clock: u8,
    gated: bool,
    gate_is_vblank: bool,
    /// With neither reset chosen, the timer pauses during the blank.
    resets_at_blank_start: bool,
    resets_at_blank_end: bool,
    clears_at_compare: bool,
    counting: bool,
    interrupts_at_compare: bool,
    interrupts_at_overflow: bool,
    reached_compare: bool,
    overflowed: bool,
    #[bits(4)]
    __: u8,
}

/// The signals that can gate a timer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blank {
    Horizontal,
    Vertical,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Timer {
    mode: Mode,
    count: u16,
    compare: u16,
    hold: u16,
    /// The reading of the timer's clock when `count` was last brought up to date.
    ticks_seen: u64,
    /// Whether each kind of blank is in progress.
    in_blank: [bool; 2],
}

impl Timer {
    /// Counts up to cycle `now`; call it before anything else. Returns whether to interrupt.
    #[must_use]
    pub fn catch_up(&mut self, now: u64, video: &Video) -> bool {
        let elapsed = self.ticks_at(now, video).saturating_sub(self.ticks_seen);
        self.ticks_seen += elapsed;
        self.is_running() && self.advance(elapsed)
    }

    /// Reads the register at `offset` from the timer's base.
    pub fn read(&self, offset: u32) -> u32 {
        u32::from(match offset {
            COUNT => self.count,
            MODE => self.mode.into_bits(),
            COMPARE => self.compare,
            HOLD => self.hold,
            _ => 0,
        })
    }

    /// Whether the register at `offset` changes only at an event.
    pub fn is_steady(offset: u32) -> bool {
        offset != COUNT
    }

    pub fn write(&mut self, offset: u32, value: u32, now: u64, video: &Video) {
        let value = value as u16;
        match offset {
            COUNT => self.count = value,
            MODE => {
                // Writing 1 to a flag clears it.
                let written = Mode::from_bits(value & 0xFFF);
                self.mode = written
                    .with_reached_compare(self.mode.reached_compare() && !written.reached_compare())
                    .with_overflowed(self.mode.overflowed() && !written.overflowed());
                self.ticks_seen = self.ticks_at(now, video);
            }
            COMPARE => self.compare = value,
            HOLD => self.hold = value,
            _ => {}
        }
    }

    /// Copies the count to HOLD, as the IOP's interrupt makes timers 0 and 1 do.
    pub fn hold(&mut self) {
        self.hold = self.count;
    }

    /// The blank that gates the timer. The horizontal one cannot both clock and gate it.
    pub fn gate(&self) -> Option<Blank> {
        match (self.mode.gated(), self.mode.gate_is_vblank()) {
            (true, true) => Some(Blank::Vertical),
            (true, false) if self.mode.clock() != CLOCK_IS_HBLANK => Some(Blank::Horizontal),
            _ => None,
        }
    }

    /// Tells the timer that a blank has started or ended.
    pub fn blank_edge(&mut self, blank: Blank, started: bool) {
        self.in_blank[blank as usize] = started;
        let resets = if started {
            self.mode.resets_at_blank_start()
        } else {
            self.mode.resets_at_blank_end()
        };
        if resets && self.gate() == Some(blank) {
            self.count = 0;
        }
    }

    /// The cycle of the next interrupt, if nothing changes before it.
    pub fn next_interrupt(&self, video: &Video) -> Option<u64> {
        let mode = self.mode;
        let compare = (mode.interrupts_at_compare() && !mode.reached_compare())
            .then(|| self.ticks_to_compare());
        let overflow = self
            .ticks_to_overflow()
            .filter(|_| mode.interrupts_at_overflow() && !mode.overflowed());
        let tick = self.ticks_seen
            + compare.into_iter().chain(overflow).min().filter(|_| self.is_running())?;
        Some(
            self.cycles_per_tick().map_or_else(|| video.time_of_line(tick), |cycles| tick * cycles),
        )
    }

    fn is_running(&self) -> bool {
        let pauses = !self.mode.resets_at_blank_start() && !self.mode.resets_at_blank_end();
        self.mode.counting()
            && !(pauses && self.gate().is_some_and(|blank| self.in_blank[blank as usize]))
    }

    fn cycles_per_tick(&self) -> Option<u64> {
        [2, 2 * 16, 2 * 256].get(usize::from(self.mode.clock())).copied()
    }

    fn ticks_at(&self, now: u64, video: &Video) -> u64 {
        self.cycles_per_tick().map_or_else(|| video.lines_at(now), |cycles| now / cycles)
    }

    fn ticks_to_compare(&self) -> u64 {
        u64::from(self.compare.wrapping_sub(self.count).wrapping_sub(1)) + 1
    }

    /// `None` if the compare value clears the count first.
    fn ticks_to_overflow(&self) -> Option<u64> {
        let ticks = WRAP - u64::from(self.count);
        (!self.mode.clears_at_compare() || ticks <= self.ticks_to_compare()).then_some(ticks)
    }

    /// An interrupt comes only when a flag goes from 0 to 1.
    fn advance(&mut self, ticks: u64) -> bool {
        let past_compare = ticks.checked_sub(self.ticks_to_compare());
        let overflows = self.ticks_to_overflow().is_some_and(|needed| ticks >= needed);
        self.count = match past_compare {
            Some(past) if self.mode.clears_at_compare() => {
                past.checked_rem(self.compare.into()).unwrap_or(past) as u16
            }
            _ => self.count.wrapping_add(ticks as u16),
        };
        let before = self.mode;
        self.mode.set_reached_compare(
            before.reached_compare() || past_compare.is_some() && before.interrupts_at_compare(),
        );
        self.mode
            .set_overflowed(before.overflowed() || overflows && before.interrupts_at_overflow());
        self.mode.into_bits() != before.into_bits()
    }
}

#[cfg(test)]
mod tests {
    use transfer::{Standard, VideoMode};

    use super::*;

    fn started(mode: Mode, compare: u32) -> (Timer, Video) {
        let video = Video::new(VideoMode { standard: Standard::Ntsc, interlaced: true });
        let mut timer = Timer::default();
        timer.write(COMPARE, compare, 0, &video);
        timer.write(MODE, mode.with_counting(true).into_bits().into(), 0, &video);
        (timer, video)
    }

    #[test]
    fn the_compare_interrupt_comes_once_until_its_flag_is_cleared() {
        let mode = Mode::new().with_interrupts_at_compare(true).with_clears_at_compare(true);
        let (mut timer, video) = started(mode, 100);
        assert_eq!(timer.next_interrupt(&video), Some(200));
        assert!(!timer.catch_up(199, &video));
        assert!(timer.catch_up(200, &video));
        assert!(!timer.catch_up(1014, &video));
        assert_eq!((timer.read(COUNT), timer.next_interrupt(&video)), (7, None));
        timer.write(MODE, timer.read(MODE), 1014, &video);
        assert_eq!(timer.next_interrupt(&video), Some(1200));
    }

    #[test]
    fn a_count_above_the_compare_value_overflows_before_it_is_cleared() {
        let mode = Mode::new()
            .with_clock(1)
            .with_interrupts_at_overflow(true)
            .with_clears_at_compare(true);
        let (mut timer, video) = started(mode, 100);
        assert_eq!(timer.next_interrupt(&video), None);
        timer.write(COUNT, 0xFFFE, 0, &video);
        assert_eq!(timer.next_interrupt(&video), Some(64));
        assert!(timer.catch_up(32 * 105, &video));
        assert_eq!(timer.read(COUNT), 3);
    }

    #[test]
    fn a_gate_pauses_or_resets_the_count() {
        let gated = Mode::new().with_gated(true).with_gate_is_vblank(true);
        for (mode, expected) in [
            (gated, 20),
            (gated.with_resets_at_blank_start(true), 20),
            (gated.with_resets_at_blank_end(true), 10),
        ] {
            let (mut timer, video) = started(mode, 0);
            for (now, started) in [(20, true), (40, false)] {
                assert!(!timer.catch_up(now, &video));
                timer.blank_edge(Blank::Vertical, started);
            }
            assert!(!timer.catch_up(60, &video));
            assert_eq!(timer.read(COUNT), expected);
        }
    }
}
