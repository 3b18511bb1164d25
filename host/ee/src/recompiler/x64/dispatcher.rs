//! The dispatcher: the shared code by which Rust enters generated code, and by which that leaves.

use std::mem::offset_of;

use dynasmrt::{DynasmApi, DynasmLabelApi};
use jit::CodeCache;
use vu::Vu0;

use super::exit::{Exit, ExitReason};
use super::frame::Frame;
use super::host_registers::{SCALAR_HOSTS, VECTOR_HOSTS};
use crate::Registers;

/// The guest's calls use one aligned page of the stack, so `or rsp, CALL_STACK_TOP` empties it. The
/// top entry is one that no return matches.
pub const CALL_STACK_SIZE: i32 = 4096;
pub const CALL_STACK_TOP: i32 = CALL_STACK_SIZE - 16;
const UNMATCHED_RETURN: i64 = 1 << 40;

/// Where pointers are kept, from the top of the call stack.
pub const FRAME_SLOT: i32 = 16;
const STACK_SLOT: i32 = 24;
pub const REGISTERS_SLOT: i32 = 32;
pub const VU0_SLOT: i32 = 40;
const SLOTS_SIZE: i32 = 32;

/// The MXCSR that Rust code expects.
const HOST_MXCSR: u32 = 0x1F80;

/// The dispatcher's own exits. They are the first in every list of exits.
pub const DISPATCHER_EXITS: [Exit; 2] =
    [Exit::between_regions(ExitReason::Miss), Exit::between_regions(ExitReason::DeadlineIndirect)];

/// Returns an exit's index, or the address of an instruction that faulted.
pub type Enter =
    unsafe extern "sysv64" fn(code: usize, *mut Frame, *mut Registers, *mut Vu0) -> usize;

/// The addresses of the shared code.
#[derive(Clone, Copy)]
pub struct Dispatcher {
    /// A function of the type [`Enter`].
    pub enter: usize,
    /// Returns rax from `enter`.
    pub leave: usize,
    /// These set the PC to eax, and take one of the [`DISPATCHER_EXITS`].
    pub miss: usize,
    pub deadline_indirect: usize,
}

impl Dispatcher {
    /// Writes the dispatcher into an empty code cache.
    pub fn emit(cache: &mut CodeCache) -> Option<Self> {
        let mut asm = cache.assembler();
        let enter = cache.next_address();
        let scalars =
            || SCALAR_HOSTS.into_iter().zip((offset_of!(Frame, scalars) as i32..).step_by(8));
        let vectors =
            || VECTOR_HOSTS.into_iter().zip((offset_of!(Frame, vectors) as i32..).step_by(16));
        let downcount = offset_of!(Frame, downcount) as i32;

        x64!(asm; push rbx; push rbp; push r12; push r13; push r14; push r15
            ; mov rax, rsp; sub rsp, SLOTS_SIZE; and rsp, -CALL_STACK_SIZE; sub rsp, CALL_STACK_SIZE - CALL_STACK_TOP
            ; mov [rsp + STACK_SLOT], rax; mov rax, QWORD UNMATCHED_RETURN; mov [rsp + 8], rax
            ; mov [rsp + FRAME_SLOT], rsi; mov [rsp + REGISTERS_SLOT], rdx; mov [rsp + VU0_SLOT], rcx
            ; mov rbp, rdx; mov rax, rdi; mov rcx, rsi; mov r15, [rcx + downcount]
            ; ldmxcsr [->guest_mxcsr]);
        scalars().for_each(|(host, at)| x64!(asm; mov Rq(host), [rcx + at]));
        vectors().for_each(|(host, at)| x64!(asm; vmovdqa Rx(host), [rcx + at]));
        x64!(asm; jmp rax);

        let [miss, deadline_indirect] = [0, 1].map(|exit| {
            let address = enter + asm.offset().0;
            x64!(asm; mov [rbp + offset_of!(Registers, pc) as i32], eax; mov eax, exit; jmp ->leave);
            address
        });

        let leave = enter + asm.offset().0;
        x64!(asm; ->leave:; or rsp, CALL_STACK_TOP; mov rcx, [rsp + FRAME_SLOT]; mov [rcx + downcount], r15);
        scalars().for_each(|(host, at)| x64!(asm; mov [rcx + at], Rq(host)));
        vectors().for_each(|(host, at)| x64!(asm; vmovdqa [rcx + at], Rx(host)));
        x64!(asm; ldmxcsr [->host_mxcsr]; vzeroupper
            ; mov rsp, [rsp + STACK_SLOT]; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx; ret
            ; ->guest_mxcsr:; .u32 float::recompiler::x64::MXCSR
            ; ->host_mxcsr:; .u32 HOST_MXCSR );

        cache.add(&asm.finalize().ok()?)?;
        Some(Self { enter, leave, miss, deadline_indirect })
    }
}
