//! Division and square root, of the first lane alone.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};

use super::RESULT;
use super::emitter::{Emitter, Xmm};
use super::model::Question;
use crate::divider::{RECIPROCALS, ROOTS, SMALL_REMAINDER, Table};
use crate::format::{self, FRACTION_BITS, SIGN};
use crate::mode::Mode;

const A: Xmm = Xmm(1);
const B: Xmm = Xmm(2);

const FRACTION: i32 = format::FRACTION as i32;
const EXPONENT: i32 = !(SIGN | format::FRACTION) as i32;
/// A significand's leading one, and the lowest bit of an exponent.
const UNIT: i32 = 1 << FRACTION_BITS;

impl Emitter<'_> {
    /// As [`Mode::div`], or jumps to `slow` if that raises a flag. `divisor` may be [`RESULT`].
    pub fn quotient(&mut self, mode: Mode, dividend: Xmm, divisor: Xmm, slow: DynamicLabel) {
        match mode {
            Mode::Exact => self.console_quotient(dividend, divisor, slow),
            Mode::Fast => {
                dynasm!(self.asm; .arch x64; vmovd eax, Rx(divisor.0); test eax, EXPONENT; jz =>slow);
                self.clamp(A, dividend);
                self.clamp(B, divisor);
                self.vdivps(RESULT, A, B);
            }
        }
    }

    /// As [`Mode::sqrt`], or jumps to `slow` if that raises a flag.
    pub fn root(&mut self, mode: Mode, operand: Xmm, slow: DynamicLabel) {
        match mode {
            Mode::Exact => self.console_root(operand, slow),
            Mode::Fast => {
                dynasm!(self.asm; .arch x64; vmovd eax, Rx(operand.0); test eax, eax; js =>slow);
                self.clamp(A, operand);
                self.vsqrtps(RESULT, A);
            }
        }
    }

    /// Starts to fetch what an exact reciprocal of a number close to `divisor` will need. It changes
    /// no vector register.
    pub fn prefetch_reciprocal(&mut self, divisor: Xmm) {
        self.prefetch(RECIPROCALS, divisor);
    }

    /// Starts to fetch what an exact root of a number close to `operand`, which may be [`RESULT`],
    /// will need. It leaves the host's estimate of the root in [`RESULT`].
    pub fn prefetch_root(&mut self, operand: Xmm) {
        self.prefetch(ROOTS, operand);
        self.abs(operand);
        self.vsqrtps(RESULT, RESULT);
    }

    fn console_quotient(&mut self, dividend: Xmm, divisor: Xmm, slow: DynamicLabel) {
        let [reciprocal, model, done] = [(); 3].map(|()| self.asm.new_dynamic_label());
        let divisor = self.out_of_result(divisor);
        self.vdivps(RESULT, dividend, divisor);
        self.jump_unless_ordinary(model);
        dynasm!(self.asm; .arch x64; vmovd eax, Rx(dividend.0); and eax, FRACTION; jz =>reciprocal);
        self.settle_quotient(divisor, done);
        dynasm!(self.asm; .arch x64; =>model; mov eax, 1);
        self.ask_model(Question::Quotient, [dividend, divisor], slow);
        dynasm!(self.asm; .arch x64; jmp =>done; =>reciprocal);
        self.add_bit(RECIPROCALS, divisor);
        dynasm!(self.asm; .arch x64; =>done);
    }

    /// Applies the remainder rules to the host's quotient, as the model does, and jumps if they
    /// settle it. eax holds the dividend's fraction.
    fn settle_quotient(&mut self, divisor: Xmm, settled: DynamicLabel) {
        dynasm!(self.asm; .arch x64
            ; push rdx
            ; push rsi
            ; vmovd ecx, Rx(divisor.0)
            ; and ecx, FRACTION
            // esi = n without its last digit, which the host has dropped already if a ≥ b.
            ; vmovd esi, Rx(RESULT.0)
            ; and esi, FRACTION
            ; lea edx, [rsi + rsi + 2 * UNIT]
            ; add esi, UNIT
            ; and esi, !1
            ; cmp eax, ecx
            ; cmovae esi, edx
            // eax = r′, which fits in the low half.
            ; lea edx, [rcx + UNIT]
            ; imul esi, edx
            ; cmp eax, ecx
            ; sbb edx, edx
            ; shl eax, FRACTION_BITS as i8 + 1
            ; sub eax, esi
            // edx is all ones if a < b and r′ is not small. Only an odd result is then certain.
            ; mov esi, SMALL_REMAINDER as i32
            ; cmp ecx, esi
            ; cmovb esi, ecx
            ; cmp eax, esi
            ; sbb esi, esi
            ; andn edx, esi, edx
            ; mov esi, edx
            ; and esi, 1
            ; vmovd Rx(A.0), esi
            // Negative if r′ < 2b − 2²³, and for an odd result r′ ≥ 2²³ as well.
            ; sub eax, UNIT
            ; and edx, eax
            ; add ecx, ecx
            ; sub eax, ecx
            ; andn eax, edx, eax
            ; pop rsi
            ; pop rdx
        );
        self.vpor(RESULT, RESULT, A);
        dynasm!(self.asm; .arch x64; js =>settled);
    }

    fn console_root(&mut self, operand: Xmm, slow: DynamicLabel) {
        let [model, done] = [(); 2].map(|()| self.asm.new_dynamic_label());
        self.vsqrtps(RESULT, operand);
        dynasm!(self.asm; .arch x64
            // The host is right about positive numbers with exponents from 1 to 254.
            ; vmovd eax, Rx(operand.0)
            ; lea ecx, [rax - UNIT]
            ; cmp ecx, 254 * UNIT
            ; jae =>model
            // ecx = the low half of 2²³·x. An even exponent field is an odd power of two.
            ; imul ecx, eax, UNIT
            ; test eax, UNIT
            ; lea eax, [rcx + rcx]
            ; cmovz ecx, eax
            // eax = (n + 1)² − 2²³·x.
            ; vmovd eax, Rx(RESULT.0)
            ; and eax, FRACTION
            ; add eax, UNIT + 1
            ; imul eax, eax
            ; sub eax, ecx
            ; cmp eax, UNIT
            ; ja =>done
        );
        self.add_bit(ROOTS, operand);
        dynasm!(self.asm; .arch x64; jmp =>done; =>model; mov eax, 1);
        self.ask_model(Question::Root, [operand; 2], slow);
        dynasm!(self.asm; .arch x64; =>done);
    }

    /// A register that keeps `operand` when [`RESULT`] is written.
    fn out_of_result(&mut self, operand: Xmm) -> Xmm {
        let kept = if operand == RESULT { B } else { operand };
        self.load(kept, operand);
        kept
    }

    /// Adds `operand`'s entry to [`RESULT`].
    fn add_bit(&mut self, table: Table, operand: Xmm) {
        self.locate(table, operand);
        dynasm!(self.asm; .arch x64
            ; movzx eax, BYTE [rax + rcx]
            ; vmovd ecx, Rx(operand.0)
            ; and ecx, 7
            ; shrx eax, eax, ecx
            ; and eax, 1
            ; vmovd Rx(A.0), eax
        );
        self.vpaddd(RESULT, RESULT, A);
    }

    fn prefetch(&mut self, table: Table, operand: Xmm) {
        self.locate(table, operand);
        dynasm!(self.asm; .arch x64; prefetcht0 [rax + rcx]);
    }

    /// Makes rax + rcx the address of the byte with `operand`'s entry.
    fn locate(&mut self, table: Table, operand: Xmm) {
        dynasm!(self.asm; .arch x64
            ; vmovd ecx, Rx(operand.0)
            ; and ecx, table.index_mask() as i32
            ; shr ecx, 3
            ; mov rax, QWORD table.bytes.as_ptr() as i64
        );
    }
}
