//! Division and square roots, in the first lane alone.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};

use super::RESULT;
use super::constants::Constant;
use super::emitter::{Emitter, Xmm};
use crate::divider::{RECIPROCALS, ROOTS};
use crate::format::{FRACTION, FRACTION_BITS};
use crate::mode::Mode;

const A: Xmm = Xmm(1);
const B: Xmm = Xmm(2);

impl Emitter<'_> {
    /// Divides, unless that would raise a flag. An exact division goes to `slow` too unless its
    /// dividend is a power of two. The divisor may be in [`RESULT`].
    pub fn quotient(&mut self, mode: Mode, dividend: Xmm, divisor: Xmm, slow: DynamicLabel) {
        if mode == Mode::Exact {
            dynasm!(self.asm; .arch x64; vmovd eax, Rx(dividend.0); test eax, FRACTION as i32; jnz =>slow);
            self.look_up_excess(&RECIPROCALS, divisor);
            self.vdivps(RESULT, dividend, divisor);
            return self.add_excess(slow);
        }
        self.vpand(A, divisor, self.constant(Constant::Exponent));
        self.vpcmpeqd(A, A, self.constant(Constant::Zero));
        self.jump_if_any(A, 1, slow);
        self.clamp(B, divisor);
        self.clamp(A, dividend);
        self.vdivps(RESULT, A, B);
    }

    /// Takes a square root, unless that would raise a flag.
    pub fn root(&mut self, mode: Mode, operand: Xmm, slow: DynamicLabel) {
        if mode == Mode::Exact {
            self.look_up_excess(&ROOTS, operand);
            self.vsqrtps(RESULT, operand);
            return self.add_excess(slow);
        }
        self.jump_if_any(operand, 1, slow);
        self.clamp(A, operand);
        self.vsqrtps(RESULT, A);
    }

    /// Puts into ecx the table's bit for as many of `operand`'s low bits as it has room for.
    fn look_up_excess(&mut self, table: &'static [u8], operand: Xmm) {
        let word_index = (table.len() / size_of::<u32>() - 1) as i32;
        dynasm!(self.asm; .arch x64
            ; vmovd eax, Rx(operand.0)
            ; shr eax, u32::BITS.ilog2() as i8
            ; and eax, word_index
            ; mov rcx, QWORD table.as_ptr() as i64
            ; mov ecx, [rcx + rax * 4]
            ; vmovd eax, Rx(operand.0)
            ; shrx ecx, ecx, eax
            ; and ecx, 1
        );
    }

    /// Adds ecx to the host's result. Whatever the host got wrong, it has made a zero, a NaN or a
    /// number at the top of its range, and those go to `slow`.
    fn add_excess(&mut self, slow: DynamicLabel) {
        // Doubling drops the sign, and leaves the exponent in the top byte.
        const EXPONENT_ONE: i32 = 1 << (FRACTION_BITS + 1);
        dynasm!(self.asm; .arch x64
            ; vmovd eax, Rx(RESULT.0)
            ; vmovd Rx(A.0), ecx
            ; add eax, eax
            ; sub eax, EXPONENT_ONE
            ; cmp eax, EXPONENT_ONE.wrapping_mul(253)
            ; jae =>slow
        );
        self.vpaddd(RESULT, RESULT, A);
    }
}
