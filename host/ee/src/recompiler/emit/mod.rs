//! Writes a region's x86-64 code, in one pass over its blocks.

#![allow(clippy::useless_conversion, reason = "dynasm! converts every register number to u8")]

/// `dynasm!` for this architecture.
macro_rules! x64 {
    ($asm:expr; $($code:tt)*) => { dynasmrt::dynasm!($asm; .arch x64; $($code)*) };
}
pub(super) use x64;

mod branch;
mod calls;
mod cold;
mod cop0;
mod cop1;
mod cop2;
mod edges;
#[cfg(test)]
mod encodings;
mod facts;
mod floats;
mod integer;
mod load_store;
mod mmi;
mod mmi_multiply;
mod multiply;
mod scalars;
mod vectors;

use cold::Cold;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmError, DynasmLabelApi};
use facts::Fact;
use jit::Assembler;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Mode;
use super::allocation::{self, Allocation};
use super::gate::{CALL_STACK_TOP, Gate};
use super::jump_table;
use super::loops::{self, Shape};
use super::region::{Block, Edge, End, Region};
use super::site::{Action, FloatCopies, NO_FLOAT_COPIES, Site};
use crate::address_space::AddressSpace;
use crate::clock::Rate;
use crate::decode::{Coprocessor, Instruction, RegisterSet};

const RAX: u8 = 0;
const RCX: u8 = 1;
const RDX: u8 = 2;
const RBP: u8 = 5;

/// A five-byte no-op, which makes room for the jump that retires a region.
const PATCHABLE_NOP: [u8; 5] = [0x0F, 0x1F, 0x44, 0x00, 0x00];

/// The bytes of a jump, placed at `from`, to `to`.
pub(super) fn jump_bytes(from: usize, to: usize) -> [u8; 5] {
    let [a, b, c, d] = (to.wrapping_sub(from + 5) as u32).to_le_bytes();
    [0xE9, a, b, c, d]
}

/// Everything outside a region that its code depends on.
pub(super) struct Surroundings<'a> {
    /// The address that the code will have.
    pub base: usize,
    pub gate: Gate,
    pub mode: Mode,
    pub rate: Rate,
    pub fpu: float::Mode,
    pub vu0: float::Mode,
    pub space: &'a AddressSpace,
    /// The host's own view of guest memory, and the marks on its words.
    pub memory: *mut u8,
    pub marks: *const u8,
    pub jump_table: *const jump_table::Slot,
    pub entries: &'a FxHashMap<(u32, Mode), usize>,
    /// The loads and stores that must not go through the window.
    pub checked: &'a FxHashSet<u32>,
}

/// A compiled region.
pub(super) struct Output {
    pub code: Vec<u8>,
    /// The address of code that looks the region's entry up again.
    pub forward: usize,
}

/// Compiles `region`, adding its sites to `sites`.
pub(super) fn region(
    region: &Region,
    outside: Surroundings,
    sites: &mut Vec<Site>,
) -> Result<Output, DynasmError> {
    let shapes = loops::analyse(region);
    let mut asm = Assembler::new(outside.base);
    let allocations = allocation::allocate(region, &shapes);
    let blocks = shapes.into_iter().zip(allocations);
    let landings = blocks.map(|(shape, allocation)| Landing {
        label: asm.new_dynamic_label(),
        shape,
        allocation,
        state: None,
    });
    let landings = landings.collect();
    let emitter = Emitter {
        asm,
        outside,
        sites,
        landings,
        next_block: 0,
        state: State::ON_ENTRY,
        current: Current::default(),
        cold: Vec::new(),
        links: Vec::new(),
        constants: Vec::new(),
    };
    emitter.region(region)
}

/// Where the guest's state is at some point in the code, and what is known about it.
#[derive(Clone)]
struct State {
    allocation: Allocation,
    facts: [Fact; 32],
    /// Host registers that hold a 32-bit result whose sign extension has been put off.
    unextended: RegisterSet,
    /// Ticks spent but not yet taken from the budget.
    owed: u32,
    floats: FloatCopies,
    /// The slot of `floats` that was filled last.
    newest_float: usize,
}

impl State {
    const ON_ENTRY: Self = Self {
        allocation: Allocation::DEFAULT,
        facts: [Fact::UNKNOWN; 32],
        unextended: RegisterSet::EMPTY,
        owed: 0,
        floats: NO_FLOAT_COPIES,
        newest_float: 0,
    };
}

/// The start of a block.
struct Landing {
    label: DynamicLabel,
    shape: Shape,
    allocation: Allocation,
    /// Set by the first edge to arrive. Later ones conform to it, and can only weaken its facts.
    state: Option<State>,
}

/// The instruction being compiled.
#[derive(Default)]
struct Current {
    pc: u32,
    in_delay_slot: bool,
    site: Option<usize>,
    slow: Option<DynamicLabel>,
}

