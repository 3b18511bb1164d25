//! Loads and stores of the data memory.

use dynasmrt::{DynasmApi, dynasm};
use float::recompiler::x64::{Address, RESULT, Xmm};

use super::generator::{FIRST, Generator, host_lanes};
use super::runtime::{RAX, RCX};
use crate::decode::{Instruction, Lanes, Lower};
use crate::kind::Kind;
use crate::unit::Quad;

/// The quadword that an instruction reaches.
const TARGET: Address = Address { base: RCX, offset: 0 };

impl Generator<'_> {
    /// Puts a load's or store's address in ecx, and its base register's next value in eax.
    pub fn address_in_ecx(&mut self, instruction: &Instruction<Lower>) {
        let Some((addressing, base)) = instruction.memory_access() else { return };
        let (offset, step) = addressing.displacements(instruction.word);
        self.load_half(RAX, self.vi_address(base));
        dynasm!(self.simd.asm; .arch x64; lea ecx, [rax + offset]);
        if step != 0 {
            dynasm!(self.simd.asm; .arch x64; add eax, step);
        }
    }

    /// Turns the address in ecx into an offset. The mask keeps generated code inside the data
    /// memory.
    pub fn offset_in_rcx(&mut self, kind: Kind) {
        let (mask, shift) = (kind.quads() as i32 - 1, size_of::<Quad>().ilog2() as i8);
        dynasm!(self.simd.asm; .arch x64; and ecx, mask; shl ecx, shift);
    }

    /// Loads or stores where rcx points, with the results ready for [`Generator::commit_lower`].
    pub fn access(&mut self, instruction: &Instruction<Lower>) {
        let word = instruction.word;
        let lane = |lane: usize| TARGET.plus(lane * size_of::<u32>());
        match instruction.operation {
            Lower::Load(_) => self.simd.load(RESULT, TARGET),
            Lower::Store(_) => {
                let value = self.vf_in_register(word.fs(), FIRST);
                self.store_lanes(TARGET, value, word.dest());
            }
            Lower::LoadInteger(_) => self.load_half(RAX, lane(word.first_lane())),
            Lower::StoreInteger(_) => {
                self.load_half(RAX, self.vi_address(word.it()));
                word.dest().iter().for_each(|index| self.store_word(lane(index), RAX));
            }
            _ => {}
        }
    }

    /// Stores some lanes, by way of [`RESULT`] unless they are all.
    pub fn store_lanes(&mut self, to: Address, mut value: Xmm, lanes: Lanes) {
        if lanes != Lanes::ALL {
            self.simd.load(RESULT, to);
            self.simd.blend(RESULT, RESULT, value, host_lanes(lanes));
            value = RESULT;
        }
        self.simd.store(to, value);
    }
}
