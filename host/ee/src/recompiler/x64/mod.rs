//! The x86-64 back end. It writes a region's code in one pass over its blocks.
//!
//! [`host_registers`], [`dispatcher`], [`frame`] and [`exit`] are its conventions. A file named as
//! one of the interpreter's compiles the same instructions.

#![allow(clippy::useless_conversion, reason = "dynasm! converts every register number to u8")]

/// `dynasm!` for this architecture.
macro_rules! x64 {
    ($asm:expr; $($code:tt)*) => { dynasmrt::dynasm!($asm; .arch x64; $($code)*) };
}

mod branch;
mod calls;
mod cold;
mod cop0;
mod cop1;
mod cop2;
mod dispatcher;
mod edges;
#[cfg(test)]
mod encodings;
mod exit;
mod floats;
mod frame;
mod host_registers;
mod integer;
mod load_store;
mod mmi;
mod mmi_multiply;
mod multiply;
mod scalars;
mod vectors;

use cold::Cold;
use dispatcher::CALL_STACK_TOP;
pub use dispatcher::{DISPATCHER_EXITS, Dispatcher, Enter};
use dynasmrt::{DynamicLabel, DynasmApi, DynasmError, DynasmLabelApi};
pub use exit::{Exit, ExitReason};
use exit::{FloatCopies, NO_FLOAT_COPIES};
pub use frame::Frame;
use host_registers::Allocation;
pub use host_registers::DEFAULT_ALLOCATION;
use jit::{Assembler, CodeCache};
use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::{Block, BlockInfo, Edge, End, Known, Mode, Region};
use super::jump_table;
use crate::address_space::AddressSpace;
use crate::clock::Rate;
use crate::decode::{Coprocessor, Instruction, RegisterSet};

/// A five-byte no-op, which makes room for the jump that invalidates a region.
const PATCHABLE_NOP: [u8; 5] = [0x0F, 0x1F, 0x44, 0x00, 0x00];

/// The bytes of a jump, placed at `from`, to `to`.
fn jump_bytes(from: usize, to: usize) -> [u8; 5] {
    let [a, b, c, d] = (to.wrapping_sub(from + 5) as u32).to_le_bytes();
    [0xE9, a, b, c, d]
}

/// Points the jump or call of an [`ExitReason::Link`] at a region's entry.
pub fn link(code: &mut CodeCache, jump: usize, entry: usize) {
    code.patch(jump + 1, &jump_bytes(jump, entry)[1..]);
}

/// Makes a region's entry jump straight to `to`.
pub fn redirect(code: &mut CodeCache, entry: usize, to: usize) {
    code.patch(entry, &jump_bytes(entry, to));
}

/// Everything outside a region that its code depends on.
pub struct Environment<'a> {
    /// The address that the code will have.
    pub base: usize,
    pub dispatcher: Dispatcher,
    pub mode: Mode,
    pub rate: Rate,
    pub fpu: float::Mode,
    pub vu0: float::Mode,
    pub space: &'a AddressSpace,
    /// The host's own view of guest memory, and the marks on the words that hold compiled code.
    pub memory: *mut u8,
    pub marks: *const u8,
    pub jump_table: *const jump_table::Slot,
    /// The entries of the regions that are already compiled.
    pub entries: &'a FxHashMap<(u32, Mode), usize>,
    /// The addresses of the loads and stores that must not use fastmem.
    pub slowmem: &'a FxHashSet<u32>,
}

/// A region's machine code.
pub struct RegionCode {
    pub bytes: Vec<u8>,
    /// The address of code that looks the region's PC up again.
    pub lookup: usize,
}

