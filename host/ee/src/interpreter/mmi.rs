//! The multimedia instructions that treat a register as lanes: arithmetic, shifts and shuffles.

use std::array;

use bytemuck::{Pod, cast};

use super::{Interpreter, Outcome};
use crate::Gpr;
use crate::decode::{Instruction, Op};
use crate::gpr::sign_extend;

impl Interpreter<'_> {
    /// Executes a multimedia instruction. Those that use HI and LO are passed on.
    pub(super) fn mmi(&mut self, instruction: Instruction) -> Outcome {
        let (rs, rt) = (self.regs.gpr[instruction.rs()], self.regs.gpr[instruction.rt()]);
        let result = arithmetic(instruction.op, rs, rt)
            .or_else(|| shift(instruction, rs, rt))
            .or_else(|| shuffle(instruction.op, rs, rt, self.regs.sa));
        match result {
            Some(result) => self.regs.gpr[instruction.rd()] = result,
            None => self.mmi_multiply(instruction, rs, rt)?,
        }
        Ok(())
    }
}

fn arithmetic(op: Op, rs: Gpr, rt: Gpr) -> Option<Gpr> {
    use Op::*;
    Some(match op {
        Paddb => zip(rs, rt, u8::wrapping_add),
        Paddh => zip(rs, rt, u16::wrapping_add),
        Paddw => zip(rs, rt, u32::wrapping_add),
        Psubb => zip(rs, rt, u8::wrapping_sub),
        Psubh => zip(rs, rt, u16::wrapping_sub),
        Psubw => zip(rs, rt, u32::wrapping_sub),
        Paddsb => zip(rs, rt, i8::saturating_add),
        Paddsh => zip(rs, rt, i16::saturating_add),
        Paddsw => zip(rs, rt, i32::saturating_add),
        Psubsb => zip(rs, rt, i8::saturating_sub),
        Psubsh => zip(rs, rt, i16::saturating_sub),
        Psubsw => zip(rs, rt, i32::saturating_sub),
        Paddub => zip(rs, rt, u8::saturating_add),
        Padduh => zip(rs, rt, u16::saturating_add),
        Padduw => zip(rs, rt, u32::saturating_add),
        Psubub => zip(rs, rt, u8::saturating_sub),
        Psubuh => zip(rs, rt, u16::saturating_sub),
        Psubuw => zip(rs, rt, u32::saturating_sub),
        Padsbh => Gpr([zip(rs, rt, u16::wrapping_sub).0[0], zip(rs, rt, u16::wrapping_add).0[1]]),
        Pabsh => map(rt, i16::saturating_abs),
        Pabsw => map(rt, i32::saturating_abs),
        Pmaxh => zip(rs, rt, i16::max),
        Pmaxw => zip(rs, rt, i32::max),
        Pminh => zip(rs, rt, i16::min),
        Pminw => zip(rs, rt, i32::min),
        Pceqb => zip(rs, rt, |a: i8, b| -i8::from(a == b)),
        Pceqh => zip(rs, rt, |a: i16, b| -i16::from(a == b)),
        Pceqw => zip(rs, rt, |a: i32, b| -i32::from(a == b)),
        Pcgtb => zip(rs, rt, |a: i8, b| -i8::from(a > b)),
        Pcgth => zip(rs, rt, |a: i16, b| -i16::from(a > b)),
        Pcgtw => zip(rs, rt, |a: i32, b| -i32::from(a > b)),
        Pand => zip(rs, rt, |a: u64, b| a & b),
        Por => zip(rs, rt, |a: u64, b| a | b),
        Pxor => zip(rs, rt, |a: u64, b| a ^ b),
        Pnor => zip(rs, rt, |a: u64, b| !(a | b)),
        _ => return None,
    })
}

