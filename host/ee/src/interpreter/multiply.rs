//! The two multiply and divide pipelines, each with its half of HI and LO.

use super::{Interpreter, Outcome};
use crate::Registers;
use crate::decode::{Instruction, Op};
use crate::gpr::sign_extend;

impl Interpreter<'_> {
    /// Executes an instruction of either pipeline, or passes it on as a multimedia instruction.
    pub(super) fn multiply(&mut self, instruction: Instruction) -> Outcome {
        use Op::*;
        let regs = &mut *self.regs;
        let (rs, rt) = (regs.gpr[instruction.rs()], regs.gpr[instruction.rt()]);
        let (signed, unsigned) =
            (signed_product(rs.word(), rt.word()), unsigned_product(rs.word(), rt.word()));
        let pipeline = instruction.pipeline();
        let result = match instruction.op {
            Mult | Mult1 => Some(regs.set_product(pipeline, signed)),
            Multu | Multu1 => Some(regs.set_product(pipeline, unsigned)),
            Madd | Madd1 => {
                Some(regs.set_product(pipeline, regs.product(pipeline).wrapping_add(signed)))
            }
            Maddu | Maddu1 => {
                Some(regs.set_product(pipeline, regs.product(pipeline).wrapping_add(unsigned)))
            }
            Mfhi | Mfhi1 => Some(regs.hi.0[pipeline]),
            Mflo | Mflo1 => Some(regs.lo.0[pipeline]),
            _ => None,
        };
        match (instruction.op, result) {
            (_, Some(result)) => regs.gpr[instruction.rd()].set_double(result),
            (Div | Div1, _) => regs.set_division(pipeline, divide_signed(rs.word(), rt.word())),
            (Divu | Divu1, _) => regs.set_division(pipeline, divide_unsigned(rs.word(), rt.word())),
            (Mthi | Mthi1, _) => regs.hi.0[pipeline] = rs.double(),
            (Mtlo | Mtlo1, _) => regs.lo.0[pipeline] = rs.double(),
            _ => return self.mmi(instruction),
        }
        Ok(())
    }
}

impl Registers {
    /// The low words of a pipeline's HI and LO, as one number.
    pub(super) fn product(&self, pipeline: usize) -> u64 {
        self.hi.0[pipeline] << 32 | self.lo.0[pipeline] & 0xFFFF_FFFF
    }

    /// Splits `product` between a pipeline's HI and LO, and returns LO.
    pub(super) fn set_product(&mut self, pipeline: usize, product: u64) -> u64 {
        self.hi.0[pipeline] = sign_extend((product >> 32) as u32);
        self.lo.0[pipeline] = sign_extend(product as u32);
        self.lo.0[pipeline]
    }

    pub(super) fn set_division(&mut self, pipeline: usize, division: Division) {
        self.hi.0[pipeline] = sign_extend(division.remainder);
        self.lo.0[pipeline] = sign_extend(division.quotient);
    }
}

#[derive(Clone, Copy)]
pub(super) struct Division {
    pub quotient: u32,
    pub remainder: u32,
}

pub(super) fn signed_product(a: u32, b: u32) -> u64 {
    sign_extend(a).wrapping_mul(sign_extend(b))
}

pub(super) fn unsigned_product(a: u32, b: u32) -> u64 {
    u64::from(a) * u64::from(b)
}

/// Division by zero gives -1 or 1, against the dividend's sign (cpu/ee/muldiv).
pub(super) fn divide_signed(dividend: u32, divisor: u32) -> Division {
    let (quotient, remainder) = match (dividend as i32, divisor as i32) {
        (dividend, 0) => (if dividend < 0 { 1 } else { -1 }, dividend),
        (dividend, divisor) => (dividend.wrapping_div(divisor), dividend.wrapping_rem(divisor)),
    };
    Division { quotient: quotient as u32, remainder: remainder as u32 }
}

pub(super) fn divide_unsigned(dividend: u32, divisor: u32) -> Division {
    Division {
        quotient: dividend.checked_div(divisor).unwrap_or(u32::MAX),
        remainder: dividend.checked_rem(divisor).unwrap_or(dividend),
    }
}
