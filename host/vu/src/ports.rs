//! What a running unit needs from the rest of the console.

use crate::unit::{Fbrst, Quad, VpuStat};

/// VU1's way to the GIF.
pub trait Path1 {
    /// Sends the packet that starts at `memory[start]`, wrapping at the end of `memory`, and
    /// returns how many quadwords that was.
    fn xgkick(&mut self, memory: &[Quad], start: usize) -> u32;
}

/// VU0's way to VU1.
pub trait Vu1Link {
    /// VU1's byte of VPU_STAT, which BC2 also tests.
    fn vpu_stat(&mut self) -> VpuStat;
    /// VU1's byte of FBRST was written.
    fn write_fbrst(&mut self, fbrst: Fbrst);
    /// CMSAR1 was written: start at this pair.
    fn start(&mut self, index: u16);
    /// As [`Vu::read_mapped`](crate::Vu::read_mapped).
    fn read_mapped(&mut self, index: usize) -> Quad;
    /// As [`Vu::write_mapped`](crate::Vu::write_mapped).
    fn write_mapped(&mut self, index: usize, value: Quad);
}

/// Whichever of the two the running unit has.
pub(crate) enum Port<'a> {
    Path1(&'a mut dyn Path1),
    Vu1(&'a mut dyn Vu1Link),
}
