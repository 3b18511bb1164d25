//! The multimedia instructions that treat a register as lanes.
//!
//! The sources are in xmm1 and xmm2 unless they are allocated. xmm3 to xmm7 are temporaries, and
//! the result's register is written last, since it may be a source.

use std::array;

use dynasmrt::DynasmApi;

use super::emitter::Emitter;
use super::integer::SA;
use super::vectors::simd;
use crate::decode::{Instruction, Op, Operand};

/// The host's vector registers for an instruction's rd, rs and rt.
#[derive(Clone, Copy)]
pub(super) struct Lanes {
    pub d: u8,
    pub s: u8,
    pub t: u8,
}

/// The fields of a 1-5-5-5 colour, and how far each moves to make 8-8-8-8.
const COLOUR_FIELDS: [(u32, u8); 4] = [(0x1F, 3), (0x3E0, 6), (0x7C00, 9), (0x8000, 16)];

impl Emitter<'_> {
    /// Returns false, having changed no guest state, if the instruction is not one of these.
    pub(super) fn mmi(&mut self, instruction: Instruction) -> bool {
        let has = |operand| instruction.entry().operands.contains(&operand);
        let s = if has(Operand::Qs) { self.vector(instruction.rs(), 1) } else { 1 };
        let t = if has(Operand::Qt) { self.vector(instruction.rt(), 2) } else { 2 };
        let lanes = Lanes { d: self.vector_destination(instruction.rd()), s, t };
        let op = instruction.op;
        let compiled = self.lane_arithmetic(op, lanes)
            || self.lane_shift(op, instruction.shift() as u8, lanes)
            || self.lane_shuffle(op, lanes)
            || self.lane_multiply(op, lanes);
        if compiled && has(Operand::Qd) {
            self.set_vector(instruction.rd(), lanes.d);
        }
        compiled
    }

    fn lane_arithmetic(&mut self, op: Op, lanes: Lanes) -> bool {
        use Op::*;
        let (Lanes { d, s, t }, asm) = (lanes, &mut self.asm);
        match op {
            Paddb => simd!(asm; vpaddb d, s, t),
            Paddh => simd!(asm; vpaddw d, s, t),
            Paddw => simd!(asm; vpaddd d, s, t),
            Psubb => simd!(asm; vpsubb d, s, t),
            Psubh => simd!(asm; vpsubw d, s, t),
            Psubw => simd!(asm; vpsubd d, s, t),
            Paddsb => simd!(asm; vpaddsb d, s, t),
            Paddsh => simd!(asm; vpaddsw d, s, t),
            Psubsb => simd!(asm; vpsubsb d, s, t),
            Psubsh => simd!(asm; vpsubsw d, s, t),
            Paddub => simd!(asm; vpaddusb d, s, t),
            Padduh => simd!(asm; vpaddusw d, s, t),
            Psubub => simd!(asm; vpsubusb d, s, t),
            Psubuh => simd!(asm; vpsubusw d, s, t),
            Padduw => simd!(asm; vpcmpeqd 3, 3, 3; vpxor 3, 3, t; vpminud 3, 3, s; vpaddd d, 3, t),
            Psubuw => simd!(asm; vpmaxud 3, s, t; vpsubd d, 3, t),
            Paddsw => {
                simd!(asm; vpaddd 3, s, t; vpxor 4, t, 3);
                self.saturate_words(lanes);
            }
            Psubsw => {
                simd!(asm; vpsubd 3, s, t; vpxor 4, t, s);
                self.saturate_words(lanes);
            }
            Padsbh => {
                simd!(asm; vpsubw 3, s, t; vpaddw 4, s, t; vpunpckhqdq 4, 4, 4; vpunpcklqdq d, 3, 4)
            }
            Pabsh => simd!(asm; vpabsw 3, t; vpsrlw 4, 3 => 15; vpsubw d, 3, 4),
            Pabsw => simd!(asm; vpabsd 3, t; vpsrld 4, 3 => 31; vpsubd d, 3, 4),
            Pmaxh => simd!(asm; vpmaxsw d, s, t),
            Pmaxw => simd!(asm; vpmaxsd d, s, t),
            Pminh => simd!(asm; vpminsw d, s, t),
            Pminw => simd!(asm; vpminsd d, s, t),
            Pceqb => simd!(asm; vpcmpeqb d, s, t),
            Pceqh => simd!(asm; vpcmpeqw d, s, t),
            Pceqw => simd!(asm; vpcmpeqd d, s, t),
            Pcgtb => simd!(asm; vpcmpgtb d, s, t),
            Pcgth => simd!(asm; vpcmpgtw d, s, t),
            Pcgtw => simd!(asm; vpcmpgtd d, s, t),
            Pand => simd!(asm; vpand d, s, t),
            Por => simd!(asm; vpor d, s, t),
            Pxor => simd!(asm; vpxor d, s, t),
            Pnor => simd!(asm; vpor 3, s, t; vpcmpeqd 4, 4, 4; vpxor d, 3, 4),
            _ => return false,
        }
        true
    }

    /// xmm3 is a wrapped result. It overflowed where its sign differs from rs's and xmm4's is set.
    fn saturate_words(&mut self, Lanes { d, s, .. }: Lanes) {
        self.constant(5, [i32::MAX; 4]);
        simd!(self.asm
            ; vpxor 6, s, 3; vpand 4, 4, 6; vpsrad 4, 4 => 31
            ; vpsrad 6, s => 31; vpxor 5, 5, 6
            ; vpand 5, 5, 4; vpandn 3, 4, 3; vpor d, 3, 5);
    }

    fn lane_shift(&mut self, op: Op, by: u8, Lanes { d, s, t }: Lanes) -> bool {
        use Op::*;
        match op {
            Psllh => simd!(self.asm; vpsllw d, t => by % 16),
            Psrlh => simd!(self.asm; vpsrlw d, t => by % 16),
            Psrah => simd!(self.asm; vpsraw d, t => by % 16),
            Psllw => simd!(self.asm; vpslld d, t => by),
            Psrlw => simd!(self.asm; vpsrld d, t => by),
            Psraw => simd!(self.asm; vpsrad d, t => by),
            Psllvw | Psrlvw | Psravw => {
                self.constant(3, [31u32; 4]);
                simd!(self.asm; vpand 3, 3, s);
                match op {
                    Psllvw => simd!(self.asm; vpsllvd 3, t, 3),
                    Psrlvw => simd!(self.asm; vpsrlvd 3, t, 3),
                    _ => simd!(self.asm; vpsravd 3, t, 3),
                }
                self.extend_even_words(d, 3);
            }
            Pext5 | Ppac5 => {
                simd!(self.asm; vpxor 5, 5, 5);
                for (mask, distance) in COLOUR_FIELDS {
                    self.constant(3, [mask; 4]);
                    match op {
                        Pext5 => simd!(self.asm; vpand 4, t, 3; vpslld 4, 4 => distance),
                        _ => simd!(self.asm; vpsrld 4, t => distance; vpand 4, 4, 3),
                    }
                    simd!(self.asm; vpor 5, 5, 4);
                }
                simd!(self.asm; vmovdqa d, 5);
            }
            _ => return false,
        }
        true
    }

    /// Sign-extends words 0 and 2 over words 1 and 3. Uses xmm7.
    pub(super) fn extend_even_words(&mut self, to: u8, from: u8) {
        self.constant(7, [1u32; 4]);
        simd!(self.asm; vpmuldq to, from, 7);
    }

    fn lane_shuffle(&mut self, op: Op, lanes: Lanes) -> bool {
        use Op::*;
        let (Lanes { d, s, t }, asm) = (lanes, &mut self.asm);
        match op {
            Pextlb => simd!(asm; vpunpcklbw d, t, s),
            Pextlh => simd!(asm; vpunpcklwd d, t, s),
            Pextlw => simd!(asm; vpunpckldq d, t, s),
            Pextub => simd!(asm; vpunpckhbw d, t, s),
            Pextuh => simd!(asm; vpunpckhwd d, t, s),
            Pextuw => simd!(asm; vpunpckhdq d, t, s),
            Pcpyld => simd!(asm; vpunpcklqdq d, t, s),
            Pcpyud => simd!(asm; vpunpckhqdq d, s, t),
            Pinth => simd!(asm; vpunpckhqdq 3, s, s; vpunpcklwd d, t, 3),
            Pcpyh => self.shuffle_halves(lanes, [0, 0, 0, 0]),
            Pexeh => self.shuffle_halves(lanes, [2, 1, 0, 3]),
            Pexch => self.shuffle_halves(lanes, [0, 2, 1, 3]),
            Prevh => self.shuffle_halves(lanes, [3, 2, 1, 0]),
            Pexew => simd!(asm; vpshufd d, t => order([2, 1, 0, 3])),
            Pexcw => simd!(asm; vpshufd d, t => order([0, 2, 1, 3])),
            Prot3w => simd!(asm; vpshufd d, t => order([1, 2, 0, 3])),
            Ppacb => self.pack(1, lanes),
            Ppach => self.pack(2, lanes),
            Ppacw => self.pack(4, lanes),
            Pinteh => {
                self.gather_even_lanes(2, lanes);
                simd!(self.asm; vpunpcklwd d, 3, 4);
            }
            Qfsrv => self.funnel_shift(lanes),
            _ => return false,
        }
        true
    }

    fn shuffle_halves(&mut self, Lanes { d, t, .. }: Lanes, sources: [u8; 4]) {
        simd!(self.asm; vpshuflw d, t => order(sources); vpshufhw d, d => order(sources));
    }

    /// The even lanes of `t`, then those of `s`, each `width` bytes.
    pub(super) fn pack(&mut self, width: usize, lanes: Lanes) {
        self.gather_even_lanes(width, lanes);
        simd!(self.asm; vpunpcklqdq lanes.d, 3, 4);
    }

    /// Into the low halves of xmm3 for `t`, and xmm4 for `s`.
    fn gather_even_lanes(&mut self, width: usize, Lanes { s, t, .. }: Lanes) {
        self.constant(
            7,
            array::from_fn::<u8, 16, _>(|byte| (byte / width * 2 * width + byte % width) as u8),
        );
        simd!(self.asm; vpshufb 3, t, 7; vpshufb 4, s, 7);
    }

    /// Shuffles each source with indices whose top bit, which gives zero, is set where the byte
    /// comes from the other.
    fn funnel_shift(&mut self, Lanes { d, s, t }: Lanes) {
        x64!(self.asm; vmovd xmm5, [rbp + SA]);
        self.constant(3, array::from_fn::<u8, 16, _>(|byte| 0x70 + byte as u8));
        self.constant(4, array::from_fn::<u8, 16, _>(|byte| 0xF0 + byte as u8));
        simd!(self.asm
            ; vpxor 6, 6, 6; vpshufb 5, 5, 6; vpaddb 3, 3, 5; vpaddb 4, 4, 5
            ; vpshufb 3, t, 3; vpshufb 4, s, 4; vpor d, 3, 4);
    }
}

/// The immediate of a shuffle that takes its four lanes from `sources`.
pub(super) fn order(sources: [u8; 4]) -> u8 {
    sources.iter().rev().fold(0, |order, source| order << 2 | source)
}
