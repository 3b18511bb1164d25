//! The way into and out of generated code.
//!
//! Inside, rbp points at the [`Registers`], r15 is the budget of ticks, and GS is the window onto
//! guest memory. rax, rcx, rdx and xmm0-7 are scratch; the rest hold guest registers.

#![allow(clippy::useless_conversion, reason = "dynasm! converts every register number to u8")]

use std::mem::offset_of;

use dynasmrt::{DynasmApi, DynasmLabelApi};
use jit::CodeCache;
use vu::Vu0;

use super::allocation::{Allocation, SCALAR_HOSTS, VECTOR_HOSTS};
use super::emit::x64;
use super::site::{Action, FloatCopies, FloatRegister, Site};
use crate::clock::Ticks;
use crate::registers::sign_extend;
use crate::{Fpu, Gpr, Registers};

/// The guest's calls use one aligned page of the stack, so `or rsp, CALL_STACK_TOP` empties it. The
/// top entry is one that no return matches.
pub(super) const CALL_STACK_SIZE: i32 = 4096;
pub(super) const CALL_STACK_TOP: i32 = CALL_STACK_SIZE - 16;
const UNMATCHED_RETURN: i64 = 1 << 40;

/// Where pointers are kept, from the top of the call stack.
pub(super) const FRAME_SLOT: i32 = 16;
const STACK_SLOT: i32 = 24;
pub(super) const REGISTERS_SLOT: i32 = 32;
pub(super) const VU0_SLOT: i32 = 40;
const SLOTS_SIZE: i32 = 32;
/// Where in the frame the time is that the budget counts down to.
pub(super) const FRAME_ORIGIN: i32 = offset_of!(Frame, origin) as i32;

/// The MXCSR that Rust code expects.
const HOST_MXCSR: u32 = 0x1F80;

/// Keeps the budget far from overflowing when there is no deadline.
const LARGEST_BUDGET: Ticks = 1 << 48;

/// The sites that the gate itself returns from. They are the first in every list of sites.
pub(super) const GATE_SITES: [Site; 2] =
    [Site::between_regions(Action::Miss), Site::between_regions(Action::ExpireIndirect)];

/// The host registers that carry guest state, while Rust code runs.
#[derive(Default)]
#[repr(C)]
pub(super) struct Frame {
    vectors: [Gpr; VECTOR_HOSTS.len()],
    scalars: [u64; SCALAR_HOSTS.len()],
    budget: i64,
    /// The time at which the budget is zero.
    origin: Ticks,
}

impl Frame {
    /// Prepares for code that keeps registers as `allocation` says, and has yet to pay `owed` ticks
    /// that the clock already includes.
    #[inline]
    pub fn fill(&mut self, regs: &Registers, allocation: &Allocation, limit: Ticks, owed: u32) {
        for (host, &guest) in self.scalars.iter_mut().zip(&allocation.scalars) {
            *host = regs.gpr[usize::from(guest) % 32].double();
        }
        if allocation.has_vectors() {
            for (host, &guest) in self.vectors.iter_mut().zip(&allocation.vectors) {
                *host = regs.gpr[usize::from(guest) % 32];
            }
        }
        let room = limit.saturating_sub(regs.clock.now).min(LARGEST_BUDGET) as i64;
        self.origin = regs.clock.now.wrapping_add_signed(room);
        self.budget = room + i64::from(owed);
    }

    /// Adds the copies of FPU registers that the code expects.
    #[inline]
    pub fn copy_floats(&mut self, fpu: &Fpu, floats: &FloatCopies) {
        for (host, copy) in self.vectors.iter_mut().zip(floats) {
            match *copy {
                Some(FloatRegister::Numbered(number)) => {
                    host.set_word(fpu.fpr[usize::from(number) % 32])
                }
                Some(FloatRegister::Accumulator) => host.set_word(fpu.acc),
                None => {}
            }
        }
    }

