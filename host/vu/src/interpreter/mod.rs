//! The interpreter: the reference for what a unit does, a pair at a time.

pub mod lower;
pub mod upper;
mod xgkick;

use crate::decode::{Branch, Condition, Instruction, Lower, Pair, Upper};
use crate::ports::Port;
use crate::unit::{Fbrst, UnitState, VpuStat};

impl UnitState {
    /// Executes the next pair, and returns whether it had the M bit.
    pub fn step(&mut self, port: &mut Port) -> bool {
        let pair = self.micro_memory.pair(self.flow.pc);
        let wait = self.pipeline.wait_for(&pair);
        self.stall(wait);

        let earlier = self.flow;
        self.flow.advance(self.kind());
        self.flow.ending = pair.upper.word.e_bit();
        self.execute(&pair, earlier.pc, port);
        self.pipeline.issue(&pair);
        self.clock += 1;

        if let Some(address) = earlier.xgkick {
            self.xgkick(address, port);
        }
        let mut stops = VpuStat::empty();
        stops.set(VpuStat::VDS, pair.upper.word.d_bit() && self.fbrst.contains(Fbrst::DE));
        stops.set(VpuStat::VTS, pair.upper.word.t_bit() && self.fbrst.contains(Fbrst::TE));
        if earlier.ending || !stops.is_empty() {
            if let Some(address) = self.flow.xgkick {
                self.xgkick(address, port);
            }
            self.flush_path1(port);
            self.halt(stops);
        }
        self.flush_path1_unless_store_follows(port);
        pair.upper.word.m_bit()
    }

    fn execute(&mut self, Pair { upper, lower }: &Pair, pc: u16, port: &mut Port) {
        let flags = lower::visible_flags(lower, &self.registers);
        let old_vi = self.registers.vi[usize::from(lower.usage.vi_write)];
        match lower.operation {
            Lower::Branch(branch) => self.branch(branch, lower, pc),
            Lower::Xgkick => self.flow.xgkick = Some(self.registers.vi[lower.word.is()]),
            _ => {}
        }
        self.registers.age(1);
        self.registers.old_vi.set_newest(old_vi.into());
        self.execute_upper_around(upper, |unit| unit.execute_lower(lower, flags, port));
    }

    /// Executes an upper instruction, calling `lower` before its vector result is written.
    pub fn execute_upper_around(
        &mut self,
        instruction: &Instruction<Upper>,
        lower: impl FnOnce(&mut Self),
    ) {
        let keeps_sticky = self.micro_memory.keeps_sticky_flags();
        let result = upper::execute(instruction, &mut self.registers, self.floats, keeps_sticky);
        lower(self);
        let written = instruction.usage.vf_write;
        self.registers.set_vf(written.register.into(), written.lanes, result);
    }

    /// The flow already stands at the delay slot. If this branch is itself in a delay slot, that is
    /// the first branch's target, and so the link points just past there.
    fn branch(&mut self, branch: Branch, instruction: &Instruction<Lower>, pc: u16) {
        let word = instruction.word;
        let link = self.flow.next;
        let target = match branch {
            Branch::Register => self.registers.vi[word.is()],
            Branch::If(condition)
                if !self.is_taken(condition, word.is(), condition.other_register(word)) =>
            {
                link
            }
            Branch::Always | Branch::If(_) => word.target(pc),
        };
        self.flow.next = self.kind().wrap(target);
        self.registers.set_vi(instruction.usage.vi_write.into(), link);
    }

    fn is_taken(&self, condition: Condition, first: usize, second: usize) -> bool {
        let [a, b] =
            [first, second].map(|register| match self.pipeline.stale_for_branch(register) {
                Some(age) => self.registers.old_vi.0[age] as i16,
                None => self.registers.vi[register] as i16,
            });
        match condition {
            Condition::Equal => a == b,
            Condition::NotEqual => a != b,
            Condition::LessThanZero => a < b,
            Condition::GreaterThanZero => a > b,
            Condition::LessOrEqualZero => a <= b,
            Condition::GreaterOrEqualZero => a >= b,
        }
    }
}