/// Writes the code of `region`, given each block's info and allocation, and adds to `exits`.
pub fn emit(
    region: &Region,
    infos: Vec<BlockInfo>,
    allocations: Vec<Allocation>,
    env: Environment,
    exits: &mut Vec<Exit>,
) -> Result<RegionCode, DynasmError> {
    let mut asm = Assembler::new(env.base);
    let block_entries = std::iter::zip(infos, allocations)
        .map(|(info, allocation)| BlockEntry {
            label: asm.new_dynamic_label(),
            info,
            allocation,
            state: None,
        })
        .collect();
    let emitter = Emitter {
        asm,
        env,
        exits,
        block_entries,
        next_block: 0,
        state: State::ON_ENTRY,
        current: Current::default(),
        cold: Vec::new(),
        trampolines: Vec::new(),
        constants: Vec::new(),
    };
    emitter.region(region)
}

/// Where the guest's state is at some point in the code, and what is known about it.
#[derive(Clone)]
struct State {
    allocation: Allocation,
    known: [Known; 32],
    /// Host registers that hold a 32-bit result whose sign extension has been put off.
    unextended: RegisterSet,
    /// Ticks spent but not yet taken from the downcount.
    pending_ticks: u32,
    floats: FloatCopies,
    /// The slot of `floats` that was filled last.
    newest_float: usize,
}

impl State {
    const ON_ENTRY: Self = Self {
        allocation: DEFAULT_ALLOCATION,
        known: [Known::UNKNOWN; 32],
        unextended: RegisterSet::EMPTY,
        pending_ticks: 0,
        floats: NO_FLOAT_COPIES,
        newest_float: 0,
    };
}

/// The start of a block.
struct BlockEntry {
    label: DynamicLabel,
    info: BlockInfo,
    allocation: Allocation,
    /// Set by the first edge to arrive. Later ones conform to it, and can only make less known.
    state: Option<State>,
}

/// The instruction being compiled.
#[derive(Default)]
struct Current {
    pc: u32,
    in_delay_slot: bool,
    exit: Option<usize>,
    slow: Option<DynamicLabel>,
}

struct Emitter<'a> {
    asm: Assembler,
    env: Environment<'a>,
    exits: &'a mut Vec<Exit>,
    block_entries: Vec<BlockEntry>,
    /// The block that will be placed next.
    next_block: usize,
    state: State,
    current: Current,
    /// What goes after the last block: rare paths, jumps to the dispatcher, and vector constants.
    cold: Vec<Cold>,
    trampolines: Vec<(DynamicLabel, usize)>,
    constants: Vec<(DynamicLabel, [u8; 16])>,
}

