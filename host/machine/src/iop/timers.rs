//! The IOP's six timers, or root counters. None ticks: each works out its count when it is looked at.

use bitfield_struct::bitfield;
use clock::EE_CLOCK;
use iop::CYCLE;

use super::saved;

// Offsets among a timer's registers.
const COUNT: u32 = 0x0;
const MODE: u32 = 0x4;
const TARGET: u32 = 0x8;

const PIXEL_CLOCK: u64 = 13_500_000;

/// EE cycles in a line of NTSC video.
const NTSC_SCANLINE: u64 = 18_743;

#[bitfield(u16)]
struct Mode {
    gated: bool,
    #[bits(2)]
    gate: u8,
    reset_at_target: bool,
    interrupt_at_target: bool,
    interrupt_at_overflow: bool,
    repeat: bool,
    toggle: bool,
    /// Counts pixels (timer 0) or lines (timers 1 and 3).
    external: bool,
    /// Timer 2's prescaler.
    divide_by_8: bool,
    /// Cleared by an interrupt that does not repeat.
    armed: bool,
    reached_target: bool,
    overflowed: bool,
    /// The prescaler of timers 4 and 5.
    #[bits(2)]
    prescaler: usize,
    __: bool,
}

// What the gate does at the vertical blank.
const PAUSE_DURING: u8 = 0;
const RESET_AT: u8 = 1;
const COUNT_DURING: u8 = 2;
const START_AT: u8 = 3;

/// So many ticks in so many EE cycles.
#[derive(Clone, Copy)]
struct Rate {
    ticks: u64,
    cycles: u64,
}

impl Rate {
    fn ticks_by(self, time: u64) -> u64 {
        (u128::from(time) * u128::from(self.ticks) / u128::from(self.cycles)) as u64
    }

    fn time_of(self, tick: u64) -> u64 {
        (u128::from(tick) * u128::from(self.cycles)).div_ceil(self.ticks.into()) as u64
    }
}

/// One timer.
pub struct Timer {
    index: usize,
    mode: Mode,
    target: u64,
    /// The count at the time `counted_at`.
    count: u64,
    counted_at: u64,
    scanline_period: u64,
    in_vblank: bool,
}

impl Timer {
    /// Timer `index`, at power-on.
    pub fn new(index: usize) -> Self {
        let mode = Mode::new();
        Self {
            index,
            mode,
            target: 0,
            count: 0,
            counted_at: 0,
            scanline_period: NTSC_SCANLINE,
            in_vblank: false,
        }
    }

    /// Which timer `address` belongs to.
    pub fn index_at(address: u32) -> usize {
        (address as usize >> 4 & 3) + if address & 0x400 == 0 { 0 } else { 3 }
    }

    /// One more than the largest count.
    fn range(&self) -> u64 {
        if self.index < 3 { 1 << 16 } else { 1 << 32 }
    }

    fn rate(&self) -> Rate {
        let every = |cycles| Rate { ticks: 1, cycles };
        match self.index {
            0 if self.mode.external() => Rate { ticks: PIXEL_CLOCK, cycles: EE_CLOCK },
            1 | 3 if self.mode.external() => every(self.scanline_period.max(1)),
            2 if self.mode.divide_by_8() => every(8 * CYCLE),
            4 | 5 => every([1, 8, 16, 256][self.mode.prescaler()] * CYCLE),
            _ => every(CYCLE),
        }
    }

    /// The gate's mode. Timer 0's gate, the horizontal blank, is not modelled and stays open.
    fn gate(&self) -> Option<u8> {
        (self.mode.gated() && matches!(self.index, 1 | 3)).then_some(self.mode.gate())
    }

    fn is_paused(&self) -> bool {
        match self.gate() {
            Some(PAUSE_DURING) => self.in_vblank,
            Some(COUNT_DURING) => !self.in_vblank,
            gate => gate == Some(START_AT),
        }
    }

    fn ticks_to_target(&self) -> u64 {
        (self.target + self.range() - self.count - 1) % self.range() + 1
    }

    /// Counts up to `now`, and says whether that interrupts.
    #[must_use]
    pub fn advance(&mut self, now: u64) -> bool {
        let (rate, range) = (self.rate(), self.range());
        let ticks = rate.ticks_by(now).saturating_sub(rate.ticks_by(self.counted_at));
        self.counted_at = self.counted_at.max(now);
        if self.is_paused() {
            return false;
        }
        let (to_target, to_overflow) = (self.ticks_to_target(), range - self.count);
        let reached_target = ticks >= to_target;
        let resets = reached_target && self.mode.reset_at_target() && self.target != 0;
        let overflowed = to_overflow <= if resets { to_target } else { ticks };
        self.count =
            if resets { (ticks - to_target) % self.target } else { (self.count + ticks) % range };
        let mode = &mut self.mode;
        mode.set_reached_target(mode.reached_target() || reached_target);
        mode.set_overflowed(mode.overflowed() || overflowed);
        let wanted = reached_target && mode.interrupt_at_target()
            || overflowed && mode.interrupt_at_overflow();
        let interrupts = wanted && mode.armed();
        if wanted && (!mode.repeat() || mode.toggle()) {
            mode.set_armed(mode.repeat() && !mode.armed());
        }
        interrupts
    }

