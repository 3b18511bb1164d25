//! Instruction words as text.

use crate::decode::{Instruction, Op, Operand};
use crate::reg;

/// The assembly text of `word`, as an instruction at `pc`.
pub fn disassemble(word: u32, pc: u32) -> String {
    let instruction = Instruction::decode(word);
    let entry = instruction.entry();
    match instruction.op {
        _ if word == 0 => "nop".to_owned(),
        Op::Reserved | Op::Undefined => format!(".word {word:#010x}"),
        Op::VuMacro => vu::disassemble_macro(word),
        _ if entry.operands.is_empty() => entry.mnemonic.to_owned(),
        _ => {
            let operands: Vec<_> =
                entry.operands.iter().map(|&operand| show(operand, instruction, pc)).collect();
            format!("{} {}", entry.mnemonic, operands.join(", "))
        }
    }
}

fn show(operand: Operand, instruction: Instruction, pc: u32) -> String {
    use Operand::*;
    let name = |register: usize| reg::NAMES[register].to_lowercase();
    match operand {
        Rs | Qs => name(instruction.rs()),
        Rt | RtOut | RtMerged | Qt | QtOut => name(instruction.rt()),
        Rd | RdMerged | Qd => name(instruction.rd()),
        Fs => format!("f{}", instruction.fs()),
        Ft => format!("f{}", instruction.ft()),
        Fd => format!("f{}", instruction.fd()),
        Vt => format!("vf{}", instruction.rt()),
        Vd => format!("vf{}", instruction.rd()),
        Control => format!("${}", instruction.rd()),
        Shift => instruction.shift().to_string(),
        Signed => instruction.signed().to_string(),
        Unsigned => format!("{:#x}", instruction.unsigned()),
        Hint => format!("{:#x}", instruction.rt()),
        Address => format!("{}({})", instruction.signed(), name(instruction.rs())),
        Near => format!("{:#010x}", instruction.near_target(pc)),
        Far => format!("{:#010x}", instruction.far_target(pc)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_operand_is_shown() {
        for (word, text) in [
            (0x27BD_FFF0, "addiu sp, sp, -16"),
            (0x8C44_0008, "lw a0, 8(v0)"),
            (0x1108_FFFF, "beq t0, t0, 0x00100000"),
            (0x0C04_017C, "jal 0x001005f0"),
            (0x7085_1389, "pcpyld v0, a0, a1"),
            (0x4602_0844, "sqrt.s f1, f2"),
            (0x4002_6000, "mfc0 v0, $12"),
            (0xF000_0000, ".word 0xf0000000"),
        ] {
            assert_eq!(disassemble(word, 0x10_0000), text);
        }
    }
}
