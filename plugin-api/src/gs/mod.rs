//! Graphics: a plugin that draws GIF packets into the GS's memory and scans pictures out of it.
//!
//! The host keeps the privileged registers and raises SIGNAL, FINISH and LABEL itself, so a
//! renderer ignores writes to addresses 0x60 to 0x62.

mod display;
mod state;

pub use display::DisplayRegisters;
pub use state::{PathState, State, TransferState, Vertex};

/// One of the GIF's three inputs. Each has a packet of its own in progress.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Path {
    /// From VU1's XGKICK.
    One = 0,
    /// From VIF1's DIRECT.
    Two = 1,
    /// From the GIF's DMA channel and FIFO.
    Three = 2,
}

impl Path {
    /// Every path, by index.
    pub const ALL: [Self; 3] = [Self::One, Self::Two, Self::Three];
}

/// How a frame's rows relate to the television's lines. A frame is always right shown as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Scan {
    /// Every row is new.
    Progressive = 0,
    /// A half-height field that belongs on the even lines, with each line doubled. A presenter
    /// may weave it with the frame before.
    EvenField = 1,
    /// The same, for the odd lines.
    OddField = 2,
}

/// A finished picture that fills the screen, borrowed from the renderer. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame<'a> {
    /// Pixels in a row, scale included.
    pub width: u32,
    /// Rows, scale included.
    pub height: u32,
    /// Rows from top to bottom with no padding. A pixel's bytes in memory are R, G, B and 255.
    pub pixels: &'a [u32],
    /// Rows per native line: 1, 2 or 4.
    pub scale: u32,
    /// Whether it is a whole frame or a field.
    pub scan: Scan,
}

/// A Graphics Synthesizer. The GS thread calls it.
pub trait Renderer: Send {
    /// Takes GIF data, which may be split between any two quadwords.
    fn transfer(&mut self, path: Path, data: &[[u32; 4]]);

    /// Fills `out` with the next quadwords of a local-to-host transfer, and zeros past its end.
    fn read(&mut self, out: &mut [[u32; 4]]);

    /// Finishes all drawing and scans out the picture that `registers` describe.
    fn vsync(&mut self, registers: &DisplayRegisters, odd_field: bool) -> Frame<'_>;

    /// CSR.RESET: resets the registers, the paths and the transfer. Memory is kept.
    fn reset(&mut self);

    /// GIF_CTRL.RST: forgets a half-read packet.
    fn reset_path(&mut self, path: Path);

    /// Asks for frames 1, 2 or 4 times as wide and high. A renderer may stay at 1.
    fn set_scale(&mut self, _scale: u32) {}

    /// Reports totals since creation by name, such as `primitives`.
    fn counters(&mut self, _report: &mut dyn FnMut(&str, u64)) {}

    /// Finishes all drawing and fills in the whole of `state`.
    fn save(&mut self, state: &mut State);

    /// Takes over from any renderer's state. Every bit pattern has to be accepted.
    fn load(&mut self, state: &State);
}
