//! The control registers: their numbers, and the bits of VPU_STAT and FBRST.

/// The numbers by which CFC2 and CTC2 know the registers that follow vi0 to vi15. What the reserved
/// ones read is from ps2autotests' cpu/vu0_macro/transfer.
pub mod number {
    pub const STATUS: usize = 16;
    pub const MAC: usize = 17;
    pub const CLIP: usize = 18;
    pub const REVISION: usize = 19;
    pub const R: usize = 20;
    pub const I: usize = 21;
    pub const Q: usize = 22;
    pub const P: usize = 23;
    pub const RESERVED: usize = 24;
    pub const TPC: usize = 26;
    pub const CMSAR0: usize = 27;
    pub const FBRST: usize = 28;
    pub const VPU_STAT: usize = 29;
    pub const CMSAR1: usize = 31;
}

bitflags::bitflags! {
    /// A unit's byte of VPU_STAT.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    #[repr(transparent)]
    pub struct VpuStat: u8 {
        /// Busy: a microprogram is running.
        const VBS = 1 << 0;
        /// A D bit stopped it.
        const VDS = 1 << 1;
        /// A T bit stopped it.
        const VTS = 1 << 2;
        /// A force break stopped it.
        const VFS = 1 << 3;
    }

    /// A unit's byte of FBRST.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Fbrst: u8 {
        /// Force break: stop the microprogram.
        const FB = 1 << 0;
        /// Reset: stop, and clear VPU_STAT, DE and TE.
        const RS = 1 << 1;
        /// Stop at D bits.
        const DE = 1 << 2;
        /// Stop at T bits.
        const TE = 1 << 3;
    }
}

impl Fbrst {
    /// What the register holds after this value is written.
    pub(crate) fn latched(self) -> Self {
        if self.contains(Self::RS) { Self::empty() } else { self & (Self::DE | Self::TE) }
    }
}
