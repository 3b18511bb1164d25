//! The commands that go to VU1, and the reports that come back.
//!
//! A *run* is a command that executes microcode: a start, or the resumption of a long program.

use crate::gs::GsEvent;
use crate::vif::Unpack;

/// A quadword of the state that is kept with VU1. Indices wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vu1Command {
    /// UNPACK: the words go into data memory.
    Unpack(Unpack),
    /// STROW.
    SetRow,
    /// STCOL.
    SetColumn,
    /// MPG: the words are microcode.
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
    /// VIF1 was reset: what it queued behind a suspended microprogram is dropped.
    ResetVif,
}

impl Vu1Command {
    /// Whether this runs microcode, and so has a place on PATH1.
    #[inline]
    pub fn is_run(&self) -> bool {
        matches!(self, Self::Start(_) | Self::Resume { .. })
    }
}

/// What VU1 did over a stretch of its commands, and how it stood at the end.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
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
