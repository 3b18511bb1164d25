//! What a unit needs from the rest of the console, and the bits by which it is controlled.

use serde::{Deserialize, Serialize};

use crate::Quad;

bitflags::bitflags! {
    /// A unit's byte of VPU_STAT.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    #[repr(transparent)]
    pub struct Status: u8 {
        /// A microprogram is running.
        const BUSY = 1 << 0;
        /// A D bit stopped it.
        const D_STOP = 1 << 1;
        /// A T bit stopped it.
        const T_STOP = 1 << 2;
        /// FBRST stopped it.
        const FORCE_BREAK = 1 << 3;
    }

    /// A unit's byte of FBRST.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
    pub struct Control: u8 {
        /// Stop the microprogram.
        const FORCE_BREAK = 1 << 0;
        /// Stop, and clear the status and the two enables.
        const RESET = 1 << 1;
        /// Stop at D bits.
        const D_ENABLE = 1 << 2;
        /// Stop at T bits.
        const T_ENABLE = 1 << 3;
    }
}

impl Control {
    /// What the register holds after this value is written.
    pub(crate) fn kept(self) -> Self {
        if self.contains(Self::RESET) {
            Self::empty()
        } else {
            self & (Self::D_ENABLE | Self::T_ENABLE)
        }
    }
}

/// VU1's way to the GIF.
pub trait Port {
    /// XGKICK. Sends the packet that starts at `memory[start]`, wrapping at the end of `memory`,
    /// and returns how many quadwords that was.
    fn kick(&mut self, memory: &[Quad], start: usize) -> u32;
}

/// VU0's way to VU1.
pub trait Vu1Link {
    /// VU1's status, for VPU_STAT and BC2.
    fn status(&mut self) -> Status;
    /// FBRST was written.
    fn control(&mut self, control: Control);
    /// CMSAR1 was written: start at this pair.
    fn start(&mut self, index: u16);
    /// As [`Vu::read_mapped`](crate::Vu::read_mapped).
    fn read_mapped(&mut self, index: usize) -> Quad;
    /// As [`Vu::write_mapped`](crate::Vu::write_mapped).
    fn write_mapped(&mut self, index: usize, value: Quad);
}

/// Whichever of the two the running unit has.
pub(crate) enum Outside<'a> {
    Gif(&'a mut dyn Port),
    Vu1(&'a mut dyn Vu1Link),
}
