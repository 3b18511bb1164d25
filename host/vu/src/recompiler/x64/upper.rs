//! The upper instructions.

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};
use float::Mode;
use float::recompiler::x64::{Job, RESULT, Repair, Xmm};

use super::block::{BlockEmitter, Cold};
use super::generator::{FIRST, Generator, SECOND, Write, host_lanes};
use super::runtime::{self, RAX, RCX};
use crate::decode::{Instruction, Lanes, OUTER_PRODUCT_FS, OUTER_PRODUCT_FT, Source, Upper, Word};
use crate::recompiler::analysis::block::{Delayed, Step};
use crate::unit::Registers;
use crate::unit::flags::{CLIP_BITS, JUDGEMENT_BITS, Mac};

impl BlockEmitter<'_> {
    /// Generates a step's upper instruction, but leaves its vector result for the caller to commit:
    /// the lower half of the pair must still see the old value.
    pub fn upper(&mut self, index: usize, Step { pair, ready, .. }: &Step) -> Option<Write> {
        let instruction = &pair.upper;
        let flags = self.block.needs_flags(index);
        let (entry, resume) = (self.label(), self.label());
        let repair = self.generator.upper(instruction, flags, entry);
        self.cold.extend(repair.map(Cold::Repair));
        let newest = |emitter: &Self, kind| emitter.find(kind, ready.history(kind).newest());
        if instruction.operation == Upper::Clip {
            self.generator.load_word(RCX, newest(self, Delayed::Clip));
            self.generator.push_judgement();
            self.generator.store_word(runtime::delayed_address(Delayed::Clip, index), RAX);
        } else if instruction.operation.arithmetic().is_some() {
            // Both paths meet with the MAC flags in eax, and what they add to the sticky ones in
            // ecx.
            if self.block.keeps_sticky {
                dynasm!(self.asm(); .arch x64; mov ecx, eax);
            }
            dynasm!(self.asm(); .arch x64; =>resume);
            if self.generator.mode == Mode::Exact {
                self.cold.push(Cold::Fmac { entry, resume, word: instruction.word });
            }
            if self.block.is_used(Delayed::Mac, index) {
                self.generator.store_word(runtime::delayed_address(Delayed::Mac, index), RAX);
            }
            if self.block.keeps_sticky {
                let sticky = newest(self, Delayed::Sticky);
                dynasm!(self.asm(); .arch x64; or ecx, [Rq(sticky.base) + sticky.offset]);
                self.generator.store_word(runtime::delayed_address(Delayed::Sticky, index), RCX);
            }
        }
        self.generator.prepare_upper(instruction)
    }
}

impl Generator<'_> {
    fn operands(&mut self, source: Source, word: Word) -> (Xmm, Xmm) {
        let (fs, ft) = (self.vf(word.fs()), self.vf(word.ft()));
        match source {
            Source::Ft => {
                return (self.simd.in_register(fs, FIRST), self.simd.in_register(ft, SECOND));
            }
            Source::Broadcast => self.simd.broadcast(SECOND, ft, word.bc()),
            Source::I => self.simd.broadcast(SECOND, self.field(offset_of!(Registers, i)), 0),
            Source::Q => self.simd.broadcast(SECOND, self.field(offset_of!(Registers, q)), 0),
            Source::OuterProduct => {
                self.simd.shuffle(FIRST, fs, OUTER_PRODUCT_FS);
                self.simd.shuffle(SECOND, ft, OUTER_PRODUCT_FT);
                return (FIRST, SECOND);
            }
        }
        (self.simd.in_register(fs, FIRST), SECOND)
    }

    /// Computes an upper instruction into [`RESULT`], or a judgement into eax. With `flags`,
    /// arithmetic leaves its MAC flags in eax. Only arithmetic jumps to `slow`.
    pub fn upper(
        &mut self,
        instruction: &Instruction<Upper>,
        flags: bool,
        slow: DynamicLabel,
    ) -> Option<Repair> {
        let word = instruction.word;
        match instruction.operation {
            Upper::Nop => {}
            Upper::Compute(operation, source) | Upper::Accumulate(operation, source) => {
                let acc = if operation.accumulates() { self.acc_in_register() } else { RESULT };
                let (fs, ft) = self.operands(source, word);
                let (mode, lanes) = (self.mode, host_lanes(word.dest()));
                let job = Job {
                    operation,
                    mode,
                    fs,
                    ft,
                    acc,
                    lanes,
                    ft_is_one: source.is_one(word),
                    watch_underflow: flags,
                    highest: None,
                    slow,
                };
                let repair = self.simd.arithmetic(job);
                if flags {
                    self.mac_flags(word.dest());
                }
                return repair;
            }
            Upper::Max(source) => {
                let (fs, ft) = self.operands(source, word);
                self.simd.max(fs, ft);
            }
            Upper::Mini(source) => {
                let (fs, ft) = self.operands(source, word);
                self.simd.min(fs, ft);
            }
            Upper::Clip => {
                let (fs, w) = self.operands(Source::Broadcast, word);
                self.simd.clip_flags(fs, w);
            }
            Upper::Abs | Upper::Ftoi(_) | Upper::Itof(_) => {
                let fs = self.vf_in_register(word.fs(), FIRST);
                match instruction.operation {
                    Upper::Ftoi(bits) => self.simd.float_to_int(fs, bits),
                    Upper::Itof(bits) => self.simd.int_to_float(fs, bits),
                    _ => self.simd.abs(fs),
                }
            }
        }
        None
    }

    /// Puts the zero and sign flags of `lanes` of [`RESULT`] into eax.
    pub fn mac_flags(&mut self, lanes: Lanes) {
        let computed = Mac::new().with_zero(lanes.0).with_sign(lanes.0).into_bits() as i32;
        self.simd.mac_flags();
        dynasm!(self.simd.asm; .arch x64; and eax, computed | computed << u16::BITS);
    }

    /// Shifts the judgement in eax into the clipping flags in ecx, and leaves those in eax.
    pub fn push_judgement(&mut self) {
        dynasm!(self.simd.asm; .arch x64; shl ecx, JUDGEMENT_BITS as i8; or eax, ecx; and eax, CLIP_BITS as i32);
    }
}
