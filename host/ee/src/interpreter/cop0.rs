//! The system control coprocessor's instructions.

use super::{Flow, Interpreter, Outcome, reserved};
use crate::cop0::{Privilege, number};
use crate::decode::{Instruction, Op};

impl Interpreter<'_> {
    pub(super) fn cop0(&mut self, instruction: Instruction) -> Outcome<Flow> {
        let (cycle, select) = (self.cycle(), instruction.unsigned() & 0x3F);
        let cop0 = &mut self.regs.cop0;
        let asid = cop0.tlb.asid();
        let mut flow = Flow::Checkpoint;
        match instruction.op {
            Op::Mfc0 => return Ok(self.move_from_cop0(instruction, select)),
            Op::Ei | Op::Di => {
                if cop0.status.edi() || cop0.status.privilege() == Privilege::Kernel {
                    cop0.status.set_eie(instruction.op == Op::Ei);
                }
            }
            Op::Mtc0 => {
                cop0.write(instruction.rd(), select, self.regs.gpr[instruction.rt()].word(), cycle)
            }
            Op::Tlbp => cop0.tlb.probe(),
            Op::Tlbr => cop0.tlb.read_indexed(),
            Op::Tlbwi => cop0.tlb.write_staged(cop0.tlb.index),
            Op::Tlbwr => cop0.tlb.write_staged(cop0.tlb.random(cycle)),
            Op::Eret => flow = Flow::Return(cop0.leave(cycle)),
            Op::Undefined => return Ok(Flow::Next),
            _ => return reserved(),
        }
        if matches!(instruction.op, Op::Tlbwi | Op::Tlbwr) || cop0.tlb.asid() != asid {
            self.space.update(&cop0.tlb);
        }
        // An idle loop may well turn interrupts off while it looks at its flag.
        self.effects.unrepeatable |= !matches!(instruction.op, Op::Ei | Op::Di);
        self.update_limit();
        Ok(flow)
    }

    fn move_from_cop0(&mut self, instruction: Instruction, select: u32) -> Flow {
        let register = instruction.rd();
        if register == number::CAUSE {
            self.update_limit();
        }
        self.effects.unrepeatable |=
            matches!(register, number::COUNT | number::RANDOM | number::PERF);
        let value = self.regs.cop0.read(register, select, self.cycle());
        self.regs.gpr[instruction.rt()].set_word(value);
        Flow::Next
    }
}
