//! Branches and jumps.

use super::{Flow, Interpreter};
use crate::decode::{Branch, Condition, Coprocessor, Instruction, Target};
use crate::registers::PendingBranch;

impl Interpreter<'_> {
    /// A branch in a delay slot gets the first one's target as its own delay slot, so the second
    /// wins (cpu/ee/branchdelay). A plain coprocessor branch instead displaces the first, so the
    /// last of a row of them wins (cpu/ee_fpu/branchdelay).
    #[inline]
    pub(super) fn branch(&mut self, instruction: Instruction, branch: Branch) -> Flow {
        let pc = self.regs.pc;
        let taken = self.holds(branch.condition, instruction);
        let target = match branch.target {
            Target::Fixed(target) => target,
            Target::Register => self.regs.gpr[instruction.rs()].word(),
        };
        self.regs.gpr[branch.link].set_word(pc.wrapping_add(8));
        if taken {
            let pending = PendingBranch { target, is_checkpoint: branch.is_checkpoint(pc) };
            let supersedes =
                matches!(branch.condition, Condition::Coprocessor(..)) && !branch.likely;
            if supersedes { Flow::Supersede(pending) } else { Flow::Branch(pending) }
        } else if branch.likely {
            Flow::SkipDelaySlot
        } else if self.regs.branch.is_some() {
            Flow::Next
        } else {
            Flow::Branch(PendingBranch { target: pc.wrapping_add(8), is_checkpoint: false })
        }
    }

    #[inline]
    pub fn holds(&mut self, condition: Condition, instruction: Instruction) -> bool {
        let rs = self.regs.gpr[instruction.rs()].double() as i64;
        let rt = self.regs.gpr[instruction.rt()].double() as i64;
        match condition {
            Condition::Always => true,
            Condition::Equal => rs == rt,
            Condition::NotEqual => rs != rt,
            Condition::Negative => rs < 0,
            Condition::NotNegative => rs >= 0,
            Condition::Positive => rs > 0,
            Condition::NotPositive => rs <= 0,
            Condition::Coprocessor(coprocessor, wanted) => {
                self.coprocessor_condition(coprocessor) == wanted
            }
        }
    }

    fn coprocessor_condition(&mut self, coprocessor: Coprocessor) -> bool {
        let condition = match coprocessor {
            Coprocessor::Cop1 => return self.regs.fpu.c,
            Coprocessor::Cop0 => self.bus.dma_condition(self.regs.clock.cycle()),
            Coprocessor::Cop2 => self.bus.cop2().1.vpu_stat().contains(vu::VpuStat::VBS),
        };
        // These conditions have no address, so each counts as a poll of its coprocessor's number.
        self.regs.idle.note_poll(coprocessor as u32);
        self.update_limit();
        condition
    }
}
