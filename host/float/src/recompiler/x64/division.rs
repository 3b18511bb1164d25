//! Division and square roots, in the first lane alone.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};

use super::RESULT;
use super::constants::Constant;
use super::emitter::{Emitter, Xmm};
use super::model::Question;
use crate::divider::{RECIPROCALS, ROOTS};
use crate::format::{FRACTION, FRACTION_BITS};
use crate::mode::Mode;
use crate::srt::{DIGITS, UNIT};

const A: Xmm = Xmm(1);
const B: Xmm = Xmm(2);

impl Emitter<'_> {
    /// Divides, unless that would raise a flag. The divisor may be in [`RESULT`].
    pub fn quotient(&mut self, mode: Mode, dividend: Xmm, divisor: Xmm, slow: DynamicLabel) {
        if mode == Mode::Exact {
            return self.exact_quotient(dividend, divisor, slow);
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
            return self.exact_root(operand, slow);
        }
        self.jump_if_any(operand, 1, slow);
        self.clamp(A, operand);
        self.vsqrtps(RESULT, A);
    }

    /// Starts to fetch what an exact reciprocal of a number close to `divisor` will look up.
    pub fn prefetch_reciprocal(&mut self, divisor: Xmm) {
        self.locate_excess(&RECIPROCALS, divisor);
        dynasm!(self.asm; .arch x64; prefetcht0 [rcx + rax * 4]);
    }

    /// The same for a root, and leaves an estimate of it in [`RESULT`].
    pub fn prefetch_root(&mut self, operand: Xmm) {
        self.locate_excess(&ROOTS, operand);
        dynasm!(self.asm; .arch x64; prefetcht0 [rcx + rax * 4]);
        self.vsqrtps(RESULT, operand);
    }

    /// The table serves where the dividend is a power of two.
    fn exact_quotient(&mut self, dividend: Xmm, divisor: Xmm, slow: DynamicLabel) {
        let [general, unknown, done] = [(); 3].map(|()| self.asm.new_dynamic_label());
        self.load(B, divisor);
        self.vdivps(RESULT, dividend, B);
        self.jump_unless_ordinary(unknown);
        dynasm!(self.asm; .arch x64; vmovd eax, Rx(dividend.0); and eax, FRACTION as i32; jnz =>general);
        self.add_excess(&RECIPROCALS, B);
        dynasm!(self.asm; .arch x64; jmp =>done; =>general);
        self.settle_by_remainder(done);
        dynasm!(self.asm; .arch x64; =>unknown; mov eax, 1);
        self.ask_model(Question::Quotient, [dividend, B], slow);
        dynasm!(self.asm; .arch x64; =>done);
    }

    /// The shortcuts of `console_quotient`, which settle more than half of all quotients and then
    /// jump to `done`. The dividend's fraction is in eax.
    fn settle_by_remainder(&mut self, done: DynamicLabel) {
        const HALF: i32 = UNIT as i32 / 2;
        dynasm!(self.asm; .arch x64
            ; push rdx; push rsi; push rdi
            // esi: 1 if the last digit is kept, as in a quotient below 1, and is even.
            // edx: the truncated quotient without its last digit.
            ; vmovd ecx, Rx(B.0)
            ; vmovd edx, Rx(RESULT.0)
            ; and ecx, FRACTION as i32
            ; and edx, FRACTION as i32
            ; or edx, UNIT as i32
            ; lea edi, [rdx + rdx]
            ; cmp eax, ecx
            ; cmovae edx, edi
            ; sbb esi, esi
            ; andn esi, edx, esi
            ; and esi, 1
            ; and edx, -2
            // eax: the remainder before the last digit. ecx: the divisor's fraction.
            ; lea edi, [rcx + UNIT as i32]
            ; imul edx, edi
            ; shl eax, (DIGITS - 1) as i8
            ; sub eax, edx
            // An even digit that is kept goes up from a remainder of 1, and stays at a small one.
            ; xor edi, edi
            ; cmp eax, UNIT as i32
            ; cmovae edi, esi
            ; vmovd Rx(A.0), edi
            ; mov edx, HALF
            ; cmp edx, ecx
            ; cmova edx, ecx
            ; lea ecx, [rcx + rcx + UNIT as i32]
            ; cmp esi, edi
            ; cmovne ecx, edx
            ; pop rdi; pop rsi; pop rdx
        );
        self.vpaddd(RESULT, RESULT, A);
        dynasm!(self.asm; .arch x64; cmp eax, ecx; jb =>done);
    }

    /// A root exceeds the truncated one only if the square of the next is within one place of the
    /// radicand. That spares two roots in three a look into a table that few caches hold.
    fn exact_root(&mut self, operand: Xmm, slow: DynamicLabel) {
        let (unusual, done) = (self.asm.new_dynamic_label(), self.asm.new_dynamic_label());
        self.vsqrtps(RESULT, operand);
        self.jump_unless_ordinary(unusual);
        dynasm!(self.asm; .arch x64
            // The low bits of the radicand, which is doubled if its exponent field is even.
            ; vmovd eax, Rx(operand.0)
            ; lea ecx, [rax + rax]
            ; test eax, UNIT as i32
            ; cmovnz ecx, eax
            ; shl ecx, FRACTION_BITS as i8
            ; vmovd eax, Rx(RESULT.0)
            ; and eax, FRACTION as i32
            ; add eax, UNIT as i32 + 1
            ; imul eax, eax
            ; sub eax, ecx
            ; cmp eax, UNIT as i32
            ; ja =>done
        );
        self.add_excess(&ROOTS, operand);
        dynasm!(self.asm; .arch x64; jmp =>done; =>unusual; mov eax, 1);
        self.ask_model(Question::Root, [operand; 2], slow);
        dynasm!(self.asm; .arch x64; =>done);
    }

    /// Points rcx at the table, and has rax index the word for `operand`'s low bits.
    fn locate_excess(&mut self, table: &'static [u8], operand: Xmm) {
        let word_index = (table.len() / size_of::<u32>() - 1) as i32;
        dynasm!(self.asm; .arch x64
            ; vmovd eax, Rx(operand.0)
            ; shr eax, u32::BITS.ilog2() as i8
            ; and eax, word_index
            ; mov rcx, QWORD table.as_ptr() as i64
        );
    }

    /// Adds the table's bit for `operand` to the host's result.
    fn add_excess(&mut self, table: &'static [u8], operand: Xmm) {
        self.locate_excess(table, operand);
        dynasm!(self.asm; .arch x64
            ; mov ecx, [rcx + rax * 4]
            ; vmovd eax, Rx(operand.0)
            ; shrx ecx, ecx, eax
            ; and ecx, 1
            ; vmovd Rx(A.0), ecx
        );
        self.vpaddd(RESULT, RESULT, A);
    }
}
