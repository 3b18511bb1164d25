//! The report of a program that cannot go on.

use ee::{Cpu, Memory, reg};

/// Why and where the program stopped.
#[derive(Debug, thiserror::Error)]
#[error("the program stopped at {pc:#010x}: {cause} (ra {ra:#010x}, sp {sp:#010x})")]
pub struct Crash {
    cause: String,
    /// The instruction at fault.
    pub pc: u32,
    ra: u32,
    sp: u32,
}

impl Crash {
    pub(super) fn because(cause: impl Into<String>, cpu: &Cpu) -> Self {
        let regs = &cpu.regs;
        Self {
            cause: cause.into(),
            pc: regs.pc,
            ra: regs.gpr[reg::RA].word(),
            sp: regs.gpr[reg::SP].word(),
        }
    }

    /// Describes the exception that the CPU has just taken.
    pub(super) fn exception(cpu: &Cpu, memory: &Memory) -> Self {
        let cop0 = &cpu.regs.cop0;
        if cop0.status.erl() {
            return Self {
                pc: cop0.error_epc,
                ..Self::because("a performance counter or debug exception", cpu)
            };
        }
        let address = cop0.bad_vaddr;
        let mut cause = match cop0.cause.exc_code() {
            1 => format!("store to the read-only address {address:#010x}"),
            2 => format!("TLB miss on a load or fetch from {address:#010x}"),
            3 => format!("TLB miss on a store to {address:#010x}"),
            4 => format!("address error on a load or fetch from {address:#010x}"),
            5 => format!("address error on a store to {address:#010x}"),
            6 => "bus error on a fetch".into(),
            7 => "bus error on a load or store".into(),
            9 => "breakpoint".into(),
            10 => "reserved instruction".into(),
            11 => "coprocessor unusable".into(),
            12 => "integer overflow".into(),
            13 => "trap".into(),
            code => format!("exception {code}"),
        };
        let pc = cop0.epc.wrapping_add(if cop0.cause.bd() { 4 } else { 0 });
        let mut word = [0; 4];
        if cpu.read_virtual(memory, pc, &mut word).is_some() {
            cause += &format!(" in `{}`", ee::disassemble(u32::from_le_bytes(word), pc));
        }
        Self { pc, ..Self::because(cause, cpu) }
    }
}
