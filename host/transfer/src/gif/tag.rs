//! The GIFtag, which heads each block of a GIF packet.

use bitfield_struct::bitfield;

use crate::quad::Quad;

/// A+D, the descriptor whose data names its own register.
const A_PLUS_D: u64 = 0xE;
/// The formats of a tag's data. The other two are both IMAGE.
pub(super) const FLG_PACKED: u8 = 0;
pub(super) const FLG_REGLIST: u8 = 1;

/// A GIFtag, less the PRIM fields, which only the renderer reads.
#[bitfield(u128)]
pub struct GifTag {
    /// How many times the descriptors repeat.
    #[bits(15)]
    pub nloop: u32,
    /// End of packet: it ends with this tag's data.
    pub eop: bool,
    #[bits(42)]
    __: u64,
    /// The data's format.
    #[bits(2)]
    pub(super) flg: u8,
    /// How many descriptors there are. 0 stands for 16.
    #[bits(4)]
    pub(super) nreg: u32,
    /// The descriptors, of four bits each.
    pub(super) regs: u64,
}

impl GifTag {
    /// Reads a quadword as a tag.
    #[inline]
    pub fn of(quad: Quad) -> Self {
        Self::from_bits(bytemuck::cast(quad))
    }

    /// The quadwords of data that follow the tag.
    #[inline]
    pub fn data_length(self) -> u32 {
        match self.flg() {
            FLG_PACKED => self.nloop() * self.registers(),
            FLG_REGLIST => (self.nloop() * self.registers()).div_ceil(2),
            _ => self.nloop(),
        }
    }

    #[inline]
    pub(super) fn registers(self) -> u32 {
        if self.nreg() == 0 { 16 } else { self.nreg() }
    }

    pub(super) fn is_image(self) -> bool {
        self.flg() > FLG_REGLIST
    }

    #[inline]
    pub(super) fn is_a_plus_d(self, index: u32) -> bool {
        self.regs() >> (4 * index) & 0xF == A_PLUS_D
    }

    #[inline]
    pub(super) fn has_a_plus_d(self) -> bool {
        const EACH_DESCRIPTOR: u64 = u64::MAX / 0xF;
        let bits = self.regs() ^ (A_PLUS_D * EACH_DESCRIPTOR);
        let differing = bits | bits >> 1 | bits >> 2 | bits >> 3;
        let in_use = EACH_DESCRIPTOR >> (64 - 4 * self.registers());
        self.flg() == FLG_PACKED && !differing & in_use != 0
    }
}
