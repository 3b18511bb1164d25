//! The interpreter: the reference for what a unit does, a pair at a time.

pub mod kick;
pub mod lower;
pub mod upper;

use crate::decode::{Branch, Condition, Instruction, Lower, Pair, Upper};
use crate::pipeline::Wait;
use crate::ports::{Control, Outside, Status};
use crate::unit::Vu;

impl Vu {
    /// Executes the next pair, and returns whether it had the M bit.
    pub(crate) fn step(&mut self, outside: &mut Outside) -> bool {
        let pair = self.code.pair(self.flow.pc);
        let wait = self.pipeline.wait_for(&pair);
        self.apply(wait);

        let earlier = self.flow;
        self.flow.advance(self.kind());
        self.flow.ending = pair.upper.word.end();
        self.execute(&pair, earlier.pc, outside);
        self.pipeline.issue(&pair);
        self.clock += 1;

        if let Some(address) = earlier.kick {
            self.kick(address, outside);
        }
        let mut stops = Status::empty();
        stops.set(
            Status::D_STOP,
            pair.upper.word.debug() && self.enables.contains(Control::D_ENABLE),
        );
        stops.set(
            Status::T_STOP,
            pair.upper.word.trace() && self.enables.contains(Control::T_ENABLE),
        );
        if earlier.ending || !stops.is_empty() {
            if let Some(address) = self.flow.kick {
                self.kick(address, outside);
            }
            self.deliver(outside);
            self.halt(stops);
        }
        self.deliver_unless_store_follows(outside);
        pair.upper.word.release()
    }

    /// Lets a stall pass, and takes in what arrives during it.
    pub(crate) fn apply(&mut self, wait: Wait) {
        if wait.stall > 0 {
            self.clock += wait.stall as u64;
            self.registers.age(wait.stall);
        }
        if wait.q_arrives {
            self.registers.finish_division();
        }
        if wait.p_arrives {
            self.registers.p = self.registers.next_p;
        }
    }

    fn execute(&mut self, Pair { upper, lower }: &Pair, pc: u16, outside: &mut Outside) {
        let flags = lower::visible_flags(lower, &self.registers);
        let replaced = self.registers.vi[usize::from(lower.usage.integer_write)];
        match lower.operation {
            Lower::Branch(branch) => self.branch(branch, lower, pc),
            Lower::Kick => self.flow.kick = Some(self.registers.vi[lower.word.is()]),
            _ => {}
        }
        self.registers.age(1);
        self.registers.replaced.set_newest(replaced.into());
        self.execute_upper_around(upper, |unit| unit.execute_lower(lower, flags, outside));
    }

    /// Executes an upper instruction, calling `lower` before its vector result is written.
    pub(crate) fn execute_upper_around(
        &mut self,
        instruction: &Instruction<Upper>,
        lower: impl FnOnce(&mut Self),
    ) {
        let keeps_sticky = self.code.keeps_sticky_flags();
        let result =
            upper::execute(instruction, &mut self.registers, self.options.floats, keeps_sticky);
        lower(self);
        let written = instruction.usage.vector_write;
        self.registers.set_vf(written.register.into(), written.lanes, result);
    }

    /// The flow already stands at the delay slot. If this branch is itself in a delay slot, that is
    /// the first branch's target, and so the link points just past there.
    fn branch(&mut self, branch: Branch, instruction: &Instruction<Lower>, pc: u16) {
        let word = instruction.word;
        let link = self.flow.next;
        let target = match branch {
            Branch::ToRegister => self.registers.vi[word.is()],
            Branch::If(condition)
                if !self.holds(condition, word.is(), condition.other_register(word)) =>
            {
                link
            }
            Branch::Always | Branch::If(_) => word.target(pc),
        };
        self.flow.next = self.kind().wrap(target);
        self.registers.set_vi(instruction.usage.integer_write.into(), link);
    }

    fn holds(&self, condition: Condition, first: usize, second: usize) -> bool {
        let [a, b] =
            [first, second].map(|register| match self.pipeline.stale_for_branch(register) {
                Some(age) => self.registers.replaced.0[age] as i16,
                None => self.registers.vi[register] as i16,
            });
        match condition {
            Condition::Equal => a == b,
            Condition::NotEqual => a != b,
            Condition::Negative => a < b,
            Condition::Positive => a > b,
            Condition::NotPositive => a <= b,
            Condition::NotNegative => a >= b,
        }
    }
}
