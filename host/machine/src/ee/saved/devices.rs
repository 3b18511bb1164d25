//! The saved forms of INTC, the timers, video timing, the memory controller and the EE's events.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use state::{Error, check};
use transfer::{Standard, VideoMode};

use crate::ee::video_timing::{self, FRACTION_BITS, FieldShape};
use crate::ee::{events, intc, memory_controller, timer};

#[derive(Serialize, Deserialize)]
pub struct Intc {
    i_stat: u32,
    i_mask: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Timer {
    count: u16,
    mode: u16,
    comp: u16,
    hold: u16,
    /// The reading of the timer's clock, since power-on, at which it had this count.
    clock_ticks: u64,
    in_hblank: bool,
    in_vblank: bool,
}

#[derive(Serialize, Deserialize)]
pub struct VideoTiming {
    /// The length of this field, which tells its mode: 525 for interlaced NTSC.
    field_half_lines: u64,
    /// When it started, in 256ths of a cycle.
    field_start: u64,
    /// The half lines of all earlier fields.
    half_lines_before: u64,
}

#[derive(Serialize, Deserialize)]
pub struct MemoryController {
    mch_ricm: u32,
    mch_drd: u32,
    /// The RDRAM chips that have answered since the count began.
    chips_counted: u8,
}

#[derive(Serialize, Deserialize)]
pub enum Event {
    VblankStart,
    Vsync,
    VblankEnd,
    HblankStart,
    HblankEnd,
    Timer(u8),
    RunIop,
    RunVu0,
    Transfer(transfer::saved::Event),
}

impl intc::Intc {
    pub fn save(&self) -> Intc {
        let Self { stat, mask } = *self;
        Intc { i_stat: stat, i_mask: mask }
    }

    pub fn restore(saved: Intc) -> Self {
        Self { stat: saved.i_stat, mask: saved.i_mask }
    }
}

impl timer::Timer {
    pub fn save(&self) -> Timer {
        let Self { mode, count, comp, hold, ticks_seen, in_blank: [in_hblank, in_vblank] } = *self;
        Timer {
            count,
            mode: mode.into(),
            comp,
            hold,
            clock_ticks: ticks_seen,
            in_hblank,
            in_vblank,
        }
    }

    /// Its clock may not have passed `times`.
    pub fn restore(
        saved: Timer,
        times: &Range<u64>,
        video: &video_timing::VideoTiming,
    ) -> Result<Self, Error> {
        let timer = Self {
            mode: saved.mode.into(),
            count: saved.count,
            comp: saved.comp,
            hold: saved.hold,
            ticks_seen: saved.clock_ticks,
            in_blank: [saved.in_hblank, saved.in_vblank],
        };
        check(timer.ticks_seen <= timer.ticks_at(times.end, video), "time of a timer")?;
        Ok(timer)
    }
}

impl video_timing::VideoTiming {
    pub fn save(&self) -> VideoTiming {
        let Self { shape, field_time, field_half_line } = *self;
        VideoTiming {
            field_half_lines: shape.field_half_lines,
            field_start: field_time,
            half_lines_before: field_half_line,
        }
    }

    /// The field has to start at one of `times`.
    pub fn restore(saved: VideoTiming, times: &Range<u64>) -> Result<Self, Error> {
        let start = saved.field_start >> FRACTION_BITS;
        check(times.contains(&start) && saved.half_lines_before <= start, "video timing")?;
        let shape = [Standard::Ntsc, Standard::Pal, Standard::Progressive]
            .into_iter()
            .flat_map(|standard| [false, true].map(|interlaced| VideoMode { standard, interlaced }))
            .map(FieldShape::of)
            .find(|shape| shape.field_half_lines == saved.field_half_lines)
            .ok_or_else(|| Error::Damaged("it holds an impossible video mode".into()))?;
        Ok(Self { shape, field_time: saved.field_start, field_half_line: saved.half_lines_before })
    }
}

impl memory_controller::MemoryController {
    pub fn save(&self) -> MemoryController {
        let Self { ricm, drd, counted } = *self;
        MemoryController { mch_ricm: ricm, mch_drd: drd, chips_counted: counted }
    }

    pub fn restore(saved: MemoryController) -> Self {
        Self { ricm: saved.mch_ricm, drd: saved.mch_drd, counted: saved.chips_counted }
    }
}

impl events::Event {
    pub fn save(self) -> Event {
        match self {
            Self::VblankStart => Event::VblankStart,
            Self::Vsync => Event::Vsync,
            Self::VblankEnd => Event::VblankEnd,
            Self::HblankStart => Event::HblankStart,
            Self::HblankEnd => Event::HblankEnd,
            Self::Timer(index) => Event::Timer(index as u8),
            Self::RunIop => Event::RunIop,
            Self::RunVu0 => Event::RunVu0,
            Self::Transfer(event) => Event::Transfer(event.save()),
        }
    }

    pub fn restore(saved: Event) -> Result<Self, Error> {
        Ok(match saved {
            Event::VblankStart => Self::VblankStart,
            Event::Vsync => Self::Vsync,
            Event::VblankEnd => Self::VblankEnd,
            Event::HblankStart => Self::HblankStart,
            Event::HblankEnd => Self::HblankEnd,
            Event::Timer(index) => {
                check(usize::from(index) < timer::TIMERS, "timer's event")?;
                Self::Timer(index.into())
            }
            Event::RunIop => Self::RunIop,
            Event::RunVu0 => Self::RunVu0,
            Event::Transfer(event) => Self::Transfer(transfer::Event::restore(event)?),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TIMES: Range<u64> = 0..1000;

    #[test]
    fn every_video_mode_is_told_by_its_field_length() {
        for standard in [Standard::Ntsc, Standard::Pal, Standard::Progressive] {
            for interlaced in [false, true] {
                let video = video_timing::VideoTiming::new(VideoMode { standard, interlaced });
                let restored = video_timing::VideoTiming::restore(video.save(), &TIMES).unwrap();
                assert_eq!(restored.shape, video.shape);
            }
        }
    }

    #[test]
    fn values_that_no_run_leaves_are_refused() {
        let video =
            video_timing::VideoTiming::new(VideoMode { standard: Standard::Pal, interlaced: true });
        let no_mode = VideoTiming { field_half_lines: 524, ..video.save() };
        assert!(video_timing::VideoTiming::restore(no_mode, &TIMES).is_err());
        let timer_loads = |clock_ticks| {
            let saved = Timer { clock_ticks, ..timer::Timer::default().save() };
            timer::Timer::restore(saved, &TIMES, &video).is_ok()
        };
        assert_eq!([500, 501].map(timer_loads), [true, false]);
        assert!(events::Event::restore(Event::Timer(4)).is_err());
    }
}
