//! Loads and stores.
//!
//! An access normally goes straight through fastmem, and faults if anything is special about its
//! page. One that has faulted is compiled again as *slowmem*, which looks its page up. That is how
//! a store to data that shares a page with code stays cheap.

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::emitter::Emitter;
use super::exit::FloatRegister;
use super::host_registers::{RAX, RCX, RDX};
use super::scalars::{Operand, Source, Width, with_operand};
use crate::Size;
use crate::address_space::PageEntry;
use crate::cop0::Privilege;
use crate::decode::{Access, Instruction, Transfer};
use crate::memory::PAGE_SIZE;
use crate::recompiler::analysis::ValueInfo;

/// How the host reaches a guest's data.
#[derive(Clone, Copy)]
enum Place {
    /// In fastmem, at a host register's low word plus a displacement.
    Fastmem(u8, i32),
    /// At the host address in rax.
    Direct,
}

/// Emits an instruction with a [`Place`] as the operand between its two groups of tokens.
macro_rules! at_place {
    ($asm:expr, $place:expr, ($($before:tt)*) ($($after:tt)*)) => {
        match $place {
            Place::Fastmem(base, displacement) => x64!($asm; gs $($before)* [Rd(base) + displacement] $($after)*),
            Place::Direct => x64!($asm; $($before)* [rax] $($after)*),
        }
    };
}

