//! The two display circuits, and the merge that makes one picture of them.
//!
//! The picture is cropped to what the circuits cover, at one pixel to each pixel of the finer one.

use plugin_api::gs::{DisplayRegisters, Scan};

use crate::Rect;
use crate::memory::{Area, BLOCKS_PER_PAGE, Buffer, Format};
use crate::registers::{DispFb, Display, Pmode, Smode1, Smode2};

/// The size of the picture while both circuits are off.
const BLANK_SIZE: [u32; 2] = [640, 448];
/// No video mode is larger than this on either axis.
const LARGEST_SIZE: i32 = 2048;

/// What one circuit reads, and where that shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Circuit {
    /// The pixels that it reads.
    pub source: Area,
    /// The part of the picture that it covers.
    pub place: Rect,
    /// Source pixels per picture pixel on each axis, as a numerator and a denominator.
    pub step: [(u32, u32); 2],
}

impl Circuit {
    /// The source column (`axis` 0) or row that shows `distance` pixels into [`Circuit::place`].
    #[inline]
    pub const fn source_offset(&self, axis: usize, distance: u32) -> u32 {
        distance * self.step[axis].0 / self.step[axis].1
    }
}

/// How to make the picture: `front` blended over `back`, or over the background.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Picture {
    /// Pixels in a row.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
    /// Circuit 1.
    pub front: Option<Circuit>,
    /// Circuit 2.
    pub back: Option<Circuit>,
    /// The weight of `front`, out of 255. Without it, each pixel's weight is twice its alpha.
    pub alpha: Option<u8>,
    /// The colour where neither shows.
    pub background: u32,
    /// Whether the picture is a field.
    pub scan: Scan,
}

/// A circuit in the television's terms: video clocks across, lines down.
struct Window {
    frame: DispFb,
    screen: Rect,
    magnification: [i32; 2],
}

impl Window {
    fn new(frame: DispFb, display: Display, doubled: bool) -> Self {
        let (x, y) = (display.dx() as i32, display.dy() as i32);
        let screen = Rect::at(x, y, display.dw() as i32 + 1, display.dh() as i32 + 1);
        let lines = (display.magv() as i32 + 1) << u32::from(doubled);
        Self { frame, screen, magnification: [display.magh() as i32 + 1, lines] }
    }

    /// The circuit in a picture that shows `screen`, with `unit` clocks and lines to a pixel.
    fn circuit(&self, screen: &Rect, unit: [i32; 2]) -> Option<Circuit> {
        let shown = self.screen.intersection(screen);
        let (left, top) =
            ((shown.left - screen.left) / unit[0], (shown.top - screen.top) / unit[1]);
        let place = Rect::at(left, top, shown.width() / unit[0], shown.height() / unit[1]);
        if place.is_empty() {
            return None;
        }
        let step = [0, 1].map(|axis| (unit[axis] as u32, self.magnification[axis] as u32));
        let length =
            |axis: usize, pixels: i32| (pixels as u32 - 1) * step[axis].0 / step[axis].1 + 1;
        let format = Format::direct_from_code(self.frame.psm());
        let source = Area {
            buffer: Buffer::new(self.frame.fbp() * BLOCKS_PER_PAGE, self.frame.fbw(), format),
            x: self.frame.dbx(),
            y: self.frame.dby(),
            width: length(0, place.width()),
            height: length(1, place.height()),
        };
        Some(Circuit { source, place, step })
    }
}

impl Picture {
    /// The picture that `registers` describe.
    pub fn new(registers: &DisplayRegisters, odd_field: bool) -> Self {
        let (pmode, smode2) = (Pmode::from(registers.pmode), Smode2::from(registers.smode2));
        let doubled = smode2.int() && smode2.ffmd();
        let enabled = [pmode.en1(), pmode.en2() && !pmode.slbg()];
        let windows = [0, 1].map(|index| {
            let (frame, display) =
                (registers.dispfb[index].into(), registers.display[index].into());
            enabled[index].then(|| Window::new(frame, display, doubled))
        });
        let shown = || windows.iter().flatten();
        let finest = |axis: usize| shown().map(|window| window.magnification[axis]).min();
        // A field keeps a row for every line, so that a presenter can weave two.
        let unit = [finest(0).unwrap_or(1), finest(1).filter(|_| !doubled).unwrap_or(1)];
        let covered = shown().fold(Rect::EMPTY, |covered, window| covered.union(&window.screen));
        let lines = visible_lines(registers.smode1.into(), smode2);
        let limit = Rect::at(covered.left, covered.top, LARGEST_SIZE * unit[0], lines);
        let screen = covered.intersection(&limit);
        let [front, back] =
            windows.each_ref().map(|window| window.as_ref()?.circuit(&screen, unit));
        let [width, height] = match front.or(back) {
            Some(_) => {
                [screen.width() / unit[0], screen.height() / unit[1]].map(|size| size as u32)
            }
            None => BLANK_SIZE,
        };
        let scan = match (doubled, odd_field) {
            (false, _) => Scan::Progressive,
            (true, false) => Scan::EvenField,
            (true, true) => Scan::OddField,
        };
        let alpha = pmode.mmod().then(|| pmode.alp());
        Self { width, height, front, back, alpha, background: registers.bgcolor as u32, scan }
    }

    /// A pixel of `front` over the colour behind it. The result's alpha has no meaning.
    #[inline(always)]
    pub fn merge(alpha: Option<u8>, front: u32, behind: u32) -> u32 {
        const PAIR: u32 = 0x00FF_00FF;
        let alpha = alpha.map_or((front >> 24 << 1).min(255), u32::from);
        // Out of 256, so that 255 shows the front alone.
        let weight = alpha + (alpha >> 7);
        let mix = |shift: u32| {
            let front = (front >> shift & PAIR).wrapping_mul(weight);
            front.wrapping_add((behind >> shift & PAIR).wrapping_mul(256 - weight)) >> 8 & PAIR
        };
        mix(0) | mix(8) << 8
    }
}

/// The number of lines that a television shows. Programs often ask for more.
fn visible_lines(smode1: Smode1, smode2: Smode2) -> i32 {
    let field = match smode1.cmod() {
        2 => 240,
        3 => 288,
        _ => return LARGEST_SIZE,
    };
    field << u32::from(smode2.int())
}
