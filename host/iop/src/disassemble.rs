//! Instructions as text.

use crate::decode::{Instruction, Operation, Syntax};

const NAMES: [&str; 32] = [
    "zero", "at", "v0", "v1", "a0", "a1", "a2", "a3", "t0", "t1", "t2", "t3", "t4", "t5", "t6",
    "t7", "s0", "s1", "s2", "s3", "s4", "s5", "s6", "s7", "t8", "t9", "k0", "k1", "gp", "sp", "fp",
    "ra",
];

/// The assembly language for `word`, which lies at `pc`.
pub fn disassemble(word: u32, pc: u32) -> String {
    let instruction = Instruction::from_bits(word);
    let operation = instruction.operation();
    if word == 0 {
        return "nop".into();
    }
    if matches!(operation, Operation::Reserved | Operation::Coprocessor) {
        return format!(".word {word:#010x}");
    }
    let [rs, rt, rd] = [instruction.rs(), instruction.rt(), instruction.rd()].map(|at| NAMES[at]);
    let (signed, unsigned) = (instruction.offset() as i32, instruction.immediate());
    let next = pc.wrapping_add(4);
    let operands = match operation.syntax() {
        Syntax::Bare => String::new(),
        Syntax::RdRsRt => format!(" {rd}, {rs}, {rt}"),
        Syntax::RdRtRs => format!(" {rd}, {rt}, {rs}"),
        Syntax::RdRtShift => format!(" {rd}, {rt}, {}", instruction.shift()),
        Syntax::RdRs => format!(" {rd}, {rs}"),
        Syntax::RsRt => format!(" {rs}, {rt}"),
        Syntax::Rd => format!(" {rd}"),
        Syntax::Rs => format!(" {rs}"),
        Syntax::RtRsSigned => format!(" {rt}, {rs}, {signed}"),
        Syntax::RtRsUnsigned => format!(" {rt}, {rs}, {unsigned:#x}"),
        Syntax::RtUnsigned => format!(" {rt}, {unsigned:#x}"),
        Syntax::RtMemory => format!(" {rt}, {signed}({rs})"),
        Syntax::RtCop0 => format!(" {rt}, ${}", instruction.rd()),
        Syntax::RsRtBranch => format!(" {rs}, {rt}, {:#x}", instruction.branch_target(next)),
        Syntax::RsBranch => format!(" {rs}, {:#x}", instruction.branch_target(next)),
        Syntax::Jump => format!(" {:#x}", instruction.jump_target(next)),
    };
    format!("{operation:?}{operands}").to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operands_are_written_as_an_assembler_takes_them() {
        assert_eq!(disassemble(0x27BD_FFE8, 0), "addiu sp, sp, -24");
        assert_eq!(disassemble(0x8FBF_0010, 0), "lw ra, 16(sp)");
        assert_eq!(disassemble(0x0411_FFFF, 0x100), "bgezal zero, 0x100");
        assert_eq!(disassemble(0x4008_6000, 0), "mfc0 t0, $12");
        assert_eq!(disassemble(0xFC00_0000, 0), ".word 0xfc000000");
    }
}