struct Emitter<'a> {
    asm: Assembler,
    outside: Surroundings<'a>,
    sites: &'a mut Vec<Site>,
    landings: Vec<Landing>,
    /// The block that will be placed next.
    next_block: usize,
    state: State,
    current: Current,
    /// What goes after the last block: rare paths, jumps to the gate, and vector constants.
    cold: Vec<Cold>,
    links: Vec<(DynamicLabel, usize)>,
    constants: Vec<(DynamicLabel, [u8; 16])>,
}

impl Emitter<'_> {
    fn region(mut self, region: &Region) -> Result<Output, DynasmError> {
        let pc = region.blocks[0].pc;
        self.asm.extend(PATCHABLE_NOP);
        self.follow(Edge { pc, block: Some(0), is_checkpoint: false }, true);
        for (index, block) in region.blocks.iter().enumerate() {
            self.next_block = index + 1;
            self.block(index, block);
        }
        self.cold_paths();
        let forward = self.here();
        x64!(self.asm; mov eax, pc as i32);
        self.jump_through_table();
        for (label, address) in std::mem::take(&mut self.links) {
            x64!(self.asm; =>label);
            self.jump_to(address);
        }
        for (label, bytes) in std::mem::take(&mut self.constants) {
            x64!(self.asm; .align 16; =>label; .bytes bytes);
        }
        Ok(Output { code: self.asm.finalize()?, forward })
    }

    fn block(&mut self, index: usize, block: &Block) {
        let landing = &self.landings[index];
        self.state = landing.state.clone().expect("in reverse postorder an edge arrives first");
        landing
            .shape
            .varying
            .iter()
            .for_each(|register| self.state.facts[register] = Fact::UNKNOWN);
        self.state.facts[0] = Fact::constant(0);
        x64!(self.asm; =>landing.label);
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
                let site = self.add_site(Action::Interpret { pc: block.end_pc() });
                self.return_from(site);
            }
        }
    }

    /// Compiles anything but a branch.
    fn instruction(&mut self, pc: u32, instruction: Instruction, in_delay_slot: bool) {
        self.current = Current { pc, in_delay_slot, site: None, slow: None };
        let compiled = match (instruction.access(), instruction.coprocessor()) {
            (Some(access), _) => self.load_or_store(instruction, access),
            (_, Some(Coprocessor::System)) => self.move_from_cop0(instruction),
            (_, Some(Coprocessor::Fpu)) => self.cop1(instruction),
            (_, Some(Coprocessor::Vu0)) => self.cop2(instruction),
            _ => self.integer(instruction) || self.multiply(instruction) || self.mmi(instruction),
        };
        if !compiled {
            let site = self.site(instruction);
            self.return_from(site);
            instruction
                .usage()
                .written
                .iter()
                .for_each(|register| self.learn(register, Fact::UNKNOWN));
        }
        let end = self.here();
        if let Some(site) = self.current.site
            && let Action::Execute { resume, floats, .. } = &mut self.sites[site].action
        {
            (*resume, *floats) = (end, self.state.floats);
        }
        self.charge(instruction);
    }

    fn charge(&mut self, instruction: Instruction) {
        self.state.owed += self.outside.rate.cost(instruction.entry().cycles);
    }

    /// The site at which the interpreter takes over the current instruction. No guest state may
    /// change between the instruction's start and the last place that can return from it.
    fn site(&mut self, instruction: Instruction) -> usize {
        let Current { pc, in_delay_slot, site, .. } = self.current;
        let site = site.unwrap_or_else(|| {
            self.add_site(Action::Execute {
                pc,
                instruction,
                in_delay_slot,
                resume: 0,
                floats: NO_FLOAT_COPIES,
            })
        });
        *self.current.site.insert(site)
    }

    /// Where to jump to return from the current instruction's [`site`](Self::site).
    fn slow_path(&mut self, instruction: Instruction) -> DynamicLabel {
        let site = self.site(instruction);
        let label = self.current.slow.unwrap_or_else(|| self.stub(site));
        *self.current.slow.insert(label)
    }

    fn add_site(&mut self, action: Action) -> usize {
        let State { allocation, unextended, owed, .. } = self.state;
        self.sites.push(Site { code: self.here(), allocation, unextended, owed, action });
        self.sites.len() - 1
    }

    fn return_from(&mut self, site: usize) {
        x64!(self.asm; mov eax, site as i32);
        self.jump_to(self.outside.gate.exit);
    }

    /// A label for conditional jumps to `address`, which is outside the region.
    fn label_for(&mut self, address: usize) -> DynamicLabel {
        if let Some(&(label, _)) = self.links.iter().find(|link| link.1 == address) {
            return label;
        }
        let label = self.asm.new_dynamic_label();
        self.links.push((label, address));
        label
    }

    /// Loads one of the pointers that the gate keeps above the call stack.
    fn load_pointer(&mut self, host: u8, slot: i32) {
        x64!(self.asm; mov Rq(host), rsp; or Rq(host), CALL_STACK_TOP; mov Rq(host), [Rq(host) + slot]);
    }

    fn jump_to(&mut self, address: usize) {
        self.asm.extend(jump_bytes(self.here(), address));
    }

    fn here(&self) -> usize {
        self.outside.base + self.asm.offset().0
    }
}
