//! Video timing: where the beam is, as a function of time.

use clock::EE_CLOCK;
use transfer::{Standard, VideoMode};

/// A half line is no whole number of cycles, so its length is kept with this many fraction bits.
pub(super) const FRACTION_BITS: u32 = 8;

/// The share of a line that the horizontal blank takes, as a divisor.
const HBLANK_DIVISOR: u64 = 6;

/// From the vertical blank to the sync. PCSX2 measures 3 to 4.5 lines, by the mode.
const FRONT_PORCH_HALF_LINES: u64 = 7;

/// The shape of a field. Interlaced fields end on half a line, so that is the unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct FieldShape {
    half_line_cycles: u64,
    pub(super) field_half_lines: u64,
    blank_half_lines: u64,
}

impl FieldShape {
    pub(super) fn of(mode: VideoMode) -> Self {
        // Line rates in millihertz.
        let (line_rate, field_half_lines, blank_half_lines) = match (mode.standard, mode.interlaced)
        {
            (Standard::Ntsc, true) => (15_734_266, 525, 45),
            (Standard::Ntsc, false) => (15_734_266, 526, 46),
            (Standard::Pal, true) => (15_625_000, 625, 49),
            (Standard::Pal, false) => (15_625_000, 628, 52),
            (Standard::Progressive, _) => (31_468_531, 1050, 90),
        };
        Self {
            half_line_cycles: (EE_CLOCK << FRACTION_BITS) * 500 / line_rate,
            field_half_lines,
            blank_half_lines,
        }
    }
}

/// The beam. A field is counted from the start of its vertical blank.
#[derive(Debug)]
pub struct VideoTiming {
    pub(super) shape: FieldShape,
    /// When this field started, with fraction bits.
    pub(super) field_time: u64,
    /// How many half lines came before it.
    pub(super) field_half_line: u64,
}

impl VideoTiming {
    pub fn new(mode: VideoMode) -> Self {
        Self { shape: FieldShape::of(mode), field_time: 0, field_half_line: 0 }
    }

    /// Moves on to the next field, in `mode`.
    pub fn start_field(&mut self, mode: VideoMode) {
        self.field_time += self.shape.field_half_lines * self.shape.half_line_cycles;
        self.field_half_line += self.shape.field_half_lines;
        self.shape = FieldShape::of(mode);
    }

    /// The cycle at which this field's vertical sync starts. A thread that the blank wakes, and that
    /// then waits for the sync, counts on the gap: ttc20-adresd-explorations starves without it.
    pub fn sync_start(&self) -> u64 {
        self.time_in_field(FRONT_PORCH_HALF_LINES)
    }

    /// The cycle at which this field's vertical blank ends.
    pub fn blank_end(&self) -> u64 {
        self.time_in_field(self.shape.blank_half_lines)
    }

    /// The cycle at which the next field starts.
    pub fn field_end(&self) -> u64 {
        self.time_in_field(self.shape.field_half_lines)
    }

    pub fn field_cycles(&self) -> u64 {
        (self.shape.field_half_lines * self.shape.half_line_cycles) >> FRACTION_BITS
    }

    pub fn line_cycles(&self) -> u64 {
        (2 * self.shape.half_line_cycles) >> FRACTION_BITS
    }

    pub fn hblank_cycles(&self) -> u64 {
        self.line_cycles() / HBLANK_DIVISOR
    }

    /// How many horizontal blanks have started by cycle `now`.
    pub fn lines_at(&self, now: u64) -> u64 {
        let into_field = (now << FRACTION_BITS).saturating_sub(self.field_time);
        (self.field_half_line + into_field / self.shape.half_line_cycles) / 2
    }

    /// The first cycle at which [`Self::lines_at`] gives `line`, if the mode stays as it is.
    pub fn time_of_line(&self, line: u64) -> u64 {
        self.time_in_field((line * 2).saturating_sub(self.field_half_line))
    }

    fn time_in_field(&self, half_lines: u64) -> u64 {
        (self.field_time + half_lines * self.shape.half_line_cycles).div_ceil(1 << FRACTION_BITS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn interlaced(standard: Standard) -> VideoMode {
        VideoMode { standard, interlaced: true }
    }

    #[test]
    fn fields_come_at_the_broadcast_rates() {
        for (standard, rate) in
            [(Standard::Ntsc, 59.94), (Standard::Pal, 50.0), (Standard::Progressive, 59.94)]
        {
            let measured =
                EE_CLOCK as f64 / VideoTiming::new(interlaced(standard)).field_cycles() as f64;
            assert!((measured - rate).abs() < 0.001, "{measured}");
        }
    }

    #[test]
    fn the_line_count_runs_on_through_a_change_of_mode() {
        let mut video = VideoTiming::new(interlaced(Standard::Ntsc));
        let change = video.field_end();
        assert_eq!(video.lines_at(change), 262);
        video.start_field(interlaced(Standard::Pal));
        assert_eq!(video.lines_at(change), 262);
        assert_eq!(video.lines_at(video.field_end()), 575);
        let line = video.time_of_line(300);
        assert_eq!((video.lines_at(line - 1), video.lines_at(line)), (299, 300));
    }
}
