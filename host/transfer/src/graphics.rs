//! The seam to VU1 and the renderer, which may lag behind the EE on threads of their own.

use plugin_api::gs::Path;
use serde::{Deserialize, Serialize};

use crate::{GsEvent, Quad, Unpack, VideoRegisters};

/// VU1 and the renderer. Calls take effect in order; only those that return something wait.
pub trait Graphics {
    /// Sends GIF data to the renderer.
    fn transfer(&mut self, path: Path, data: &[Quad]);
    /// Makes the renderer forget a half-read packet.
    fn reset_path(&mut self, path: Path);
    /// Resets the renderer, all but its memory.
    fn reset_gs(&mut self);
    /// Reads the next quadwords of a local-to-host transfer.
    fn read_back(&mut self, data: &mut [Quad]);
    /// Ends the frame.
    fn vsync(&mut self, registers: &VideoRegisters, odd_field: bool);
    /// Queues work for VU1. What a run kicks takes this place among the GIF data.
    fn vu1(&mut self, command: Vu1Command, words: &[u32]);
    /// Hints that no more work for VU1 is coming soon.
    fn flush_vu1(&mut self);
    /// Reads VU1's state once everything queued is done.
    fn read_vu1(&mut self, place: Vu1Place) -> Quad;
    /// Notes the point that the next [`Horizon::Mark`] waits for.
    fn mark_vu1(&mut self);
    /// Waits for VU1, and returns what it did since the last report.
    fn collect_vu1(&mut self, horizon: Horizon) -> Vu1Report;
}

/// How far to wait for VU1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Horizon {
    /// Up to the mark.
    Mark,
    /// For everything queued. This also removes the mark.
    All,
}

/// A quadword of the state that is kept with VU1. Indices wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Vu1Place {
    /// Code memory.
    Code(u16),
    /// Data memory.
    Data(u16),
    /// A register, as VU0 sees them.
    Register(u8),
    /// VIF1's row registers.
    Row,
    /// VIF1's column registers.
    Column,
}

/// The start of a microprogram.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Vu1Start {
    /// The first instruction, or none to go on after the last program.
    pub instruction: Option<u16>,
    /// What XTOP reads.
    pub top: u16,
    /// What XITOP reads.
    pub itop: u16,
    /// The emulated time.
    pub now: u64,
    /// The cycles after which the program is suspended.
    pub budget: u32,
}

/// Work for VU1. Some commands come with words of data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Vu1Command {
    /// VIF1 unpacks the words into data memory.
    Unpack(Unpack),
    /// VIF1 sets its row registers.
    SetRow,
    /// VIF1 sets its column registers.
    SetColumn,
    /// VIF1 uploads the words as code.
    Upload {
        /// Where the first instruction goes.
        instruction: u16,
    },
    /// VIF1 waits for the end of the microprogram.
    Barrier,
    /// A run: starts a microprogram.
    Start(Vu1Start),
    /// A run: a suspended microprogram goes on, and then whatever queued behind it.
    Resume {
        /// For how long.
        cycles: u32,
    },
    /// The bus writes part of a quadword, taken from the same bytes of the words.
    Write {
        /// The quadword.
        place: Vu1Place,
        /// The first byte within it.
        offset: u8,
        /// How many bytes.
        bytes: u8,
    },
    /// VU1's byte of FBRST was written.
    Control(u8),
    /// VIF1 was reset: what it queued behind a suspended microprogram is void.
    ResetVif,
}

impl Vu1Command {
    /// Whether it could have been sent. A save state may hold anything.
    pub fn is_possible(&self) -> bool {
        match *self {
            Self::Unpack(unpack) => unpack.is_possible(),
            Self::Write { offset, bytes, .. } => {
                usize::from(offset) + usize::from(bytes) <= size_of::<Quad>()
            }
            _ => true,
        }
    }

    /// Whether this runs microcode, and so has a place on PATH1.
    pub fn is_run(&self) -> bool {
        matches!(self, Self::Start(_) | Self::Resume { .. })
    }
}

/// What VU1 did over a stretch of its commands, and how it stood at the end.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Vu1Report {
    /// The events kicked, each with the number of its run. Runs count from 1.
    pub events: Vec<(u64, GsEvent)>,
    /// A D or T bit stopped a microprogram.
    pub interrupt: bool,
    /// VU1's byte of VPU_STAT.
    pub status: u8,
    /// There is work left for [`Vu1Command::Resume`].
    pub suspended: bool,
    /// Some of that work is VIF1's commands, so VIF1 must send no more.
    pub backlog: bool,
}
