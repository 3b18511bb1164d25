//! The instructions that reach VU0. What they do there is the `vu` crate's business.

use bytemuck::cast;
use vu::Access;

use super::{Interpreter, Outcome, reserved};
use crate::clock::ticks;
use crate::decode::{Instruction, Op};

/// No interlock waits when the deadline is this many cycles past. Code without a checkpoint could
/// otherwise wait for an endless microprogram millions of times before its frame ended.
const MAX_INTERLOCK_LATENESS: u64 = 1 << 23;

impl Interpreter<'_> {
    pub(super) fn cop2(&mut self, instruction: Instruction) -> Outcome {
        match instruction.op {
            Op::VuMacro => {
                self.wait_for_vu0(Access::InterlockedRead);
                let (vu0, vu1) = self.bus.cop2();
                vu0.execute(instruction.word, self.regs.clock.cycle(), vu1);
            }
            Op::Qmfc2 | Op::Cfc2 => self.transfer(instruction, Access::InterlockedRead),
            Op::Qmtc2 | Op::Ctc2 => self.transfer(instruction, Access::InterlockedWrite),
            _ => return reserved(),
        }
        // A microprogram may have been started.
        self.update_limit();
        Ok(())
    }

    fn transfer(&mut self, instruction: Instruction, interlock: Access) {
        self.wait_for_vu0(if instruction.interlocks() { interlock } else { Access::Plain });
        let (vu0, vu1) = self.bus.cop2();
        let (rt, register) = (&mut self.regs.gpr[instruction.rt()], instruction.rd());
        match instruction.op {
            Op::Qmfc2 => *rt = cast(vu0.vf(register)),
            Op::Qmtc2 => vu0.set_vf(register, cast(*rt)),
            Op::Cfc2 => rt.set_word(vu0.read_control(register, vu1)),
            _ => vu0.write_control(register, rt.word(), vu1),
        }
    }

    /// Brings a running microprogram up to the present, or waits for it if `access` says so.
    pub(super) fn wait_for_vu0(&mut self, access: Access) {
        let is_late = self.cycle().saturating_sub(self.bus.deadline()) > MAX_INTERLOCK_LATENESS;
        let access = if is_late { Access::Plain } else { access };
        let (vu0, vu1) = self.bus.cop2();
        let stall = vu0.synchronize(access, self.regs.clock.cycle(), vu1);
        self.regs.clock.advance(ticks(stall));
        self.effects.unrepeatable = true;
    }
}