fn shift(instruction: Instruction, rs: Gpr, rt: Gpr) -> Option<Gpr> {
    use Op::*;
    let shift = instruction.shift();
    Some(match instruction.op {
        Psllh => map(rt, |lane: u16| lane.wrapping_shl(shift)),
        Psrlh => map(rt, |lane: u16| lane.wrapping_shr(shift)),
        Psrah => map(rt, |lane: i16| lane.wrapping_shr(shift)),
        Psllw => map(rt, |lane: u32| lane << shift),
        Psrlw => map(rt, |lane: u32| lane >> shift),
        Psraw => map(rt, |lane: i32| lane >> shift),
        Psllvw => zip(rt, rs, |lane: u64, by| sign_extend((lane as u32).wrapping_shl(by as u32))),
        Psrlvw => zip(rt, rs, |lane: u64, by| sign_extend((lane as u32).wrapping_shr(by as u32))),
        Psravw => zip(rt, rs, |lane: u64, by| (lane as i32).wrapping_shr(by as u32) as u64),
        // Between 1-5-5-5 and 8-8-8-8 colours.
        Pext5 => map(rt, |c: u32| {
            (c & 0x1F) << 3 | (c & 0x3E0) << 6 | (c & 0x7C00) << 9 | (c & 0x8000) << 16
        }),
        Ppac5 => {
            map(rt, |c: u32| c >> 3 & 0x1F | c >> 6 & 0x3E0 | c >> 9 & 0x7C00 | c >> 16 & 0x8000)
        }
        _ => return None,
    })
}

fn shuffle(op: Op, rs: Gpr, rt: Gpr, sa: u32) -> Option<Gpr> {
    use Op::*;
    let interleave =
        |from: usize, lanes: usize| move |lane: usize| lane % 2 * lanes + from + lane / 2;
    Some(match op {
        Pextlb => pick::<1>(rt, rs, interleave(0, 16)),
        Pextlh => pick::<2>(rt, rs, interleave(0, 8)),
        Pextlw => pick::<4>(rt, rs, interleave(0, 4)),
        Pextub => pick::<1>(rt, rs, interleave(8, 16)),
        Pextuh => pick::<2>(rt, rs, interleave(4, 8)),
        Pextuw => pick::<4>(rt, rs, interleave(2, 4)),
        Ppacb => pick::<1>(rt, rs, |lane| lane * 2),
        Ppach => pick::<2>(rt, rs, |lane| lane * 2),
        Ppacw => pick::<4>(rt, rs, |lane| lane * 2),
        Pinth => pick::<2>(rt, rs, |lane| [0, 12, 1, 13, 2, 14, 3, 15][lane]),
        Pinteh => pick::<2>(rt, rs, |lane| [0, 8, 2, 10, 4, 12, 6, 14][lane]),
        Pcpyh => pick::<2>(rt, rs, |lane| [0, 0, 0, 0, 4, 4, 4, 4][lane]),
        Pexeh => pick::<2>(rt, rs, |lane| [2, 1, 0, 3, 6, 5, 4, 7][lane]),
        Pexch => pick::<2>(rt, rs, |lane| [0, 2, 1, 3, 4, 6, 5, 7][lane]),
        Prevh => pick::<2>(rt, rs, |lane| [3, 2, 1, 0, 7, 6, 5, 4][lane]),
        Pexew => pick::<4>(rt, rs, |lane| [2, 1, 0, 3][lane]),
        Pexcw => pick::<4>(rt, rs, |lane| [0, 2, 1, 3][lane]),
        Prot3w => pick::<4>(rt, rs, |lane| [1, 2, 0, 3][lane]),
        Pcpyld => Gpr([rt.0[0], rs.0[0]]),
        Pcpyud => Gpr([rs.0[1], rt.0[1]]),
        Qfsrv => pick::<1>(rt, rs, |lane| lane + sa as usize % 16),
        _ => return None,
    })
}

/// Applies `operation` to each pair of lanes. Its type gives their width.
fn zip<Lane: Pod>(mut a: Gpr, b: Gpr, operation: impl Fn(Lane, Lane) -> Lane) -> Gpr {
    for (a, &b) in bytemuck::cast_slice_mut(&mut a.0).iter_mut().zip(bytemuck::cast_slice(&b.0)) {
        *a = operation(*a, b);
    }
    a
}

fn map<Lane: Pod>(register: Gpr, operation: impl Fn(Lane) -> Lane) -> Gpr {
    zip(register, register, |lane, _| operation(lane))
}

/// Fills each lane of `WIDTH` bytes from the lane that `source` names, counting through `low` and
/// then `high`.
pub(super) fn pick<const WIDTH: usize>(
    low: Gpr,
    high: Gpr,
    source: impl Fn(usize) -> usize,
) -> Gpr {
    let bytes: [u8; 32] = cast([low, high]);
    cast(array::from_fn::<u8, 16, _>(|byte| bytes[source(byte / WIDTH) * WIDTH + byte % WIDTH]))
}