    /// When it may next interrupt.
    pub fn next_event(&self) -> u64 {
        let at_target = self.mode.interrupt_at_target().then(|| self.ticks_to_target());
        let at_overflow = self.mode.interrupt_at_overflow().then(|| self.range() - self.count);
        let is_live = !self.is_paused() && (self.mode.armed() || self.mode.repeat());
        let ticks = at_target.into_iter().chain(at_overflow).min().filter(|_| is_live);
        ticks.map_or(u64::MAX, |ticks| {
            self.rate().time_of(self.rate().ticks_by(self.counted_at) + ticks)
        })
    }

    /// Reads a register of a timer that has been advanced.
    pub fn read(&mut self, address: u32) -> u32 {
        match address % 16 {
            COUNT => self.count as u32,
            MODE => {
                let cleared = self.mode.with_reached_target(false).with_overflowed(false);
                std::mem::replace(&mut self.mode, cleared).into_bits().into()
            }
            TARGET => self.target as u32,
            _ => 0,
        }
    }

    /// Writes a register of a timer that has been advanced.
    pub fn write(&mut self, address: u32, value: u32) {
        match address % 16 {
            COUNT => self.count = u64::from(value) % self.range(),
            MODE => {
                let mode = Mode::from_bits(value as u16).with_armed(true);
                (self.mode, self.count) =
                    (mode.with_reached_target(false).with_overflowed(false), 0);
            }
            TARGET => {
                self.target = u64::from(value) % self.range();
                self.mode.set_armed(self.mode.armed() || !self.mode.toggle());
            }
            _ => {}
        }
    }

    /// Takes an edge of the vertical blank, in a timer that has been advanced.
    pub fn vblank(&mut self, start: bool) {
        self.in_vblank = start;
        match self.gate().filter(|_| start) {
            Some(RESET_AT | COUNT_DURING) => self.count = 0,
            Some(START_AT) => self.mode.set_gated(false),
            _ => {}
        }
    }

    /// Keeps it from interrupting.
    pub fn stop(&mut self) {
        self.mode = Mode::new();
    }

    /// Sets the length of a line, in a timer that has been advanced.
    pub fn set_scanline_period(&mut self, cycles: u64) {
        self.scanline_period = cycles;
    }

    pub fn save(&self) -> saved::Timer {
        let Self { index: _, mode, target, count, counted_at, scanline_period, in_vblank } = *self;
        let (count, mode, target) = (count as u32, mode.into_bits(), target as u32);
        saved::Timer { count, mode, target, counted_at, scanline_period, in_vblank }
    }

    pub fn restore(&mut self, saved: saved::Timer) -> Result<(), state::Error> {
        let saved::Timer { count, mode, target, counted_at, scanline_period, in_vblank } = saved;
        let (count, mode, target) = (u64::from(count), Mode::from_bits(mode), u64::from(target));
        state::check(count.max(target) < self.range(), "count of an IOP timer")?;
        *self =
            Self { index: self.index, mode, target, count, counted_at, scanline_period, in_vblank };
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn timer(index: usize, mode: Mode, target: u32) -> Timer {
        let mut timer = Timer::new(index);
        timer.write(TARGET, target);
        timer.write(MODE, mode.into_bits().into());
        timer
    }

    #[test]
    fn a_repeating_timer_interrupts_once_a_period_without_drift() {
        let mode = Mode::new().with_reset_at_target(true).with_interrupt_at_target(true);
        let mut timer = timer(4, mode.with_repeat(true).with_prescaler(2), 100);
        let period = 100 * 16 * CYCLE;
        for turn in 1..4 {
            assert_eq!(timer.next_event(), turn * period);
            assert!(!timer.advance(turn * period - 1));
            assert!(timer.advance(turn * period + 3 * 16 * CYCLE));
            assert_eq!(timer.read(COUNT), 3);
        }
    }

    #[test]
    fn a_one_shot_timer_interrupts_once_and_reading_clears_its_flag() {
        let mut timer = timer(2, Mode::new().with_interrupt_at_overflow(true), 0);
        assert!(timer.advance(0x1_0000 * CYCLE));
        assert_eq!(
            [0; 2].map(|_| Mode::from_bits(timer.read(MODE) as u16).overflowed()),
            [true, false]
        );
        assert_eq!(timer.next_event(), u64::MAX);
        assert!(!timer.advance(0x2_0000 * CYCLE));
    }

    #[test]
    fn a_gated_timer_pauses_during_the_vertical_blank() {
        let mut timer = timer(3, Mode::new().with_gated(true), 0);
        for (time, start) in [(10, true), (50, false), (55, true)] {
            assert!(!timer.advance(time * CYCLE));
            timer.vblank(start);
        }
        assert_eq!(timer.read(COUNT), 15);
    }
}
