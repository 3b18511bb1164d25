//! Branches, jumps and their delay slots.

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::cop1::C_FLAG;
use super::emitter::Emitter;
use super::host_registers::RAX;
use super::scalars::Source;
use crate::decode::{Condition, Instruction, Op};
use crate::recompiler::analysis::{Edge, Jump};
use crate::{Registers, reg};

const PC: i32 = offset_of!(Registers, pc) as i32;

/// A condition of the host's flags, after a comparison.
#[derive(Clone, Copy)]
pub(super) enum HostCondition {
    Equal,
    NotEqual,
    Less,
    NotLess,
    Greater,
    NotGreater,
    Below,
    NotBelow,
}

impl HostCondition {
    fn inverse(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::NotLess,
            Self::NotLess => Self::Less,
            Self::Greater => Self::NotGreater,
            Self::NotGreater => Self::Greater,
            Self::Below => Self::NotBelow,
            Self::NotBelow => Self::Below,
        }
    }
}

impl Emitter<'_> {
    /// Ends a block with the branch at `pc`.
    pub(super) fn jump(
        &mut self,
        pc: u32,
        jump: Jump,
        taken: Option<Edge>,
        not_taken: Option<Edge>,
    ) {
        self.charge(jump.instruction);
        match (taken, not_taken) {
            (None, _) => self.indirect(pc, jump),
            (Some(taken), None) => {
                self.link_and_slot(pc, jump);
                if jump.branch.link == reg::RA && taken.block.is_none() {
                    self.call(taken, pc.wrapping_add(8));
                } else {
                    self.follow(taken, true);
                }
            }
            (Some(taken), Some(not_taken)) => {
                if jump.branch.likely || disturbs_operands(jump) {
                    self.branch_before_slot(pc, jump, taken);
                } else {
                    self.link_and_slot(pc, jump);
                    self.branch_after_slot(jump, taken);
                }
                self.follow(not_taken, true);
            }
        }
    }

    fn indirect(&mut self, pc: u32, jump: Jump) {
        let target = Source::Register(jump.instruction.rs());
        if disturbs_operands(jump) {
            self.load_word(RAX, target);
            x64!(self.asm; mov [rbp + PC], eax);
            self.link_and_slot(pc, jump);
            x64!(self.asm; mov eax, [rbp + PC]);
        } else {
            self.link_and_slot(pc, jump);
            self.load_word(RAX, target);
        }
        match (jump.branch.link, jump.instruction.rs()) {
            (reg::RA, _) => self.call_indirectly(pc.wrapping_add(8)),
            (_, reg::RA) => self.return_from_call(),
            _ => self.jump_indirectly(),
        }
    }

    /// The usual case: the delay slot has been compiled once, ahead of the comparison.
    fn branch_after_slot(&mut self, jump: Jump, taken: Edge) {
        if let Some(block) = self.directly_reached(taken) {
            self.prepare_for(block);
            let label = self.arrive(block);
            let test = self.condition(jump.instruction, jump.branch.condition);
            return self.jump_if(test, label);
        }
        let test = self.condition(jump.instruction, jump.branch.condition);
        if taken.block.is_none() {
            let label = self.leave_label(taken);
            self.jump_if(test, label);
        } else {
            self.only_if(test, |emitter| emitter.follow(taken, false));
        }
    }

    /// Each way gets its own copy of the delay slot.
    fn branch_before_slot(&mut self, pc: u32, jump: Jump, taken: Edge) {
        let test = self.condition(jump.instruction, jump.branch.condition);
        self.only_if(test, |emitter| {
            emitter.link_and_slot(pc, jump);
            emitter.follow(taken, false);
        });
        if jump.branch.likely {
            self.link(pc, jump);
        } else {
            self.link_and_slot(pc, jump);
        }
    }

    /// Compiles a path that does not come back.
    fn only_if(&mut self, test: HostCondition, path: impl FnOnce(&mut Self)) {
        let (otherwise, state) = (self.asm.new_dynamic_label(), self.state.clone());
        self.jump_if(test.inverse(), otherwise);
        path(self);
        x64!(self.asm; =>otherwise);
        self.state = state;
    }

    fn link_and_slot(&mut self, pc: u32, jump: Jump) {
        self.link(pc, jump);
        self.instruction(pc.wrapping_add(4), jump.slot, true);
    }

    fn link(&mut self, pc: u32, jump: Jump) {
        self.set_constant(jump.branch.link, pc.wrapping_add(8) as i32);
    }

    /// Sets the host's flags for a conditional branch.
    fn condition(&mut self, instruction: Instruction, condition: Condition) -> HostCondition {
        let (rt, zero) = (Source::Register(instruction.rt()), Source::Constant(0));
        let (other, test) = match condition {
            Condition::Always => (Source::Register(instruction.rs()), HostCondition::Equal),
            Condition::Equal => (rt, HostCondition::Equal),
            Condition::NotEqual => (rt, HostCondition::NotEqual),
            Condition::Negative => (zero, HostCondition::Less),
            Condition::NotNegative => (zero, HostCondition::NotLess),
            Condition::Positive => (zero, HostCondition::Greater),
            Condition::NotPositive => (zero, HostCondition::NotGreater),
            // Only the FPU's branches are compiled.
            Condition::Coprocessor(_, wanted) => {
                x64!(self.asm; cmp BYTE [rbp + C_FLAG], 0);
                return if wanted { HostCondition::NotEqual } else { HostCondition::Equal };
            }
        };
        self.compare(Source::Register(instruction.rs()), other);
        test
    }

    pub(super) fn jump_if(&mut self, test: HostCondition, label: DynamicLabel) {
        match test {
            HostCondition::Equal => x64!(self.asm; je =>label),
            HostCondition::NotEqual => x64!(self.asm; jne =>label),
            HostCondition::Less => x64!(self.asm; jl =>label),
            HostCondition::NotLess => x64!(self.asm; jge =>label),
            HostCondition::Greater => x64!(self.asm; jg =>label),
            HostCondition::NotGreater => x64!(self.asm; jle =>label),
            HostCondition::Below => x64!(self.asm; jb =>label),
            HostCondition::NotBelow => x64!(self.asm; jae =>label),
        }
    }
}

/// Whether the link or the delay slot changes what the branch reads.
fn disturbs_operands(jump: Jump) -> bool {
    let (branch, slot) = (jump.instruction.usage(), jump.slot.usage());
    let sets_condition =
        matches!(jump.slot.op, Op::CFalseS | Op::CEqS | Op::CLtS | Op::CLeS | Op::Ctc1);
    branch.read.intersects(branch.written | slot.written)
        || sets_condition && matches!(jump.branch.condition, Condition::Coprocessor(..))
}
