//! The multimedia instructions that use all 128 bits of HI and LO.
//!
//! Here xmm5 stands for LO and xmm6 for HI. The divisions and two rare moves are interpreted.

use dynasmrt::DynasmApi;

use super::emitter::Emitter;
use super::mmi::{Lanes, order};
use super::multiply::{HI, LO};
use super::vectors::simd;
use crate::decode::Op;

impl Emitter<'_> {
    pub(super) fn lane_multiply(&mut self, op: Op, lanes: Lanes) -> bool {
        use Op::*;
        let Lanes { d, s, .. } = lanes;
        match op {
            Pmfhi => x64!(self.asm; vmovdqa Rx(d), [rbp + HI]),
            Pmflo => x64!(self.asm; vmovdqa Rx(d), [rbp + LO]),
            Pmthi => x64!(self.asm; vmovdqa [rbp + HI], Rx(s)),
            Pmtlo => x64!(self.asm; vmovdqa [rbp + LO], Rx(s)),
            Pmultw | Pmultuw | Pmaddw | Pmadduw | Pmsubw => self.multiply_words(op, lanes),
            Pmulth | Pmaddh | Pmsubh => self.multiply_halves(op, lanes),
            Phmadh | Phmsbh => self.multiply_pairs(op, lanes),
            PmfhlLw => {
                self.load_lo_hi();
                self.merge_even_words(d);
            }
            PmfhlUw => {
                self.load_lo_hi();
                simd!(self.asm; vpunpckldq 3, 5, 6; vpunpckhdq 4, 5, 6; vpunpckhqdq d, 3, 4);
            }
            PmfhlLh | PmfhlSh => {
                self.load_lo_hi();
                simd!(self.asm; vpunpcklqdq 3, 5, 6; vpunpckhqdq 4, 5, 6);
                match op {
                    PmfhlLh => self.pack(2, Lanes { d, s: 4, t: 3 }),
                    _ => simd!(self.asm; vpackssdw d, 3, 4),
                }
            }
            _ => return false,
        }
        true
    }

    fn multiply_words(&mut self, op: Op, Lanes { d, s, t }: Lanes) {
        use Op::*;
        let product = 2;
        match op {
            Pmultuw | Pmadduw => simd!(self.asm; vpmuludq product, s, t),
            _ => simd!(self.asm; vpmuldq product, s, t),
        }
        if !matches!(op, Pmultw | Pmultuw) {
            self.load_lo_hi();
            self.merge_even_words(3);
            match op {
                Pmsubw => simd!(self.asm; vpsubq product, 3, product),
                _ => simd!(self.asm; vpaddq product, 3, product),
            }
        }
        simd!(self.asm; vmovdqa d, product; vpshufd 6, product => order([1, 1, 3, 3]));
        self.extend_even_words(5, product);
        self.extend_even_words(6, 6);
        self.store_lo_hi();
    }

    fn multiply_halves(&mut self, op: Op, Lanes { d, s, t }: Lanes) {
        simd!(self.asm; vpmullw 5, s, t; vpmulhw 6, s, t; vpunpcklwd 3, 5, 6; vpunpckhwd 4, 5, 6);
        self.split_products();
        if op != Op::Pmulth {
            x64!(self.asm; vmovdqa xmm3, [rbp + LO]; vmovdqa xmm4, [rbp + HI]);
            match op {
                Op::Pmaddh => simd!(self.asm; vpaddd 5, 3, 5; vpaddd 6, 4, 6),
                _ => simd!(self.asm; vpsubd 5, 3, 5; vpsubd 6, 4, 6),
            }
        }
        self.store_lo_hi();
        self.merge_even_words(d);
    }

    /// The products of the odd lanes go in xmm6, those of the even in xmm5.
    fn multiply_pairs(&mut self, op: Op, Lanes { d, s, t }: Lanes) {
        self.constant(3, [0xFFFFu32; 4]);
        simd!(self.asm; vpand 5, 3, s; vpandn 6, 3, s; vpmaddwd 5, 5, t; vpmaddwd 6, 6, t);
        match op {
            Op::Phmadh => simd!(self.asm; vpaddd d, 6, 5),
            _ => simd!(self.asm; vpsubd d, 6, 5; vpcmpeqd 3, 3, 3; vpxor 6, 6, 3),
        }
        simd!(self.asm; vpunpckldq 3, d, 6; vpunpckhdq 4, d, 6);
        self.split_products();
        self.store_lo_hi();
    }

    /// Splits the eight words of xmm3 and xmm4 between LO and HI, in alternate pairs.
    fn split_products(&mut self) {
        simd!(self.asm; vpunpcklqdq 5, 3, 4; vpunpckhqdq 6, 3, 4);
    }

    /// Interleaves the even words of LO and HI.
    fn merge_even_words(&mut self, to: u8) {
        simd!(self.asm; vpunpckldq 3, 5, 6; vpunpckhdq 4, 5, 6; vpunpcklqdq to, 3, 4);
    }

    fn load_lo_hi(&mut self) {
        x64!(self.asm; vmovdqa xmm5, [rbp + LO]; vmovdqa xmm6, [rbp + HI]);
    }

    fn store_lo_hi(&mut self) {
        x64!(self.asm; vmovdqa [rbp + LO], xmm5; vmovdqa [rbp + HI], xmm6);
    }
}
