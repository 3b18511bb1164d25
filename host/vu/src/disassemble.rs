//! Instructions to text, in the form that the assembler reads.

use crate::decode::table::Operand;
use crate::decode::{
    Addressing, FLAG_BITS, Immediate, Instruction, Lanes, Lower, Macro, PAIR_BYTES, Pair, Upper,
    Word,
};
use crate::kind::Kind;

/// A pair of instructions at a byte address in the micro memory.
pub fn disassemble(pair: u64, address: u32) -> String {
    let Pair { upper, lower } = Pair::decode(pair, Kind::Vu1);
    let flags = FLAG_BITS.iter().filter(|(_, bit)| upper.word.into_bits() & bit.into_bits() != 0);
    let flags: String =
        flags.map(|(letter, _)| format!(" [{}]", letter.to_ascii_uppercase())).collect();
    format!("{}{flags} | {}", upper_text(&upper), lower_text(&lower, (address / PAIR_BYTES) as u16))
}

/// A COP2 instruction that has bit 25 set.
pub fn disassemble_macro(word: u32) -> String {
    match Macro::decode(word) {
        Macro::Upper(instruction) => format!("v{}", upper_text(&instruction)),
        Macro::Lower(instruction) => format!("v{}", lower_text(&instruction, 0)),
        Macro::Vcallms(index) => format!("vcallms {:#x}", u32::from(index) * PAIR_BYTES),
        Macro::Vcallmsr => "vcallmsr vi27".into(),
    }
}

fn upper_text(instruction: &Instruction<Upper>) -> String {
    let mut name = instruction.row.name.to_owned();
    if instruction.row.broadcasts() {
        name.push(Lanes::NAMES[instruction.word.bc()]);
    }
    text(name, instruction, 0)
}

fn lower_text(instruction: &Instruction<Lower>, pc: u16) -> String {
    match instruction.operation {
        Lower::Loi => format!("loi {:#010x}", instruction.word.into_bits()),
        _ => text(instruction.row.name.to_owned(), instruction, pc),
    }
}

fn text<T>(mut text: String, Instruction { row, word, .. }: &Instruction<T>, pc: u16) -> String {
    if row.lanes != Lanes::NONE {
        text.push('.');
        text.extend(word.dest().iter().map(|lane| Lanes::NAMES[lane]));
    }
    for (index, &operand) in row.operands.iter().enumerate() {
        text += if index == 0 { " " } else { ", " };
        text += &operand_text(operand, *word, pc);
    }
    text
}

fn operand_text(operand: Operand, word: Word, pc: u16) -> String {
    let lane_of = |register: usize, lane: usize| format!("vf{register}{}", Lanes::NAMES[lane]);
    match operand {
        Operand::FdOut => format!("vf{}", word.fd()),
        Operand::Fs | Operand::FsRotated => format!("vf{}", word.fs()),
        Operand::Ft | Operand::FtOut => format!("vf{}", word.ft()),
        Operand::FtBroadcast => lane_of(word.ft(), word.bc()),
        Operand::FsLane => lane_of(word.fs(), word.fsf()),
        Operand::FtLane => lane_of(word.ft(), word.ftf()),
        Operand::IdOut => format!("vi{}", word.id()),
        Operand::Is => format!("vi{}", word.is()),
        Operand::It | Operand::ItOut => format!("vi{}", word.it()),
        Operand::Vi1Out => "vi1".into(),
        Operand::AtIs(addressing) => address_text(addressing, word.is(), word),
        Operand::AtIt(addressing) => address_text(addressing, word.it(), word),
        Operand::Imm(field @ Immediate::Imm5) => word.immediate(field).to_string(),
        Operand::Imm(field) => format!("{:#x}", word.immediate(field)),
        Operand::Target => {
            format!("{:#x}", u32::from(Kind::Vu1.wrap(word.target(pc))) * PAIR_BYTES)
        }
        Operand::Named(name) => name.into(),
    }
}

fn address_text(addressing: Addressing, base: usize, word: Word) -> String {
    match addressing {
        Addressing::Offset => format!("{}(vi{base})", word.immediate(Immediate::Imm11)),
        Addressing::Register => format!("(vi{base})"),
        Addressing::PostIncrement => format!("(vi{base}++)"),
        Addressing::PreDecrement => format!("(--vi{base})"),
    }
}
