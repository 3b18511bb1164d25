//! One of the EE's four timers. It counts only when looked at, from the time that has passed.

use bitfield_struct::bitfield;

use super::video_timing::VideoTiming;

/// How many the EE has.
pub const TIMERS: usize = 4;

/// Offsets from a timer's base.
const T_COUNT: u32 = 0x00;
const T_MODE: u32 = 0x10;
const T_COMP: u32 = 0x20;
const T_HOLD: u32 = 0x30;

const WRAP: u64 = 1 << 16;
const CLKS_HBLANK: u8 = 3;

/// GATM: the timer pauses during the blank, or is reset at one or both of its edges.
const GATM_PAUSE: u8 = 0;
const GATM_RESET_AT_START: u8 = 1;
const GATM_RESET_AT_END: u8 = 2;

/// Tn_MODE.
#[bitfield(u16)]
pub struct Mode {
    /// The clock: the bus clock divided by 1, 16 or 256, or the horizontal blank.
    #[bits(2)]
    clks: u8,
    /// A blank gates the timer.
    gate: bool,
    /// That blank is the vertical one.
    gats: bool,
    /// What the gate does.
    #[bits(2)]
    gatm: u8,
    /// Zero return: the count is cleared as it reaches COMP.
    zret: bool,
    /// Count up enable.
    cue: bool,
    /// The compare interrupt is enabled.
    cmpe: bool,
    /// The overflow interrupt is enabled.
    ovfe: bool,
    /// Equal flag: the compare interrupt has come.
    equf: bool,
    /// Overflow flag.
    ovff: bool,
    #[bits(4)]
    __: u8,
}

/// The signals that can gate a timer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blank {
    Horizontal,
    Vertical,
}

#[derive(Debug, Default)]
pub struct Timer {
    pub(super) mode: Mode,
    pub(super) count: u16,
    pub(super) comp: u16,
    pub(super) hold: u16,
    /// The reading of the timer's clock when `count` was last brought up to date.
    pub(super) ticks_seen: u64,
    /// Whether each kind of blank is in progress.
    pub(super) in_blank: [bool; 2],
}

impl Timer {
    /// Counts up to cycle `now`; call it before anything else. Returns whether to interrupt.
    #[must_use]
    pub fn catch_up(&mut self, now: u64, video: &VideoTiming) -> bool {
        let elapsed = self.ticks_at(now, video).saturating_sub(self.ticks_seen);
        self.ticks_seen += elapsed;
        self.is_running() && self.advance(elapsed)
    }

    /// Reads the register at `offset` from the timer's base.
    pub fn read(&self, offset: u32) -> u32 {
        u32::from(match offset {
            T_COUNT => self.count,
            T_MODE => self.mode.into_bits(),
            T_COMP => self.comp,
            T_HOLD => self.hold,
            _ => 0,
        })
    }

    /// Whether the register at `offset` changes only at an event.
    pub fn is_steady(offset: u32) -> bool {
        offset != T_COUNT
    }

    pub fn write(&mut self, offset: u32, value: u32, now: u64, video: &VideoTiming) {
        let value = value as u16;
        match offset {
            T_COUNT => self.count = value,
            T_MODE => {
                // Writing 1 to a flag clears it.
                let written = Mode::from_bits(value & 0xFFF);
                self.mode = written
                    .with_equf(self.mode.equf() && !written.equf())
                    .with_ovff(self.mode.ovff() && !written.ovff());
                self.ticks_seen = self.ticks_at(now, video);
            }
            T_COMP => self.comp = value,
            T_HOLD => self.hold = value,
            _ => {}
        }
    }

    /// Copies the count to HOLD, as the SBUS interrupt makes timers 0 and 1 do.
    pub fn hold(&mut self) {
        self.hold = self.count;
    }

    /// The blank that gates the timer. The horizontal one cannot both clock and gate it.
    pub fn gate(&self) -> Option<Blank> {
        match (self.mode.gate(), self.mode.gats()) {
            (true, true) => Some(Blank::Vertical),
            (true, false) if self.mode.clks() != CLKS_HBLANK => Some(Blank::Horizontal),
            _ => None,
        }
    }

    /// Tells the timer that a blank has started or ended.
    pub fn blank_edge(&mut self, blank: Blank, started: bool) {
        self.in_blank[blank as usize] = started;
        let edge = if started { GATM_RESET_AT_START } else { GATM_RESET_AT_END };
        if self.mode.gatm() & edge != 0 && self.gate() == Some(blank) {
            self.count = 0;
        }
    }

