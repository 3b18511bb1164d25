//! The CPU's architectural state, which both cores work on.

use crate::Cop0;

/// Numbers of the registers that the calling convention names.
pub mod reg {
    /// A function's result.
    pub const V0: usize = 2;
    /// The first of four arguments.
    pub const A0: usize = 4;
    /// The first of eight registers that a call preserves.
    pub const S0: usize = 16;
    /// The global pointer.
    pub const GP: usize = 28;
    /// The stack pointer.
    pub const SP: usize = 29;
    /// The frame pointer.
    pub const FP: usize = 30;
    /// The return address.
    pub const RA: usize = 31;
}

/// A load whose value has yet to reach its register. Register 0 stands for no load.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct DelayedLoad {
    pub register: u8,
    pub value: u32,
}

/// Every register of the CPU.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Registers {
    /// The general registers.
    pub gpr: [u32; 32],
    /// A product's high word, or a remainder.
    pub hi: u32,
    /// A product's low word, or a quotient.
    pub lo: u32,
    /// The address of the next instruction.
    pub pc: u32,
    /// The system control coprocessor.
    pub cop0: Cop0,
    /// Where to go after the next instruction, which is then in a delay slot.
    pub(crate) branch: Option<u32>,
    pub(crate) load: DelayedLoad,
}

impl Registers {
    /// Writes a general register. Register 0 stays zero.
    #[inline(always)]
    pub(crate) fn set(&mut self, index: usize, value: u32) {
        self.gpr[index % 32] = value;
        self.gpr[0] = 0;
    }

    /// Lets the load in flight reach its register.
    #[inline(always)]
    pub(crate) fn finish_load(&mut self) {
        self.set(self.load.register.into(), self.load.value);
        self.load = DelayedLoad::default();
    }
}
