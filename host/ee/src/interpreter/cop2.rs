//! The instructions that reach VU0. What they do there is the `vu` crate's business.

use bytemuck::cast;
use vu::Access;

use super::{Interpreter, Outcome, reserved};
use crate::clock::ticks;
use crate::decode::{Instruction, Op};

impl Interpreter<'_> {
    pub(super) fn cop2(&mut self, instruction: Instruction) -> Outcome {
        let cycle = self.cycle();
        match instruction.op {
            Op::VuMacro => {
                let (vu0, vu1) = self.bus.cop2();
                let stall = vu0.execute(instruction.word, cycle, vu1);
                self.regs.clock.advance(ticks(stall));
                self.effects.unrepeatable = true;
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
        let (vu0, vu1) = self.bus.cop2();
        let stall = vu0.synchronize(access, self.regs.clock.cycle(), vu1);
        self.regs.clock.advance(ticks(stall));
        self.effects.unrepeatable = true;
    }
}