    /// The cycle of the next interrupt, if nothing changes before it.
    pub fn next_interrupt(&self, video: &VideoTiming) -> Option<u64> {
        let mode = self.mode;
        let compare = (mode.cmpe() && !mode.equf()).then(|| self.ticks_to_compare());
        let overflow = self.ticks_to_overflow().filter(|_| mode.ovfe() && !mode.ovff());
        let tick = self.ticks_seen
            + compare.into_iter().chain(overflow).min().filter(|_| self.is_running())?;
        Some(
            self.cycles_per_tick().map_or_else(|| video.time_of_line(tick), |cycles| tick * cycles),
        )
    }

    fn is_running(&self) -> bool {
        let pauses = self.mode.gatm() == GATM_PAUSE;
        self.mode.cue()
            && !(pauses && self.gate().is_some_and(|blank| self.in_blank[blank as usize]))
    }

    fn cycles_per_tick(&self) -> Option<u64> {
        [2, 2 * 16, 2 * 256].get(usize::from(self.mode.clks())).copied()
    }

    /// The reading of the timer's clock at cycle `now`.
    pub(super) fn ticks_at(&self, now: u64, video: &VideoTiming) -> u64 {
        self.cycles_per_tick().map_or_else(|| video.lines_at(now), |cycles| now / cycles)
    }

    fn ticks_to_compare(&self) -> u64 {
        u64::from(self.comp.wrapping_sub(self.count).wrapping_sub(1)) + 1
    }

    /// `None` if ZRET clears the count first.
    fn ticks_to_overflow(&self) -> Option<u64> {
        let ticks = WRAP - u64::from(self.count);
        (!self.mode.zret() || ticks <= self.ticks_to_compare()).then_some(ticks)
    }

    /// An interrupt comes only when a flag goes from 0 to 1.
    fn advance(&mut self, ticks: u64) -> bool {
        let past_compare = ticks.checked_sub(self.ticks_to_compare());
        let overflows = self.ticks_to_overflow().is_some_and(|needed| ticks >= needed);
        self.count = match past_compare {
            Some(past) if self.mode.zret() => {
                past.checked_rem(self.comp.into()).unwrap_or(past) as u16
            }
            _ => self.count.wrapping_add(ticks as u16),
        };
        let before = self.mode;
        self.mode.set_equf(before.equf() || past_compare.is_some() && before.cmpe());
        self.mode.set_ovff(before.ovff() || overflows && before.ovfe());
        self.mode.into_bits() != before.into_bits()
    }
}

#[cfg(test)]
mod tests {
    use transfer::{Standard, VideoMode};

    use super::*;

    fn started(mode: Mode, compare: u32) -> (Timer, VideoTiming) {
        let video = VideoTiming::new(VideoMode { standard: Standard::Ntsc, interlaced: true });
        let mut timer = Timer::default();
        timer.write(T_COMP, compare, 0, &video);
        timer.write(T_MODE, mode.with_cue(true).into_bits().into(), 0, &video);
        (timer, video)
    }

    #[test]
    fn the_compare_interrupt_comes_once_until_its_flag_is_cleared() {
        let mode = Mode::new().with_cmpe(true).with_zret(true);
        let (mut timer, video) = started(mode, 100);
        assert_eq!(timer.next_interrupt(&video), Some(200));
        assert!(!timer.catch_up(199, &video));
        assert!(timer.catch_up(200, &video));
        assert!(!timer.catch_up(1014, &video));
        assert_eq!((timer.read(T_COUNT), timer.next_interrupt(&video)), (7, None));
        timer.write(T_MODE, timer.read(T_MODE), 1014, &video);
        assert_eq!(timer.next_interrupt(&video), Some(1200));
    }

    #[test]
    fn a_count_above_the_compare_value_overflows_before_it_is_cleared() {
        let mode = Mode::new().with_clks(1).with_ovfe(true).with_zret(true);
        let (mut timer, video) = started(mode, 100);
        assert_eq!(timer.next_interrupt(&video), None);
        timer.write(T_COUNT, 0xFFFE, 0, &video);
        assert_eq!(timer.next_interrupt(&video), Some(64));
        assert!(timer.catch_up(32 * 105, &video));
        assert_eq!(timer.read(T_COUNT), 3);
    }

    #[test]
    fn a_gate_pauses_or_resets_the_count() {
        let gated = Mode::new().with_gate(true).with_gats(true);
        for (mode, expected) in [
            (gated, 20),
            (gated.with_gatm(GATM_RESET_AT_START), 20),
            (gated.with_gatm(GATM_RESET_AT_END), 10),
        ] {
            let (mut timer, video) = started(mode, 0);
            for (now, started) in [(20, true), (40, false)] {
                assert!(!timer.catch_up(now, &video));
                timer.blank_edge(Blank::Vertical, started);
            }
            assert!(!timer.catch_up(60, &video));
            assert_eq!(timer.read(T_COUNT), expected);
        }
    }
}
