//! The FPU's instructions.

use float::Flags;

use super::{Interpreter, Outcome, reserved};
use crate::Fpu;
use crate::decode::{Instruction, Op};
use crate::fpu::{FCR0, FCR31_NUMBER};

impl Interpreter<'_> {
    pub(super) fn cop1(&mut self, instruction: Instruction) -> Outcome {
        use Op::*;
        let (fpu, mode) = (&mut self.regs.fpu, self.options.fpu);
        let rt = &mut self.regs.gpr[instruction.rt()];
        let (fs, ft, fd) = (fpu.fpr[instruction.fs()], fpu.fpr[instruction.ft()], instruction.fd());
        let flagless = |value| float::Outcome { value, flags: Flags::empty() };
        match instruction.op {
            Mfc1 => rt.set_word(fs),
            Mtc1 => fpu.fpr[instruction.fs()] = rt.word(),
            // The two control registers each answer to sixteen numbers (cpu/ee_fpu/fcr).
            Cfc1 => rt.set_word(if instruction.fs() < 16 { FCR0 } else { fpu.fcr31() }),
            Ctc1 if instruction.fs() == FCR31_NUMBER => fpu.set_fcr31(rt.word()),
            Ctc1 | Undefined => {}

            AddS => fpu.set_result(fd, mode.add(fs, ft)),
            SubS => fpu.set_result(fd, mode.sub(fs, ft)),
            MulS => fpu.set_result(fd, mode.mul(fs, ft)),
            MaddS => fpu.set_result(fd, mode.madd(fpu.acc, fpu.acc_overflowed, fs, ft)),
            MsubS => fpu.set_result(fd, mode.msub(fpu.acc, fpu.acc_overflowed, fs, ft)),
            AddaS => fpu.set_accumulator(mode.add(fs, ft)),
            SubaS => fpu.set_accumulator(mode.sub(fs, ft)),
            MulaS => fpu.set_accumulator(mode.mul(fs, ft)),
            MaddaS => fpu.set_accumulator(mode.madd(fpu.acc, fpu.acc_overflowed, fs, ft)),
            MsubaS => fpu.set_accumulator(mode.msub(fpu.acc, fpu.acc_overflowed, fs, ft)),
            DivS => fpu.set_quotient(fd, mode.div(fs, ft)),
            SqrtS => fpu.set_quotient(fd, mode.sqrt(ft)),
            RsqrtS => fpu.set_quotient(fd, mode.rsqrt(fs, ft)),
            AbsS => fpu.set_result(fd, flagless(float::abs(fs))),
            NegS => fpu.set_result(fd, flagless(float::neg(fs))),
            MaxS => fpu.set_result(fd, flagless(float::max(fs, ft))),
            MinS => fpu.set_result(fd, flagless(float::min(fs, ft))),
            MovS => fpu.fpr[fd] = fs,
            CvtWS => fpu.fpr[fd] = float::to_int(fs, 0),
            CvtSW => fpu.fpr[fd] = float::from_int(fs, 0),

            CFalseS => fpu.c = false,
            CEqS => fpu.c = float::compare(fs, ft).is_eq(),
            CLtS => fpu.c = float::compare(fs, ft).is_lt(),
            CLeS => fpu.c = float::compare(fs, ft).is_le(),
            _ => return reserved(),
        }
        Ok(())
    }
}

impl Fpu {
    fn set_result(&mut self, fd: usize, outcome: float::Outcome) {
        self.fpr[fd] = outcome.value;
        self.update_o_u(outcome.flags);
    }

    fn set_accumulator(&mut self, outcome: float::Outcome) {
        self.acc = outcome.value;
        self.acc_overflowed = outcome.flags.contains(Flags::OVERFLOW);
        self.update_o_u(outcome.flags);
    }

    fn set_quotient(&mut self, fd: usize, outcome: float::Outcome) {
        self.fpr[fd] = outcome.value;
        self.update_i_d(outcome.flags);
    }
}
