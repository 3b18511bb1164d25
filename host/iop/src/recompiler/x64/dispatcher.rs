//! The dispatcher, by which Rust enters generated code, and what that code returns.

use dynasmrt::dynasm;
use jit::CodeCache;

use crate::Registers;

/// Why compiled code returned. The program counter is up to date in each case.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum ExitReason {
    /// It is between blocks.
    Boundary,
    /// The interpreter has to run the rest of the block.
    Interpret,
    /// As `Interpret`, and the next instruction is in a delay slot.
    DelaySlot,
}

/// What compiled code returns, in rax and rdx.
#[repr(C)]
pub struct Exit {
    pub now: u64,
    pub reason: ExitReason,
    /// Where the branch before a delay slot leads.
    pub target: u32,
}

/// Enters compiled code, which keeps the registers in rdi, RAM in rsi, the table of blocks in r8,
/// the time in r9, its limit in r10 and a branch's target in r11. It never calls or uses the stack.
pub type Enter =
    unsafe extern "sysv64" fn(*mut Registers, *mut u8, *mut usize, u64, u64, usize) -> Exit;

/// Writes the dispatcher, which is valid for as long as `code` keeps it.
pub fn emit_dispatcher(code: &mut CodeCache) -> Option<Enter> {
    let mut asm = code.assembler();
    dynasm!(asm; .arch x64; mov rax, r9; mov r10, r8; mov r8, rdx; mov r9, rcx; jmp rax);
    let enter = code.add(&asm.finalize().ok()?)?;
    // SAFETY: the routine just written follows this signature.
    Some(unsafe { std::mem::transmute::<*const u8, Enter>(enter) })
}
