//! The recompiler, for x86-64.
//!
//! It compiles the common case only: arithmetic, branches and aligned accesses to RAM. At anything
//! else, compiled code stops and the interpreter finishes the block, so the rare rules exist once.
//! Each block compares its source with memory as it starts. That costs little at the IOP's speed,
//! and spares DMA, the firmware and the EE from ever having to invalidate anything.

mod block;
mod instruction;

use dynasmrt::dynasm;
use jit::CodeCache;

use crate::interpreter::Interpreter;
use crate::{RAM_SIZE, Registers};

const CODE_CACHE_SIZE: usize = 8 << 20;

/// Why compiled code returned. The program counter is up to date in each case.
#[repr(u32)]
#[derive(Clone, Copy)]
enum Reason {
    /// It is between blocks.
    Boundary,
    /// The interpreter has to run the rest of the block.
    Interpret,
    /// As `Interpret`, and the next instruction is in a delay slot.
    DelaySlot,
}

/// What compiled code returns, in rax and rdx.
#[repr(C)]
struct Exit {
    now: u64,
    reason: Reason,
    /// Where the branch before a delay slot leads.
    target: u32,
}

/// Enters compiled code, which keeps the registers in rdi, RAM in rsi, the table of blocks in r8,
/// the time in r9, its limit in r10 and a branch's target in r11. It never calls or uses the stack.
type Enter =
    unsafe extern "sysv64" fn(*mut Registers, *mut u8, *mut usize, u64, u64, usize) -> Exit;

/// The compiled blocks.
pub(crate) struct Recompiler {
    arena: CodeCache,
    enter: Enter,
    /// Where the first block goes, after the entry routine.
    first_block: usize,
    /// The code for each word of RAM, or zero.
    blocks: Vec<usize>,
    runs: u64,
}

impl Recompiler {
    /// Fails if the host will not run generated code.
    pub fn new() -> Option<Self> {
        let mut arena = CodeCache::new(CODE_CACHE_SIZE)
            .inspect_err(|error| {
                tracing::warn!(
                    "the IOP recompiler cannot map memory ({error}); using the interpreter"
                )
            })
            .ok()?;
        let mut code = arena.assembler();
        dynasm!(code; .arch x64; mov rax, r9; mov r10, r8; mov r8, rdx; mov r9, rcx; jmp rax);
        let enter = arena.add(&code.finalize().ok()?)?;
        // SAFETY: the routine just written follows this signature, and the arena keeps it in place.
        let enter = unsafe { std::mem::transmute::<*const u8, Enter>(enter) };
        Some(Self {
            first_block: arena.next_address(),
            arena,
            enter,
            blocks: vec![0; RAM_SIZE / 4],
            runs: 0,
        })
    }

    /// How many times generated code has been entered.
    pub fn runs(&self) -> u64 {
        self.runs
    }

    /// Runs at least one block, and stops between blocks: at `limit` or the deadline, or sooner.
    pub fn run(&mut self, core: &mut Interpreter, limit: u64) {
        let Some(code) = self.code_for(core) else { return core.run_block() };
        self.runs += 1;
        let (ram, limit) = (core.ram.slice_mut(0, RAM_SIZE).as_mut_ptr(), limit.min(core.deadline));
        // SAFETY: `code` and every address in the table are blocks in the arena. They touch only
        // the registers, the table, and RAM at masked offsets, all of which are borrowed here.
        let exit = unsafe {
            (self.enter)(core.regs, ram, self.blocks.as_mut_ptr(), core.now, limit, code)
        };
        core.now = exit.now;
        match exit.reason {
            Reason::Boundary => return,
            Reason::Interpret => {}
            Reason::DelaySlot => core.regs.branch = Some(exit.target),
        }
        core.run_block();
    }

    /// The block at the program counter, unless the CPU is in a state that blocks do not expect.
    fn code_for(&mut self, core: &Interpreter) -> Option<usize> {
        let Registers { pc, branch, load, ref cop0, .. } = *core.regs;
        let is_plain = branch.is_none() && load == Default::default() && !cop0.status.isc();
        let index = pc as usize / 4;
        match *self.blocks.get(index).filter(|_| is_plain && pc.is_multiple_of(4))? {
            0 => {}
            code => return Some(code),
        }
        let code = block::compile(self.arena.assembler(), core.ram, pc)?;
        let Some(address) = self.arena.add(&code) else {
            self.arena.truncate(self.first_block);
            self.blocks.fill(0);
            return None;
        };
        jit::perf_map::record(address, code.len(), || format!("iop_{pc:06x}"));
        self.blocks[index] = address as usize;
        Some(address as usize)
    }
}
