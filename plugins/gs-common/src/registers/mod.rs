//! The GS's registers, with named fields.

pub mod address;
mod display;
mod drawing;
mod texture;
mod transfer;

pub use display::{DispFb, Display, Pmode, Smode1, Smode2};
pub use drawing::{Alpha, Frame, Prim, Rgbaq, Scissor, Test, XyOffset, Xyz, Xyzf, Zbuf};
pub use texture::{Clamp, MipLevel, St, Tex0, Tex1, TexClut, Texa, Uv};
pub use transfer::{BitBltBuf, Tag, TrxPos, TrxReg};

/// The last value written to each address.
#[derive(Clone)]
pub(crate) struct Registers(pub [u64; 128]);

impl Registers {
    /// The bits that one [`MipLevel`] takes in its register.
    pub const MIP_LEVEL_BITS: usize = 20;

    /// The register at `address`, as its type.
    pub fn get<T: From<u64>>(&self, address: usize) -> T {
        self.0[address].into()
    }

    /// A register that is a single switch.
    pub fn flag(&self, address: usize) -> bool {
        self.0[address] & 1 != 0
    }

    /// PRIM, with its attributes taken from PRMODE if PRMODECONT says so.
    pub fn prim(&self) -> Prim {
        let prim: Prim = self.get(address::PRIM);
        if self.flag(address::PRMODECONT) {
            prim
        } else {
            self.get::<Prim>(address::PRMODE).with_prim(prim.prim())
        }
    }

    /// Where mipmap level 1 to 6 lies.
    pub fn mip_level(&self, context: usize, level: usize) -> MipLevel {
        let register = if level <= 3 { address::MIPTBP1 } else { address::MIPTBP2 };
        MipLevel::from(self.0[register + context] >> ((level - 1) % 3 * Self::MIP_LEVEL_BITS))
    }
}
