//! Reading and writing all 128 bits of guest registers, wherever they live.

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::emitter::Emitter;
use super::scalars::offset;
use crate::recompiler::analysis::{Location, ValueInfo};
use crate::reg;

/// Emits instructions whose operands are all vector registers, given by number, and at most one
/// immediate, after `=>`.
///
/// dynasmrt swaps the sources of instructions with three registers and an immediate, so there is no
/// way to write those.
macro_rules! simd {
    ($asm:expr $(; $mnemonic:ident $($register:expr),+ $(=> $immediate:expr)?)+) => {{
        $(simd!(@one $asm, $mnemonic, $($register),+ $(=> $immediate)?);)+
    }};
    (@one $asm:expr, $mnemonic:ident, $to:expr, $from:expr => $immediate:expr) => {{
        let (to, from, immediate): (u8, u8, u8) = ($to, $from, $immediate);
        x64!($asm; $mnemonic Rx(to), Rx(from), immediate as i8)
    }};
    (@one $asm:expr, $mnemonic:ident, $to:expr, $from:expr) => {{
        let (to, from): (u8, u8) = ($to, $from);
        x64!($asm; $mnemonic Rx(to), Rx(from))
    }};
    (@one $asm:expr, $mnemonic:ident, $to:expr, $a:expr, $b:expr) => {{
        let (to, a, b): (u8, u8, u8) = ($to, $a, $b);
        x64!($asm; $mnemonic Rx(to), Rx(a), Rx(b))
    }};
}
pub(super) use simd;

impl Emitter<'_> {
    /// A vector register that holds `register`: its own, or else `scratch`.
    pub(super) fn vector(&mut self, register: usize, scratch: u8) -> u8 {
        match self.location(register) {
            Location::Vector(host) => return host,
            Location::Scalar(host) => {
                self.extend(register);
                x64!(self.asm; vmovq Rx(scratch), Rq(host); vmovhps Rx(scratch), Rx(scratch), [rbp + offset(register) + 8]);
            }
            Location::Memory if register == reg::ZERO => {
                simd!(self.asm; vpxor scratch, scratch, scratch)
            }
            Location::Memory => x64!(self.asm; vmovdqa Rx(scratch), [rbp + offset(register)]),
        }
        scratch
    }

    /// Like [`vector`](Self::vector), for a register that was probably last written as a scalar, as
    /// those that a prologue saves are. One wide load would wait for that store to invalidate.
    pub(super) fn vector_in_halves(&mut self, register: usize, scratch: u8) -> u8 {
        if register == reg::ZERO || self.location(register) != Location::Memory {
            return self.vector(register, scratch);
        }
        let at = offset(register);
        x64!(self.asm; vmovq Rx(scratch), QWORD [rbp + at]; vmovhps Rx(scratch), Rx(scratch), [rbp + at + 8]);
        scratch
    }

    /// The vector register in which to compute a new value of `register`: its own, or else xmm0.
    pub(super) fn vector_destination(&self, register: usize) -> u8 {
        match self.location(register) {
            Location::Vector(host) => host,
            _ => 0,
        }
    }

    pub(super) fn set_vector(&mut self, register: usize, vector: u8) {
        match self.location(register) {
            _ if register == reg::ZERO => {}
            Location::Vector(host) if host == vector => {}
            Location::Vector(host) => simd!(self.asm; vmovdqa host, vector),
            Location::Scalar(host) => {
                x64!(self.asm; vmovq Rq(host), Rx(vector); vmovhps [rbp + offset(register) + 8], Rx(vector))
            }
            Location::Memory => x64!(self.asm; vmovdqa [rbp + offset(register)], Rx(vector)),
        }
        self.set_known(register, ValueInfo::UNKNOWN);
    }

    /// Loads a constant into `scratch`.
    pub(super) fn constant(&mut self, scratch: u8, value: impl bytemuck::NoUninit) {
        let bytes: [u8; 16] = bytemuck::cast(value);
        let known =
            self.constants.iter().find(|constant| constant.1 == bytes).map(|constant| constant.0);
        let label = known.unwrap_or_else(|| {
            let label = self.asm.new_dynamic_label();
            self.constants.push((label, bytes));
            label
        });
        x64!(self.asm; vmovdqa Rx(scratch), [=>label]);
    }
}
