//! A unit's registers, with the values still on their way through its pipelines.

use std::mem::offset_of;

use super::control::number;
use super::flags::{CLIP_BITS, StatusFlags};
use crate::decode::Lanes;

/// A quadword: x, y, z and w.
pub type Quad = [u32; 4];

/// The bits that the R register holds.
pub const R_BITS: u32 = 0x7F_FFFF;

/// How many cycles a result of the FMAC pipeline takes to show.
pub const FMAC_LATENCY: usize = 4;

/// A value as each of the last four cycles left it, newest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct History<T = u32>(pub [T; FMAC_LATENCY]);

impl<T: Copy> History<T> {
    /// The value once everything under way has arrived.
    pub fn newest(&self) -> T {
        self.0[0]
    }

    /// The value that has just come out of the pipeline.
    pub fn visible(&self) -> T {
        self.0[FMAC_LATENCY - 1]
    }

    /// Sends a value down the pipeline in this cycle.
    pub fn set_newest(&mut self, value: T) {
        self.0[0] = value;
    }

    /// Lets cycles pass in which the value does not change.
    pub fn age(&mut self, cycles: usize) {
        self.0 = std::array::from_fn(|index| self.0[index.saturating_sub(cycles)]);
    }
}

/// Generated code reaches these fields by their offsets.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[repr(C, align(16))]
pub struct Registers {
    pub vf: [Quad; 32],
    pub acc: Quad,
    pub mac: History,
    /// The union of the MAC flags since the status register was last written.
    pub sticky: History,
    pub clip: History,
    /// The value that each recent pair's write to a vi replaced, which a branch may still see.
    pub old_vi: History,
    pub vi: [u16; 16],
    pub i: u32,
    pub q: u32,
    pub p: u32,
    pub r: u32,
    /// FDIV's part of the status register.
    pub fdiv_flags: u32,
    /// What FDIV is working on, and the flags that come with it.
    pub pending_q: u32,
    pub pending_fdiv_flags: u32,
    /// What the EFU is working on.
    pub pending_p: u32,
    /// VIF's TOP and ITOP, as XTOP and XITOP read them.
    pub top: u16,
    pub itop: u16,
    /// The lanes of ACC in which the largest number, when last written, came from an overflow.
    pub acc_overflow: Lanes,
}

const _: () = assert!(offset_of!(Registers, acc) == Registers::vf_offset(Registers::ACC));

impl Registers {
    /// ACC lies just after vf31, so the recompiler treats it as one more vector register.
    pub const ACC: usize = 32;

    /// Where generated code finds a vector register.
    pub const fn vf_offset(index: usize) -> usize {
        offset_of!(Self, vf) + index * size_of::<Quad>()
    }

    /// Where it finds an integer register.
    pub const fn vi_offset(index: usize) -> usize {
        offset_of!(Self, vi) + index * size_of::<u16>()
    }

    /// All clear, but for the 1.0 in vf0.
    pub fn new() -> Self {
        let mut registers = Self::default();
        registers.vf[0] = [0, 0, 0, float::ONE];
        registers
    }

    /// Writes some lanes of a vector register, unless it is vf0.
    #[inline]
    pub fn set_vf(&mut self, index: usize, lanes: Lanes, value: Quad) {
        if index != 0 {
            merge(&mut self.vf[index], lanes, value);
        }
    }

    /// Writes an integer register, unless it is vi0.
    pub fn set_vi(&mut self, index: usize, value: u16) {
        if index != 0 {
            self.vi[index] = value;
        }
    }

    /// Lets cycles pass for the flags.
    pub fn age(&mut self, cycles: usize) {
        self.mac.age(cycles);
        self.sticky.age(cycles);
        self.clip.age(cycles);
        self.old_vi.age(cycles);
    }

    /// Lets a division's result and flags arrive.
    pub fn finish_fdiv(&mut self) {
        self.q = self.pending_q;
        self.fdiv_flags = self.fdiv_flags & !StatusFlags::CURRENT_FDIV | self.pending_fdiv_flags;
    }

    /// Writes the status register, of which only the sticky bits can be written.
    pub fn set_status(&mut self, value: u32) {
        let (fmac, fdiv) = StatusFlags::split_sticky(value);
        self.sticky.set_newest(fmac);
        self.fdiv_flags = self.fdiv_flags & StatusFlags::CURRENT_FDIV | fdiv;
    }

    /// Reads a control register from outside the unit.
    pub fn control(&self, index: usize) -> u32 {
        match index {
            0..16 => self.vi[index].into(),
            number::STATUS => {
                StatusFlags::compose(self.mac.newest(), self.sticky.newest(), self.fdiv_flags)
            }
            number::MAC => self.mac.newest(),
            number::CLIP => self.clip.newest(),
            number::R => self.r,
            number::I => self.i,
            number::Q => self.q,
            number::P => self.p,
            _ => 0,
        }
    }

    /// Writes a control register from outside the unit. The masks are those of
    /// ps2autotests' cpu/vu0_macro/transfer.
    pub fn set_control(&mut self, index: usize, value: u32) {
        match index {
            0..16 => self.set_vi(index, value as u16),
            number::STATUS => self.set_status(value),
            number::CLIP => self.clip.set_newest(value & CLIP_BITS),
            number::R => self.r = value & R_BITS,
            number::I => self.i = value,
            number::Q => self.q = value,
            _ => {}
        }
    }
}

/// Copies some lanes.
#[inline]
pub fn merge(into: &mut Quad, lanes: Lanes, from: Quad) {
    *into = std::array::from_fn(|lane| if lanes.has(lane) { from[lane] } else { into[lane] });
}
