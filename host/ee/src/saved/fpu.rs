//! COP1 in save states.

use serde::{Deserialize, Serialize};
use state::Error;

/// The FPU's registers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fpu {
    pub fpr: [u32; 32],
    pub acc: u32,
    /// Whether the operation that last wrote ACC overflowed, which MADD and MSUB heed.
    pub acc_overflowed: bool,
    pub fcr31: u32,
}

impl crate::Fpu {
    /// The saved form.
    pub fn save(&self) -> Fpu {
        let Self { fpr, acc, acc_overflowed, c: _, o_u: _, i_d: _, so_su: _, si_sd: _ } = *self;
        Fpu { fpr, acc, acc_overflowed, fcr31: self.fcr31() }
    }

    /// Any value will do: FCR31 keeps the bits that CTC1 would let it keep.
    pub fn restore(saved: Fpu) -> Result<Self, Error> {
        let Fpu { fpr, acc, acc_overflowed, fcr31 } = saved;
        let mut fpu = Self { fpr, acc, acc_overflowed, ..Self::default() };
        fpu.set_fcr31(fcr31);
        Ok(fpu)
    }
}
