//! Integer arithmetic, shifts and traps.

use super::{Flow, Interpreter, Outcome};
use crate::ExceptionCode;
use crate::cop0::Exception;
use crate::decode::{Instruction, Op};
use crate::gpr::sign_extend;

const OVERFLOW: Exception = Exception::Plain(ExceptionCode::Overflow);

impl Interpreter<'_> {
    /// Executes an instruction that belongs to no coprocessor and is no branch, load or store.
    #[inline(always)]
    pub(super) fn integer(&mut self, instruction: Instruction) -> Outcome<Flow> {
        use Op::*;
        let (rs, rt) =
            (self.regs.gpr[instruction.rs()].double(), self.regs.gpr[instruction.rt()].double());
        let (rs32, rt32) = (rs as u32, rt as u32);
        let (signed, unsigned) =
            (i64::from(instruction.signed()), u64::from(instruction.unsigned()));
        let shift = instruction.shift();
        let to_rt = |value: u64| (instruction.rt(), value);
        let to_rd = |value: u64| (instruction.rd(), value);
        let (destination, value) = match instruction.op {
            Addi => to_rt((rs as i32).checked_add(signed as i32).ok_or(OVERFLOW)? as u64),
            Addiu => to_rt(sign_extend(rs32.wrapping_add(signed as u32))),
            Daddi => to_rt((rs as i64).checked_add(signed).ok_or(OVERFLOW)? as u64),
            Daddiu => to_rt(rs.wrapping_add_signed(signed)),
            Slti => to_rt(((rs as i64) < signed).into()),
            Sltiu => to_rt((rs < signed as u64).into()),
            Andi => to_rt(rs & unsigned),
            Ori => to_rt(rs | unsigned),
            Xori => to_rt(rs ^ unsigned),
            Lui => to_rt((signed << 16) as u64),

            Add => to_rd((rs as i32).checked_add(rt as i32).ok_or(OVERFLOW)? as u64),
            Addu => to_rd(sign_extend(rs32.wrapping_add(rt32))),
            Sub => to_rd((rs as i32).checked_sub(rt as i32).ok_or(OVERFLOW)? as u64),
            Subu => to_rd(sign_extend(rs32.wrapping_sub(rt32))),
            Dadd => to_rd((rs as i64).checked_add(rt as i64).ok_or(OVERFLOW)? as u64),
            Daddu => to_rd(rs.wrapping_add(rt)),
            Dsub => to_rd((rs as i64).checked_sub(rt as i64).ok_or(OVERFLOW)? as u64),
            Dsubu => to_rd(rs.wrapping_sub(rt)),
            And => to_rd(rs & rt),
            Or => to_rd(rs | rt),
            Xor => to_rd(rs ^ rt),
            Nor => to_rd(!(rs | rt)),
            Slt => to_rd(((rs as i64) < rt as i64).into()),
            Sltu => to_rd((rs < rt).into()),
            Movz if rt == 0 => to_rd(rs),
            Movn if rt != 0 => to_rd(rs),

            Sll => to_rd(sign_extend(rt32 << shift)),
            Srl => to_rd(sign_extend(rt32 >> shift)),
            Sra => to_rd((rt as i32 >> shift) as u64),
            Sllv => to_rd(sign_extend(rt32.wrapping_shl(rs32))),
            Srlv => to_rd(sign_extend(rt32.wrapping_shr(rs32))),
            Srav => to_rd((rt as i32).wrapping_shr(rs32) as u64),
            Dsll => to_rd(rt << shift),
            Dsrl => to_rd(rt >> shift),
            Dsra => to_rd((rt as i64 >> shift) as u64),
            Dsll32 => to_rd(rt << (shift + 32)),
            Dsrl32 => to_rd(rt >> (shift + 32)),
            Dsra32 => to_rd((rt as i64 >> (shift + 32)) as u64),
            Dsllv => to_rd(rt.wrapping_shl(rs32)),
            Dsrlv => to_rd(rt.wrapping_shr(rs32)),
            Dsrav => to_rd((rt as i64).wrapping_shr(rs32) as u64),

            Mfsa => to_rd(self.regs.sa.into()),
            Plzcw => to_rd(repeated_sign_bits((rs >> 32) as u32) << 32 | repeated_sign_bits(rs32)),
            _ => return self.without_result(instruction, rs, rt),
        };
        self.regs.gpr[destination].set_double(value);
        Ok(Flow::Next)
    }

    fn without_result(&mut self, instruction: Instruction, rs: u64, rt: u64) -> Outcome<Flow> {
        use Op::*;
        let immediate = i64::from(instruction.signed());
        match instruction.op {
            // SA has four bits (cpu/ee_simd/funnel).
            Mtsa => self.regs.sa = rs as u32 & 15,
            Mtsab => self.regs.sa = (rs as u32 ^ instruction.unsigned()) & 15,
            Mtsah => self.regs.sa = ((rs as u32 ^ instruction.unsigned()) & 7) * 2,
            Tge => trap_if(rs as i64 >= rt as i64)?,
            Tgeu => trap_if(rs >= rt)?,
            Tlt => trap_if((rs as i64) < rt as i64)?,
            Tltu => trap_if(rs < rt)?,
            Teq => trap_if(rs == rt)?,
            Tne => trap_if(rs != rt)?,
            Tgei => trap_if(rs as i64 >= immediate)?,
            Tgeiu => trap_if(rs >= immediate as u64)?,
            Tlti => trap_if((rs as i64) < immediate)?,
            Tltiu => trap_if(rs < immediate as u64)?,
            Teqi => trap_if(rs == immediate as u64)?,
            Tnei => trap_if(rs != immediate as u64)?,
            Syscall => return Err(Exception::Plain(ExceptionCode::Syscall)),
            Break => return Err(Exception::Plain(ExceptionCode::Break)),
            Ei | Di => return self.cop0(instruction),
            Movz | Movn | Sync | Cache | Pref => {}
            _ => self.multiply(instruction)?,
        }
        Ok(Flow::Next)
    }
}

fn trap_if(condition: bool) -> Outcome {
    if condition { Err(Exception::Plain(ExceptionCode::Trap)) } else { Ok(()) }
}

/// How many bits below the sign bit equal it.
fn repeated_sign_bits(word: u32) -> u64 {
    (word.leading_zeros().max(word.leading_ones()) - 1).into()
}
