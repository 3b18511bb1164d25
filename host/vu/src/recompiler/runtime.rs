//! How generated code is entered, and how it calls back into Rust.

use dynasmrt::x64::Rq;
use dynasmrt::{DynasmApi, DynasmLabelApi, dynasm};
use float::Mode;
use float::recompiler::x64::{Address, Assembler, MXCSR, constants_address};

use super::generator::FIRST_KEPT;
use super::plan::{Delayed, LONGEST_BLOCK};
use crate::Quad;
use crate::decode::{Division, Instruction, Random, Word, upper_row};
use crate::flags::StatusFlags;
use crate::interpreter::lower::{next_random, start_elementary};
use crate::interpreter::upper::{self, Computed};
use crate::kind::Kind;
use crate::registers::Registers;

pub const RAX: u8 = Rq::RAX as u8;
pub const RCX: u8 = Rq::RCX as u8;
pub const RDX: u8 = Rq::RDX as u8;
pub const RSI: u8 = Rq::RSI as u8;
/// Points at the unit's [`Registers`].
pub const REGISTERS: u8 = Rq::RBX as u8;
/// Whether a branch is taken, or its target, until its delay slot is done.
pub const DECISION: u8 = Rq::RBP as u8;
/// Points at the data memory.
pub const DATA: u8 = Rq::R12 as u8;
/// Points at the float constants.
pub const CONSTANTS: u8 = Rq::R13 as u8;
/// Points at the routine that calls the helper in rax, keeping the host registers that hold results.
pub const CALLER: u8 = Rq::R14 as u8;
/// The cycles that are left.
pub const BUDGET: u8 = Rq::R15 as u8;

/// How many host registers keep results.
pub const KEPT_REGISTERS: usize = 16 - FIRST_KEPT as usize;

/// What a block has on the stack.
#[repr(C)]
struct Frame {
    return_address: usize,
    computed: Computed,
    /// The values that each pair sends down the pipelines.
    delayed: [[u32; Delayed::ALL.len()]; LONGEST_BLOCK],
    host_mxcsr: u32,
    guest_mxcsr: u32,
}

const STACK: Address = Address { base: Rq::RSP as u8, offset: 0 };

/// Where [`compute`] puts its result.
pub fn computed_address() -> Address {
    STACK.plus(std::mem::offset_of!(Frame, computed))
}

/// Where pair number `step` of a block keeps a delayed value.
pub fn delayed_address(kind: Delayed, step: usize) -> Address {
    STACK.plus(
        std::mem::offset_of!(Frame, delayed)
            + (step * Delayed::ALL.len() + kind as usize) * size_of::<u32>(),
    )
}

/// How a run of blocks ended.
#[repr(C)]
pub struct Leaving {
    /// The index of the exit taken.
    pub exit: u32,
    /// For a jump to a register, its target.
    pub decision: u32,
    pub budget: i64,
}

/// The function that [`emit_entry`] generates.
pub type Entry = unsafe extern "sysv64" fn(
    &mut Registers,
    data: *mut Quad,
    block: usize,
    budget: i64,
) -> Leaving;

/// Generates the [`Entry`]. A block leaves by returning with an exit's index in eax.
pub fn emit_entry(asm: &mut Assembler) {
    let return_address = size_of::<usize>();
    // With the six registers pushed, this leaves the stack aligned for the call.
    let frame = (size_of::<Frame>().next_multiple_of(16) + return_address) as i32;
    let host_mxcsr = (std::mem::offset_of!(Frame, host_mxcsr) - return_address) as i32;
    let guest_mxcsr = (std::mem::offset_of!(Frame, guest_mxcsr) - return_address) as i32;
    dynasm!(asm; .arch x64
        ; push rbx; push rbp; push r12; push r13; push r14; push r15
        ; sub rsp, frame
        ; stmxcsr [rsp + host_mxcsr]
        ; mov DWORD [rsp + guest_mxcsr], MXCSR as i32
        ; ldmxcsr [rsp + guest_mxcsr]
        ; mov Rq(REGISTERS), rdi
        ; mov Rq(DATA), rsi
        ; mov Rq(BUDGET), rcx
        ; mov Rq(CONSTANTS), QWORD constants_address() as i64
        ; lea Rq(CALLER), [>caller]
        ; call rdx
        ; shl Rq(DECISION), 32
        ; or rax, Rq(DECISION)
        ; mov rdx, Rq(BUDGET)
        ; ldmxcsr [rsp + host_mxcsr]
        ; vzeroupper
        ; add rsp, frame
        ; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx
        ; ret
        ; caller:
    );
    let saved = || (FIRST_KEPT..16).zip((0i32..).step_by(size_of::<Quad>()));
    let room = (KEPT_REGISTERS * size_of::<Quad>()) as i32;
    dynasm!(asm; .arch x64; sub rsp, room);
    for (register, offset) in saved() {
        dynasm!(asm; .arch x64; vmovups [rsp + offset], Rx(register));
    }
    dynasm!(asm; .arch x64; vzeroupper; mov rdi, Rq(REGISTERS); call rax);
    for (register, offset) in saved() {
        dynasm!(asm; .arch x64; vmovups Rx(register), [rsp + offset]);
    }
    dynasm!(asm; .arch x64; add rsp, room; ret);
}

/// Generates a call to one of the helpers below. Its arguments after the first must be in place.
pub fn emit_call(asm: &mut Assembler, helper: *const ()) {
    dynasm!(asm; .arch x64; mov rax, QWORD helper as i64; call Rq(CALLER));
}

/// The slow path of an upper instruction's arithmetic.
pub extern "sysv64" fn compute(
    registers: &mut Registers,
    word: u32,
    mode: Mode,
    result: &mut Computed,
) {
    *result = upper::compute(upper_row(word).operation, Word::from_bits(word), registers, mode);
}

/// The slow path of a division.
pub extern "sysv64" fn divide(
    registers: &mut Registers,
    fs: u32,
    ft: u32,
    division: Division,
    mode: Mode,
) {
    division.start(registers, mode, fs, ft);
}

/// Starts the elementary function in a lower word.
pub extern "sysv64" fn elementary(registers: &mut Registers, word: u32) {
    start_elementary(&Instruction::decode(word, Kind::Vu1), registers);
}

/// Returns R as a float.
pub extern "sysv64" fn random(registers: &mut Registers, operand: u32, operation: Random) -> u32 {
    registers.r = next_random(operation, registers.r, operand);
    registers.r | float::ONE
}

/// Returns the status register that goes with these flags.
pub extern "sysv64" fn status(registers: &mut Registers, mac: u32, sticky: u32) -> u32 {
    StatusFlags::compose(mac, sticky, registers.divider)
}