impl Emitter<'_> {
    fn region(mut self, region: &Region) -> Result<RegionCode, DynasmError> {
        let pc = region.blocks[0].pc;
        self.asm.extend(PATCHABLE_NOP);
        self.follow(Edge { pc, block: Some(0), is_checkpoint: false }, true);
        for (index, block) in region.blocks.iter().enumerate() {
            self.next_block = index + 1;
            self.block(index, block);
        }
        self.cold_paths();
        let lookup = self.here();
        x64!(self.asm; mov eax, pc as i32);
        self.jump_through_table();
        for (label, address) in std::mem::take(&mut self.trampolines) {
            x64!(self.asm; =>label);
            self.jump_to(address);
        }
        for (label, bytes) in std::mem::take(&mut self.constants) {
            x64!(self.asm; .align 16; =>label; .bytes bytes);
        }
        Ok(RegionCode { bytes: self.asm.finalize()?, lookup })
    }

    fn block(&mut self, index: usize, block: &Block) {
        let entry = &self.block_entries[index];
        self.state = entry.state.clone().expect("in reverse postorder an edge arrives first");
        entry.info.varying.iter().for_each(|register| self.state.known[register] = Known::UNKNOWN);
        self.state.known[0] = Known::constant(0);
        x64!(self.asm; =>entry.label);
        let mut compiled = 0;
        for (index, (pc, &instruction)) in block.addresses().zip(&block.body).enumerate() {
            if index == compiled {
                compiled += self.run_of_macros(pc, &block.body[index..]);
            }
            if index == compiled {
                self.instruction(pc, instruction, false);
                compiled += 1;
            }
        }
        match block.end {
            End::Fall(edge) => self.follow(edge, true),
            End::Jump { jump, taken, not_taken } => {
                self.jump(block.end_pc(), jump, taken, not_taken)
            }
            End::Interpret => {
                let exit = self.add_exit(ExitReason::Interpret { pc: block.end_pc() });
                self.take_exit(exit);
            }
        }
    }

    /// Compiles anything but a branch.
    fn instruction(&mut self, pc: u32, instruction: Instruction, in_delay_slot: bool) {
        self.current = Current { pc, in_delay_slot, exit: None, slow: None };
        let compiled = match (instruction.access(), instruction.coprocessor()) {
            (Some(access), _) => self.load_or_store(instruction, access),
            (_, Some(Coprocessor::Cop0)) => self.move_from_cop0(instruction),
            (_, Some(Coprocessor::Cop1)) => self.cop1(instruction),
            (_, Some(Coprocessor::Cop2)) => self.cop2(instruction),
            _ => self.integer(instruction) || self.multiply(instruction) || self.mmi(instruction),
        };
        if !compiled {
            let exit = self.fallback_exit(instruction);
            self.take_exit(exit);
            instruction
                .usage()
                .written
                .iter()
                .for_each(|register| self.set_known(register, Known::UNKNOWN));
        }
        let end = self.here();
        if let Some(exit) = self.current.exit
            && let ExitReason::Execute { resume, floats, .. } = &mut self.exits[exit].reason
        {
            (*resume, *floats) = (end, self.state.floats);
        }
        self.charge(instruction);
    }

    fn charge(&mut self, instruction: Instruction) {
        self.state.pending_ticks += self.env.rate.cost(instruction.entry().cycles);
    }

    /// The exit by which the interpreter takes over the current instruction. No guest state may
    /// change between the instruction's start and the last place that can take it.
    fn fallback_exit(&mut self, instruction: Instruction) -> usize {
        let Current { pc, in_delay_slot, exit, .. } = self.current;
        let exit = exit.unwrap_or_else(|| {
            self.add_exit(ExitReason::Execute {
                pc,
                instruction,
                in_delay_slot,
                resume: 0,
                floats: NO_FLOAT_COPIES,
            })
        });
        *self.current.exit.insert(exit)
    }

    /// Where to jump to take the current instruction's [`fallback_exit`](Self::fallback_exit).
    fn slow_path(&mut self, instruction: Instruction) -> DynamicLabel {
        let exit = self.fallback_exit(instruction);
        let label = self.current.slow.unwrap_or_else(|| self.stub(exit));
        *self.current.slow.insert(label)
    }

    fn add_exit(&mut self, reason: ExitReason) -> usize {
        let State { allocation, unextended, pending_ticks, .. } = self.state;
        self.exits.push(Exit { code: self.here(), allocation, unextended, pending_ticks, reason });
        self.exits.len() - 1
    }

    fn take_exit(&mut self, exit: usize) {
        x64!(self.asm; mov eax, exit as i32);
        self.jump_to(self.env.dispatcher.leave);
    }

    /// A label for conditional jumps to `address`, which is outside the region.
    fn label_for(&mut self, address: usize) -> DynamicLabel {
        if let Some(&(label, _)) =
            self.trampolines.iter().find(|trampoline| trampoline.1 == address)
        {
            return label;
        }
        let label = self.asm.new_dynamic_label();
        self.trampolines.push((label, address));
        label
    }

    /// Loads one of the pointers that the dispatcher keeps above the call stack.
    fn load_pointer(&mut self, host: u8, slot: i32) {
        x64!(self.asm; mov Rq(host), rsp; or Rq(host), CALL_STACK_TOP; mov Rq(host), [Rq(host) + slot]);
    }

    fn jump_to(&mut self, address: usize) {
        self.asm.extend(jump_bytes(self.here(), address));
    }

    fn here(&self) -> usize {
        self.env.base + self.asm.offset().0
    }
}
