//! Writes a region's code, in one pass over its blocks.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmError, DynasmLabelApi};
use jit::Assembler;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cold::Cold;
use super::dispatcher::{CALL_STACK_TOP, Dispatcher};
use super::exit::{Exit, ExitReason, FloatCopies, NO_FLOAT_COPIES};
use super::host_registers::{Allocation, DEFAULT_ALLOCATION};
use super::patch::{PATCHABLE_NOP, jump_bytes};
use crate::address_space::AddressSpace;
use crate::clock::Rate;
use crate::decode::{Coprocessor, Instruction, RegisterSet};
use crate::recompiler::analysis::{Block, BlockInfo, Edge, End, Mode, Region, ValueInfo};
use crate::recompiler::jump_table;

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
        current: CurrentInstruction::default(),
        cold: Vec::new(),
        trampolines: Vec::new(),
        constants: Vec::new(),
    };
    emitter.region(region)
}

/// Where the guest's state is at some point in the code, and what is known about it.
#[derive(Clone)]
pub(super) struct State {
    pub allocation: Allocation,
    pub known: [ValueInfo; 32],
    /// Host registers that hold a 32-bit result whose sign extension has been put off.
    pub unextended: RegisterSet,
    /// Ticks spent but not yet taken from the downcount.
    pub pending_ticks: u32,
    pub floats: FloatCopies,
    /// The slot of `floats` that was filled last.
    pub newest_float: usize,
}

impl State {
    const ON_ENTRY: Self = Self {
        allocation: DEFAULT_ALLOCATION,
        known: [ValueInfo::UNKNOWN; 32],
        unextended: RegisterSet::EMPTY,
        pending_ticks: 0,
        floats: NO_FLOAT_COPIES,
        newest_float: 0,
    };
}

/// The start of a block.
pub(super) struct BlockEntry {
    pub label: DynamicLabel,
    pub info: BlockInfo,
    pub allocation: Allocation,
    /// Set by the first edge to arrive. Later ones conform to it, and can only weaken `known`.
    pub state: Option<State>,
}

/// The instruction being compiled.
#[derive(Default)]
pub(super) struct CurrentInstruction {
    pub pc: u32,
    pub in_delay_slot: bool,
    pub exit: Option<usize>,
    pub slow: Option<DynamicLabel>,
}

pub(super) struct Emitter<'a> {
    pub asm: Assembler,
    pub env: Environment<'a>,
    pub exits: &'a mut Vec<Exit>,
    pub block_entries: Vec<BlockEntry>,
    /// The block that will be placed next.
    pub next_block: usize,
    pub state: State,
    pub current: CurrentInstruction,
    /// What goes after the last block: rare paths, jumps to the dispatcher, and vector constants.
    pub cold: Vec<Cold>,
    pub trampolines: Vec<(DynamicLabel, usize)>,
    pub constants: Vec<(DynamicLabel, [u8; 16])>,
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
        entry
            .info
            .varying
            .iter()
            .for_each(|register| self.state.known[register] = ValueInfo::UNKNOWN);
        self.state.known[0] = ValueInfo::constant(0);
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
    pub fn instruction(&mut self, pc: u32, instruction: Instruction, in_delay_slot: bool) {
        self.current = CurrentInstruction { pc, in_delay_slot, exit: None, slow: None };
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
                .for_each(|register| self.set_known(register, ValueInfo::UNKNOWN));
        }
        let end = self.here();
        if let Some(exit) = self.current.exit
            && let ExitReason::Execute { resume, floats, .. } = &mut self.exits[exit].reason
        {
            (*resume, *floats) = (end, self.state.floats);
        }
        self.charge(instruction);
    }

    pub fn charge(&mut self, instruction: Instruction) {
        self.state.pending_ticks += self.env.rate.cost(instruction.entry().cycles);
    }

    /// The exit by which the interpreter takes over the current instruction. No guest state may
    /// change between the instruction's start and the last place that can take it.
    pub fn fallback_exit(&mut self, instruction: Instruction) -> usize {
        let CurrentInstruction { pc, in_delay_slot, exit, .. } = self.current;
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
    pub fn slow_path(&mut self, instruction: Instruction) -> DynamicLabel {
        let exit = self.fallback_exit(instruction);
        let label = self.current.slow.unwrap_or_else(|| self.stub(exit));
        *self.current.slow.insert(label)
    }

    pub fn add_exit(&mut self, reason: ExitReason) -> usize {
        let State { allocation, unextended, pending_ticks, .. } = self.state;
        self.exits.push(Exit { code: self.here(), allocation, unextended, pending_ticks, reason });
        self.exits.len() - 1
    }

    pub fn take_exit(&mut self, exit: usize) {
        x64!(self.asm; mov eax, exit as i32);
        self.jump_to(self.env.dispatcher.leave);
    }

    /// A label for conditional jumps to `address`, which is outside the region.
    pub fn label_for(&mut self, address: usize) -> DynamicLabel {
        if let Some(&(label, _)) = self.trampolines.iter().find(|&&(_, to)| to == address) {
            return label;
        }
        let label = self.asm.new_dynamic_label();
        self.trampolines.push((label, address));
        label
    }

    /// Loads one of the pointers that the dispatcher keeps above the call stack.
    pub fn load_pointer(&mut self, host: u8, slot: i32) {
        x64!(self.asm; mov Rq(host), rsp; or Rq(host), CALL_STACK_TOP; mov Rq(host), [Rq(host) + slot]);
    }

    pub fn jump_to(&mut self, address: usize) {
        self.asm.extend(jump_bytes(self.here(), address));
    }

    pub fn here(&self) -> usize {
        self.env.base + self.asm.offset().0
    }
}