    /// Brings `regs` up to date with code that returned from `site`, all but the PC.
    #[inline]
    pub fn drain(&self, regs: &mut Registers, site: &Site) {
        for (&host, &guest) in self.scalars.iter().zip(&site.allocation.scalars) {
            regs.gpr[usize::from(guest) % 32].set_double(host);
        }
        for guest in site.unextended.iter() {
            regs.gpr[guest].0[0] = sign_extend(regs.gpr[guest].word());
        }
        if site.allocation.has_vectors() {
            for (&host, &guest) in self.vectors.iter().zip(&site.allocation.vectors) {
                regs.gpr[usize::from(guest) % 32] = host;
            }
        }
        // Empty host registers were written to register 0.
        regs.gpr[0] = Gpr::default();
        regs.clock.now = self.origin.wrapping_add_signed(i64::from(site.owed) - self.budget);
    }
}

/// Returns a site's index, or the address of an instruction that faulted.
pub(super) type Enter =
    unsafe extern "sysv64" fn(code: usize, *mut Frame, *mut Registers, *mut Vu0) -> usize;

/// The addresses of the shared code.
#[derive(Clone, Copy)]
pub(super) struct Gate {
    /// A function of the type [`Enter`].
    pub enter: usize,
    /// Returns rax from `enter`.
    pub exit: usize,
    /// These set the PC to eax, and return from one of the [`GATE_SITES`].
    pub miss: usize,
    pub expire_indirect: usize,
}

impl Gate {
    /// Writes the gate into an empty arena.
    pub fn emit(arena: &mut CodeCache) -> Option<Self> {
        let mut asm = arena.assembler();
        let enter = arena.next_address();
        let scalars =
            || SCALAR_HOSTS.into_iter().zip((offset_of!(Frame, scalars) as i32..).step_by(8));
        let vectors =
            || VECTOR_HOSTS.into_iter().zip((offset_of!(Frame, vectors) as i32..).step_by(16));
        let budget = offset_of!(Frame, budget) as i32;

        x64!(asm; push rbx; push rbp; push r12; push r13; push r14; push r15
            ; mov rax, rsp; sub rsp, SLOTS_SIZE; and rsp, -CALL_STACK_SIZE; sub rsp, CALL_STACK_SIZE - CALL_STACK_TOP
            ; mov [rsp + STACK_SLOT], rax; mov rax, QWORD UNMATCHED_RETURN; mov [rsp + 8], rax
            ; mov [rsp + FRAME_SLOT], rsi; mov [rsp + REGISTERS_SLOT], rdx; mov [rsp + VU0_SLOT], rcx
            ; mov rbp, rdx; mov rax, rdi; mov rcx, rsi; mov r15, [rcx + budget]
            ; ldmxcsr [->guest_mxcsr]);
        scalars().for_each(|(host, at)| x64!(asm; mov Rq(host), [rcx + at]));
        vectors().for_each(|(host, at)| x64!(asm; vmovdqa Rx(host), [rcx + at]));
        x64!(asm; jmp rax);

        let [miss, expire_indirect] = [0, 1].map(|site| {
            let address = enter + asm.offset().0;
            x64!(asm; mov [rbp + offset_of!(Registers, pc) as i32], eax; mov eax, site; jmp ->exit);
            address
        });

        let exit = enter + asm.offset().0;
        x64!(asm; ->exit:; or rsp, CALL_STACK_TOP; mov rcx, [rsp + FRAME_SLOT]; mov [rcx + budget], r15);
        scalars().for_each(|(host, at)| x64!(asm; mov [rcx + at], Rq(host)));
        vectors().for_each(|(host, at)| x64!(asm; vmovdqa [rcx + at], Rx(host)));
        x64!(asm; ldmxcsr [->host_mxcsr]; vzeroupper
            ; mov rsp, [rsp + STACK_SLOT]; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx; ret
            ; ->guest_mxcsr:; .u32 float::recompiler::x64::MXCSR
            ; ->host_mxcsr:; .u32 HOST_MXCSR );

        arena.add(&asm.finalize().ok()?)?;
        Some(Self { enter, exit, miss, expire_indirect })
    }
}
