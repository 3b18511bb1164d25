//! Calls from generated code to the integer model, for last bits that the host cannot give.
//!
//! They happen too often for the caller's slow path, so they keep every register.

use std::arch::naked_asm;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, dynasm};

use super::RESULT;
use super::emitter::{Emitter, Xmm};
use crate::format::Outcome;
use crate::mode::Mode;

/// The host's vector registers, which are loaded from here again afterwards.
type Vectors = [[u32; 8]; 16];

/// An operation that the model is asked for.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(super) enum Question {
    Product,
    Quotient,
    Root,
}

#[repr(C)]
struct Request {
    /// The first in bit 0.
    lanes: u8,
    question: Question,
    /// The numbers of the operands' registers.
    operands: [u8; 2],
}

/// Works some lanes of [`RESULT`] out, and returns whether that raised a flag.
extern "sysv64" fn answer(vectors: &mut Vectors, request: Request) -> bool {
    let (mut lanes, mut raised) = (request.lanes, false);
    while lanes != 0 {
        let lane = lanes.trailing_zeros() as usize;
        let [a, b] = request.operands.map(|register| vectors[usize::from(register)][lane]);
        let Outcome { value, flags } = match request.question {
            Question::Product => Mode::Exact.mul(a, b),
            Question::Quotient => Mode::Exact.div(a, b),
            Question::Root => Mode::Exact.sqrt(a),
        };
        // A store to one lane would hold up the load of the whole vector.
        let result = &mut vectors[usize::from(RESULT.0)];
        *result =
            std::array::from_fn(
                |each| if each as u32 == lane as u32 { value } else { result[each] },
            );
        raised |= !flags.is_empty();
        lanes &= lanes - 1;
    }
    raised
}

/// Calls [`answer`] with the [`Request`] in eax. The stack may have any alignment.
#[unsafe(naked)]
unsafe extern "sysv64" fn answer_keeping_registers() {
    naked_asm!(
        ".irp name, rdx, rsi, rdi, r8, r9, r10, r11, rbp; push \\name; .endr",
        "mov rbp, rsp",
        "sub rsp, {room}",
        "and rsp, -32",
        ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15; vmovaps [rsp + 32 * \\n], ymm\\n; .endr",
        "vzeroupper",
        "mov rdi, rsp",
        "mov esi, eax",
        "call {answer}",
        "vmovaps xmm0, [rsp]; vinsertf128 ymm0, ymm0, [rsp + 16], 1",
        ".irp n, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15; vmovaps ymm\\n, [rsp + 32 * \\n]; .endr",
        "mov rsp, rbp",
        ".irp name, rbp, r11, r10, r9, r8, rdi, rsi, rdx; pop \\name; .endr",
        "ret",
        answer = sym answer,
        room = const size_of::<Vectors>(),
    )
}

impl Emitter<'_> {
    /// Asks `question` about the lanes in eax, and jumps to `slow` if it raises a flag.
    pub(super) fn ask_model(
        &mut self,
        question: Question,
        [first, second]: [Xmm; 2],
        slow: DynamicLabel,
    ) {
        dynasm!(self.asm; .arch x64
            ; or eax, i32::from_le_bytes([0, question as u8, first.0, second.0])
            ; mov rcx, QWORD answer_keeping_registers as *const () as i64
            ; call rcx
            ; test al, al
            ; jnz =>slow
        );
    }
}