impl Emitter<'_> {
    /// Returns false, having done nothing, if the address is known to be a device's.
    pub(super) fn load_or_store(&mut self, instruction: Instruction, access: Access) -> bool {
        let base = self.state.known[instruction.rs()].constant;
        let address = base.map(|base| base.wrapping_add(instruction.signed()) as u32);
        if address.is_some_and(|address| !self.env.space.translate(address).is_memory()) {
            return false;
        }
        self.fallback_exit(instruction);
        if access.transfer == Transfer::Vu0 {
            self.require_idle_vu0(instruction);
        }
        let kernel = !Privilege::User.allows(address.unwrap_or(self.current.pc));
        let place = if kernel || self.env.slowmem.contains(&self.current.pc) {
            self.slowmem(instruction, access)
        } else {
            let (base, displacement) = self.aligned_address(instruction, access);
            Place::Fastmem(base, displacement)
        };
        match (access.transfer, access.is_store) {
            (Transfer::Left | Transfer::Right, false) => self.load_part(instruction, access, place),
            (Transfer::Left | Transfer::Right, true) => self.store_part(instruction, access, place),
            (_, false) => self.load(instruction.rt(), access, place),
            (_, true) => self.store(instruction.rt(), access, place),
        }
        true
    }

    /// The address as a host register and a displacement. A misaligned one goes to the interpreter.
    fn aligned_address(&mut self, instruction: Instruction, access: Access) -> (u8, i32) {
        let (rs, displacement) = (instruction.rs(), instruction.signed());
        let (mask, zeros) =
            (access.size.alignment_mask() as i32, access.size.bytes().trailing_zeros() as u8);
        let base = self.in_register(Source::Register(rs), Width::Word, RAX);
        if displacement & mask == 0 && self.state.known[rs].zeros >= zeros {
            return (base, displacement);
        }
        if access.aligns_itself() {
            x64!(self.asm; lea eax, [Rq(base) + displacement]; and eax, !mask);
            return (RAX, 0);
        }
        let slow = self.slow_path(instruction);
        if displacement & mask == 0 {
            x64!(self.asm; test Rb(base), mask as i8; jnz =>slow);
            self.state.known[rs].zeros = zeros;
            (base, displacement)
        } else {
            x64!(self.asm; lea eax, [Rq(base) + displacement]; test al, mask as i8; jnz =>slow);
            (RAX, 0)
        }
    }

    /// Translates the address through the page table. Anything but plain memory goes to the
    /// interpreter, as does a store to a quadword that holds compiled code.
    fn slowmem(&mut self, instruction: Instruction, access: Access) -> Place {
        let slow = self.slow_path(instruction);
        let (base, displacement) = self.aligned_address(instruction, access);
        x64!(self.asm; lea eax, [Rq(base) + displacement]);
        if self.env.mode.privilege != Privilege::Kernel {
            x64!(self.asm; test eax, eax; js =>slow);
        }
        let needed =
            PageEntry::new().with_takes_stores(access.is_store).with_is_memory(!access.is_store);
        x64!(self.asm
            ; mov ecx, eax
            ; shr ecx, PAGE_SIZE.ilog2() as i8
            ; mov rdx, QWORD self.env.space.table() as i64
            ; mov ecx, [rdx + rcx * 4]
            ; test cl, needed.into_bits() as i8
            ; jz =>slow
            ; and eax, PAGE_SIZE as i32 - 1
            ; and ecx, -(PAGE_SIZE as i32)
            ; or eax, ecx);
        if access.is_store {
            x64!(self.asm
                ; mov ecx, eax
                ; shr ecx, 4
                ; mov rdx, QWORD self.env.marks as i64
                ; cmp BYTE [rdx + rcx], 0
                ; jne =>slow);
        }
        x64!(self.asm; mov rdx, QWORD self.env.memory as i64; add rax, rdx);
        Place::Direct
    }

    fn load(&mut self, rt: usize, access: Access, place: Place) {
        let host = self.destination(rt);
        match (access.transfer, access.size) {
            (Transfer::Fpu, _) => {
                at_place!(self.asm, place, (vmovss xmm0,) ());
                return self.set_float(FloatRegister::new(rt), 0);
            }
            (Transfer::Vu0, _) => {
                at_place!(self.asm, place, (vmovdqa xmm0,) ());
                return self.set_vf(rt, 0);
            }
            (_, Size::Quad) => {
                let vector = self.vector_destination(rt);
                at_place!(self.asm, place, (vmovdqa Rx(vector),) ());
                return self.set_vector(rt, vector);
            }
            (Transfer::Unsigned, Size::Byte) => {
                at_place!(self.asm, place, (movzx Rd(host), BYTE) ())
            }
            (Transfer::Unsigned, Size::Half) => {
                at_place!(self.asm, place, (movzx Rd(host), WORD) ())
            }
            (Transfer::Unsigned, _) => at_place!(self.asm, place, (mov Rd(host),) ()),
            (_, Size::Byte) => at_place!(self.asm, place, (movsx Rq(host), BYTE) ()),
            (_, Size::Half) => at_place!(self.asm, place, (movsx Rq(host), WORD) ()),
            (_, Size::Word) => at_place!(self.asm, place, (movsxd Rq(host), DWORD) ()),
            (_, Size::Double) => at_place!(self.asm, place, (mov Rq(host),) ()),
        }
        let is_word = access.size < Size::Word
            || access.size == Size::Word && access.transfer == Transfer::Signed;
        self.set_double(rt, host, ValueInfo { is_word, ..ValueInfo::UNKNOWN });
    }

    fn store(&mut self, rt: usize, access: Access, place: Place) {
        if access.transfer == Transfer::Fpu {
            let vector = self.float(FloatRegister::new(rt), 0);
            return at_place!(self.asm, place, (vmovss) (, Rx(vector)));
        }
        if access.size == Size::Quad {
            let vector = if access.transfer == Transfer::Vu0 {
                self.vf(rt, 0)
            } else {
                self.vector_in_halves(rt, 0)
            };
            return at_place!(self.asm, place, (vmovdqa) (, Rx(vector)));
        }
        let host = self.in_register(Source::Register(rt), width(access), RDX);
        match access.size {
            Size::Byte => at_place!(self.asm, place, (mov) (, Rb(host))),
            Size::Half => at_place!(self.asm, place, (mov) (, Rw(host))),
            Size::Word => at_place!(self.asm, place, (mov) (, Rd(host))),
            _ => at_place!(self.asm, place, (mov) (, Rq(host))),
        }
    }

    /// Sets ecx to the number of bits that a left or right access leaves out.
    fn count_skipped_bits(&mut self, instruction: Instruction, access: Access) {
        let base = self.in_register(Source::Register(instruction.rs()), Width::Word, RCX);
        x64!(self.asm; lea ecx, [Rq(base) + instruction.signed()]);
        if access.transfer == Transfer::Left {
            x64!(self.asm; not ecx);
        }
        x64!(self.asm; and ecx, access.size.alignment_mask() as i32; shl ecx, 3);
    }

    fn load_part(&mut self, instruction: Instruction, access: Access, place: Place) {
        let (rt, width) = (instruction.rt(), width(access));
        match width {
            Width::Word => at_place!(self.asm, place, (mov edx,) ()),
            Width::Double => at_place!(self.asm, place, (mov rdx,) ()),
        }
        self.count_skipped_bits(instruction, access);
        if access.transfer == Transfer::Left {
            let old = self.in_register(Source::Register(rt), width, RAX);
            x64!(self.asm; bzhi rax, Rq(old), rcx; shl rdx, cl; or rax, rdx);
            return self.set(rt, RAX, width, ValueInfo::UNKNOWN);
        }
        let old = self.operand(Source::Register(rt), Width::Double);
        self.copy(RAX, Operand::Immediate(-1), width);
        x64!(self.asm; shr rax, cl; shr rdx, cl; not rax);
        with_operand!(self.asm, and, Width::Double, RAX, old);
        x64!(self.asm; or rax, rdx);
        if width == Width::Word {
            x64!(self.asm; movsxd rdx, edx; test ecx, ecx; cmovz rax, rdx);
        }
        self.set_double(rt, RAX, ValueInfo::UNKNOWN);
    }

    /// Clears the bytes to be stored, which is what faults if anything does, then sets them.
    fn store_part(&mut self, instruction: Instruction, access: Access, place: Place) {
        let width = width(access);
        let shift_into_place = |emitter: &mut Self, operand| {
            emitter.copy(RDX, operand, width);
            match access.transfer {
                Transfer::Left => x64!(emitter.asm; shr rdx, cl),
                _ => x64!(emitter.asm; shl rdx, cl),
            }
        };
        self.count_skipped_bits(instruction, access);
        shift_into_place(self, Operand::Immediate(-1));
        x64!(self.asm; not rdx);
        match width {
            Width::Word => at_place!(self.asm, place, (and) (, edx)),
            Width::Double => at_place!(self.asm, place, (and) (, rdx)),
        }
        let value = self.operand(Source::Register(instruction.rt()), width);
        shift_into_place(self, value);
        match width {
            Width::Word => at_place!(self.asm, place, (or) (, edx)),
            Width::Double => at_place!(self.asm, place, (or) (, rdx)),
        }
    }
}

fn width(access: Access) -> Width {
    if access.size == Size::Double { Width::Double } else { Width::Word }
}
