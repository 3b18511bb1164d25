//! How generated code is entered, and how it calls back into Rust.

use dynasmrt::x64::Rq;
use dynasmrt::{DynasmApi, DynasmLabelApi, dynasm};
use float::Mode;
use float::recompiler::x64::{Address, Assembler, FIRST_FREE, MXCSR, constants_address};

use crate::decode::{Fdiv, Instruction, Random, Word, upper_row};
use crate::interpreter::lower::{next_random, start_efu};
use crate::interpreter::upper::{self, FmacResult};
use crate::kind::Kind;
use crate::recompiler::analysis::block::{Delayed, MAX_BLOCK_PAIRS};
use crate::unit::flags::StatusFlags;
use crate::unit::{Quad, Registers};

pub const RAX: u8 = Rq::RAX as u8;
pub const RCX: u8 = Rq::RCX as u8;
pub const RDX: u8 = Rq::RDX as u8;
pub const RSI: u8 = Rq::RSI as u8;
/// Points at the unit's [`Registers`].
pub const REGISTERS: u8 = Rq::RBX as u8;
/// Whether a branch is taken, or its target, until its delay slot is done.
pub const BRANCH: u8 = Rq::RBP as u8;
/// Points at the data memory.
pub const DATA: u8 = Rq::R12 as u8;
/// Points at the float constants.
pub const CONSTANTS: u8 = Rq::R13 as u8;
/// Points at the routine that calls the helper in rax, and saves the cache registers around it.
pub const CALL_THUNK: u8 = Rq::R14 as u8;
/// The cycles that are left.
pub const BUDGET: u8 = Rq::R15 as u8;

/// The lowest of the vector registers that cache results. The two below it are for operands.
pub const FIRST_CACHE_REGISTER: u8 = FIRST_FREE + 2;
/// How many there are.
pub const CACHE_REGISTERS: usize = 16 - FIRST_CACHE_REGISTER as usize;

/// What a block has on the stack.
#[repr(C)]
struct Frame {
    return_address: usize,
    fmac_result: FmacResult,
    /// The values that each pair sends down the pipelines.
    delayed: [[u32; Delayed::ALL.len()]; MAX_BLOCK_PAIRS],
    host_mxcsr: u32,
    guest_mxcsr: u32,
}

const STACK: Address = Address { base: Rq::RSP as u8, offset: 0 };

/// Where [`fmac`] puts its result.
pub fn fmac_result_address() -> Address {
    STACK.plus(std::mem::offset_of!(Frame, fmac_result))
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
pub struct Returned {
    /// The index of the exit taken.
    pub exit: u32,
    /// For an indirect jump, the pair that it leads to.
    pub target: u32,
    /// The cycles that are left.
    pub budget: i64,
}

/// The function that [`emit_entry`] generates.
pub type Entry = unsafe extern "sysv64" fn(
    &mut Registers,
    data: *mut Quad,
    block: usize,
    budget: i64,
) -> Returned;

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
        ; lea Rq(CALL_THUNK), [>thunk]
        ; call rdx
        ; shl Rq(BRANCH), 32
        ; or rax, Rq(BRANCH)
        ; mov rdx, Rq(BUDGET)
        ; ldmxcsr [rsp + host_mxcsr]
        ; vzeroupper
        ; add rsp, frame
        ; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx
        ; ret
        ; thunk:
    );
    let saved = || (FIRST_CACHE_REGISTER..16).zip((0i32..).step_by(size_of::<Quad>()));
    let save_area = (CACHE_REGISTERS * size_of::<Quad>()) as i32;
    dynasm!(asm; .arch x64; sub rsp, save_area);
    for (register, offset) in saved() {
        dynasm!(asm; .arch x64; vmovups [rsp + offset], Rx(register));
    }
    dynasm!(asm; .arch x64; vzeroupper; mov rdi, Rq(REGISTERS); call rax);
    for (register, offset) in saved() {
        dynasm!(asm; .arch x64; vmovups Rx(register), [rsp + offset]);
    }
    dynasm!(asm; .arch x64; add rsp, save_area; ret);
}

/// Generates a call to one of the helpers below. Its arguments after the first must be in place.
pub fn emit_call(asm: &mut Assembler, helper: *const ()) {
    dynasm!(asm; .arch x64; mov rax, QWORD helper as i64; call Rq(CALL_THUNK));
}

/// The slow path of an upper instruction's arithmetic.
pub extern "sysv64" fn fmac(
    registers: &mut Registers,
    word: u32,
    mode: Mode,
    result: &mut FmacResult,
) {
    *result = upper::compute(upper_row(word).operation, Word::from_bits(word), registers, mode);
}

/// The slow path of a division.
pub extern "sysv64" fn fdiv(
    registers: &mut Registers,
    fs: u32,
    ft: u32,
    operation: Fdiv,
    mode: Mode,
) {
    operation.start(registers, mode, fs, ft);
}

/// Starts the elementary function in a lower word.
pub extern "sysv64" fn efu(registers: &mut Registers, word: u32) {
    start_efu(&Instruction::decode(word, Kind::Vu1), registers);
}

/// Returns R as a float.
pub extern "sysv64" fn random(registers: &mut Registers, operand: u32, operation: Random) -> u32 {
    registers.r = next_random(operation, registers.r, operand);
    registers.r | float::ONE
}

/// Returns the status register that goes with these flags.
pub extern "sysv64" fn status(registers: &mut Registers, mac: u32, sticky: u32) -> u32 {
    StatusFlags::compose(mac, sticky, registers.fdiv_flags)
}
