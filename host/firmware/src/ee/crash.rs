//! The report of a program that cannot go on.

use ee::{Cpu, ExceptionCode, Memory, reg};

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
        let mut cause = describe(cop0.cause.exc_code(), cop0.bad_vaddr);
        let pc = cop0.epc.wrapping_add(if cop0.cause.bd() { 4 } else { 0 });
        let mut word = [0; 4];
        if cpu.read_virtual(memory, pc, &mut word).is_some() {
            cause += &format!(" in `{}`", ee::disassemble(u32::from_le_bytes(word), pc));
        }
        Self { pc, ..Self::because(cause, cpu) }
    }
}

/// An exception in words, by Cause's ExcCode and BadVAddr.
fn describe(code: u8, bad_vaddr: u32) -> String {
    use ExceptionCode::*;
    let at = |text: &str| format!("{text} {bad_vaddr:#010x}");
    let descriptions = [
        (TlbModified, at("store to the read-only address")),
        (TlbLoad, at("TLB miss on a load or fetch from")),
        (TlbStore, at("TLB miss on a store to")),
        (AddressLoad, at("address error on a load or fetch from")),
        (AddressStore, at("address error on a store to")),
        (BusFetch, "bus error on a fetch".into()),
        (BusData, "bus error on a load or store".into()),
        (Break, "breakpoint".into()),
        (ReservedInstruction, "reserved instruction".into()),
        (CoprocessorUnusable, "coprocessor unusable".into()),
        (Overflow, "integer overflow".into()),
        (Trap, "trap".into()),
    ];
    let found = descriptions.into_iter().find(|&(known, _)| known as u8 == code);
    found.map_or_else(|| format!("exception {code}"), |(_, text)| text)
}
