//! The EE's registers, as gdb is told of them.

use std::fmt::Write;
use std::sync::LazyLock;

use ee::{Cpu, reg};
use gdbstub::arch::{self, Arch};

/// COP0's numbers for its registers.
const BAD_VADDR: usize = 8;
const STATUS: usize = 12;
const CAUSE: usize = 13;
const EPC: usize = 14;
const FPU_REVISION: u64 = 0x2E30;

#[derive(Clone, Copy)]
enum Register {
    /// The low or the high half of a general register.
    Gpr(usize, usize),
    Lo(usize),
    Hi(usize),
    Pc,
    Sa,
    Cop0(usize),
    Fpr(usize),
    Acc,
    Fcr31,
    Fcr0,
}

/// The name of a set of registers, and theirs.
type Feature = (&'static str, Vec<(String, Register)>);

/// The first three are those that gdb requires of MIPS.
static FEATURES: LazyLock<[Feature; 4]> = LazyLock::new(|| {
    use Register::*;
    let each = |row: fn(usize) -> (String, Register)| (0..32).map(row).collect::<Vec<_>>();
    let named = |rows: &[(&str, Register)]| -> Vec<_> {
        rows.iter().map(|&(name, register)| (name.to_owned(), register)).collect()
    };
    let cpu = [
        each(|n| (format!("r{n}"), Gpr(n, 0))),
        named(&[("lo", Lo(0)), ("hi", Hi(0)), ("pc", Pc)]),
    ];
    let cp0 =
        named(&[("status", Cop0(STATUS)), ("badvaddr", Cop0(BAD_VADDR)), ("cause", Cop0(CAUSE))]);
    let fpu = [each(|n| (format!("f{n}"), Fpr(n))), named(&[("fcsr", Fcr31), ("fir", Fcr0)])];
    let own = [
        each(|n| (format!("{}_upper", reg::NAMES[n].to_lowercase()), Gpr(n, 1))),
        named(&[("lo1", Lo(1)), ("hi1", Hi(1)), ("sa", Sa), ("epc", Cop0(EPC)), ("facc", Acc)]),
    ];
    [
        ("org.gnu.gdb.mips.cpu", cpu.concat()),
        ("org.gnu.gdb.mips.cp0", cp0),
        ("org.gnu.gdb.mips.fpu", fpu.concat()),
        ("plugstation.r5900", own.concat()),
    ]
});

fn all() -> impl Iterator<Item = Register> {
    FEATURES.iter().flat_map(|(_, registers)| registers).map(|&(_, register)| register)
}

impl Register {
    /// Its size in bytes, and gdb's name for its type.
    fn shape(self) -> (usize, &'static str) {
        match self {
            Self::Fpr(_) | Self::Acc => (4, "ieee_single"),
            Self::Fcr31 | Self::Fcr0 => (4, "int"),
            _ => (8, "int"),
        }
    }

    fn read(self, cpu: &Cpu) -> u64 {
        let regs = &cpu.regs;
        let extended = |word: u32| word as i32 as u64;
        match self {
            Self::Gpr(number, half) => regs.gpr[number].0[half],
            Self::Lo(half) => regs.lo.0[half],
            Self::Hi(half) => regs.hi.0[half],
            Self::Pc => extended(regs.pc),
            Self::Sa => regs.sa.into(),
            Self::Cop0(number) => cpu.cop0(number).into(),
            Self::Fpr(number) => regs.fpu.fpr[number].into(),
            Self::Acc => regs.fpu.acc.into(),
            Self::Fcr31 => regs.fpu.fcr31().into(),
            Self::Fcr0 => FPU_REVISION,
        }
    }

    fn write(self, cpu: &mut Cpu, value: u64) {
        let (regs, word) = (&mut cpu.regs, value as u32);
        match self {
            Self::Gpr(reg::ZERO, _) | Self::Fcr0 => {}
            Self::Gpr(number, half) => regs.gpr[number].0[half] = value,
            Self::Lo(half) => regs.lo.0[half] = value,
            Self::Hi(half) => regs.hi.0[half] = value,
            Self::Pc => regs.pc = word,
            Self::Sa => regs.sa = word % 16,
            Self::Cop0(number) => cpu.set_cop0(number, word),
            Self::Fpr(number) => regs.fpu.fpr[number] = word,
            Self::Acc => regs.fpu.acc = word,
            Self::Fcr31 => regs.fpu.set_fcr31(word),
        }
    }
}

/// Every register's value, in the order of the features.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RegisterValues {
    values: Vec<u64>,
    pc: u64,
}

impl RegisterValues {
    pub fn of(cpu: &Cpu) -> Self {
        Self {
            values: all().map(|register| register.read(cpu)).collect(),
            pc: Register::Pc.read(cpu),
        }
    }

    /// gdb sends them all to change one.
    pub fn write_to(&self, cpu: &mut Cpu) {
        for (register, &value) in all().zip(&self.values) {
            if register.read(cpu) != value {
                register.write(cpu, value);
            }
        }
    }
}

impl arch::Registers for RegisterValues {
    type ProgramCounter = u64;

    fn pc(&self) -> u64 {
        self.pc
    }

    fn gdb_serialize(&self, write_byte: impl FnMut(Option<u8>)) {
        let bytes = all()
            .zip(&self.values)
            .flat_map(|(register, value)| value.to_le_bytes().into_iter().take(register.shape().0));
        bytes.map(Some).for_each(write_byte);
    }

    fn gdb_deserialize(&mut self, mut bytes: &[u8]) -> Result<(), ()> {
        let values = all().map(|register| {
            let bytes = bytes.split_off(..register.shape().0).ok_or(())?;
            Ok(bytes.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte)))
        });
        self.values = values.collect::<Result<_, ()>>()?;
        Ok(())
    }
}

pub enum R5900 {}

impl Arch for R5900 {
    /// gdb sign-extends the kernel's addresses.
    type Usize = u64;
    type Registers = RegisterValues;
    type BreakpointKind = usize;
    type RegId = ();

    fn target_description_xml() -> Option<&'static str> {
        static XML: LazyLock<String> = LazyLock::new(|| {
            let mut xml =
                "<target version=\"1.0\"><architecture>mips:5900</architecture>".to_owned();
            for (feature, registers) in &*FEATURES {
                write!(xml, "<feature name=\"{feature}\">").ok();
                for (name, register) in registers {
                    let (bytes, kind) = register.shape();
                    write!(xml, "<reg name=\"{name}\" bitsize=\"{}\" type=\"{kind}\"/>", 8 * bytes)
                        .ok();
                }
                xml += "</feature>";
            }
            xml + "</target>"
        });
        Some(&XML)
    }
}
