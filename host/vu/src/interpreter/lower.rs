//! The lower instructions that do not change the flow.

use float::Mode;

use crate::decode::{
    Addressing, Fdiv, FlagRegister, Immediate, Instruction, IntegerOp, Lanes, Lower, MR32_LANES,
    Random, Word,
};
use crate::kind::{MAPPED_QUADS, MAPPED_REGISTERS};
use crate::ports::Port;
use crate::unit::UnitState;
use crate::unit::flags::{CLIP_BITS, FCGET_BITS, StatusFlags};
use crate::unit::registers::{Quad, R_BITS, Registers, merge};

impl IntegerOp {
    fn apply(self, a: u32, b: u32) -> u16 {
        match self {
            Self::Add => a.wrapping_add(b) as u16,
            Self::Sub => a.wrapping_sub(b) as u16,
            Self::And => (a & b) as u16,
            Self::Or => (a | b) as u16,
            Self::Equal => (a == b).into(),
            Self::AndIsNonzero => (a & b != 0).into(),
            Self::OrIsAllOnes => (a | b == CLIP_BITS).into(),
        }
    }
}

impl Fdiv {
    /// Starts the division, whose result is pending for Q.
    pub fn start(self, registers: &mut Registers, mode: Mode, fs: u32, ft: u32) {
        let outcome = match self {
            Self::Div => mode.div(fs, ft),
            Self::Sqrt => mode.sqrt(ft),
            Self::Rsqrt => mode.rsqrt(fs, ft),
        };
        registers.pending_q = outcome.value;
        registers.pending_fdiv_flags = StatusFlags::of_fdiv(outcome.flags);
    }
}

/// Starts an elementary function, whose result is pending for P.
pub fn start_efu(instruction: &Instruction<Lower>, registers: &mut Registers) {
    if let Lower::Efu(function, _) = instruction.operation {
        let fs = registers.vf[instruction.word.fs()];
        let takes_one_lane = instruction.row.lanes == Lanes::NONE;
        registers.pending_p =
            function.evaluate(if takes_one_lane { [fs[instruction.word.fsf()]; 4] } else { fs });
    }
}

/// The flag register that `instruction` reads, as it has come out of the pipeline.
pub fn visible_flags(instruction: &Instruction<Lower>, registers: &Registers) -> u32 {
    match instruction.flags_read() {
        None => 0,
        Some(FlagRegister::Mac) => registers.mac.visible(),
        Some(FlagRegister::Clip) => registers.clip.visible(),
        Some(FlagRegister::Status) => StatusFlags::compose(
            registers.mac.visible(),
            registers.sticky.visible(),
            registers.fdiv_flags,
        ),
    }
}

impl UnitState {
    /// Executes `instruction`; `flags` is from [`visible_flags`].
    pub fn execute_lower(&mut self, instruction: &Instruction<Lower>, flags: u32, port: &mut Port) {
        let Instruction { word, usage, .. } = *instruction;
        let registers = &mut self.registers;
        let (fs, ft) = (registers.vf[word.fs()], registers.vf[word.ft()]);
        let (is, it) = (u32::from(registers.vi[word.is()]), u32::from(registers.vi[word.it()]));
        let mut vector = Quad::default();
        let mut integer = 0;
        match instruction.operation {
            Lower::Nop | Lower::WaitQ | Lower::WaitP | Lower::Branch(_) | Lower::Xgkick => return,
            Lower::Loi => registers.i = word.into_bits(),
            Lower::Load(addressing) => {
                let address;
                (address, integer) = effective_address(addressing, is, word);
                vector = self.load(address, port);
            }
            Lower::Store(addressing) => {
                let address;
                (address, integer) = effective_address(addressing, it, word);
                self.store(address, word.dest(), fs, port);
            }
            Lower::LoadInteger(addressing) => {
                integer = self.load(effective_address(addressing, is, word).0, port)
                    [word.first_lane()] as u16;
            }
            Lower::StoreInteger(addressing) => {
                self.store(effective_address(addressing, is, word).0, word.dest(), [it; 4], port)
            }
            Lower::Ialu(operation) => integer = operation.apply(is, it),
            Lower::IaluImmediate(operation, field) => {
                integer = operation.apply(is, word.immediate(field) as u32)
            }
            Lower::Move => vector = fs,
            Lower::Mr32 => vector = MR32_LANES.map(|lane| fs[lane]),
            Lower::Mfir => vector = [is as i16 as u32; 4],
            Lower::Mtir => integer = fs[word.fsf()] as u16,
            Lower::Xtop => integer = registers.top,
            Lower::Xitop => integer = registers.itop,
            Lower::Mfp => vector = [registers.p; 4],
            Lower::Fdiv(operation) => {
                operation.start(registers, self.floats, fs[word.fsf()], ft[word.ftf()]);
            }
            Lower::Efu(..) => start_efu(instruction, registers),
            Lower::Random(operation) => {
                registers.r = next_random(operation, registers.r, fs[word.fsf()]);
                vector = [registers.r | float::ONE; 4];
            }
            Lower::TestFlags(register, operation) => {
                integer = operation.apply(
                    flags,
                    register.immediate().map_or(is, |field| word.immediate(field) as u32),
                );
            }
            Lower::Fcget => integer = (flags & FCGET_BITS) as u16,
            Lower::Fcset => registers.clip.set_newest(word.immediate(Immediate::Imm24) as u32),
            Lower::Fsset => registers.set_status(word.immediate(Immediate::Imm12) as u32),
        }
        self.registers.set_vf(usage.vf_write.register.into(), usage.vf_write.lanes, vector);
        self.registers.set_vi(usage.vi_write.into(), integer);
    }

    fn load(&self, address: u16, port: &mut Port) -> Quad {
        match port {
            Port::Vu1(vu1) if address & MAPPED_REGISTERS != 0 => {
                vu1.read_mapped(usize::from(address) % MAPPED_QUADS)
            }
            _ => self.data()[self.data_index(address)],
        }
    }

    fn store(&mut self, address: u16, lanes: Lanes, value: Quad, port: &mut Port) {
        match port {
            Port::Vu1(vu1) if address & MAPPED_REGISTERS != 0 => {
                let index = usize::from(address) % MAPPED_QUADS;
                let mut register = vu1.read_mapped(index);
                merge(&mut register, lanes, value);
                vu1.write_mapped(index, register);
            }
            _ => {
                self.flush_path1_before_store(address, port);
                let index = self.data_index(address);
                merge(&mut self.data_mut()[index], lanes, value);
            }
        }
    }
}

/// The address, and the base register's next value.
fn effective_address(addressing: Addressing, base: u32, word: Word) -> (u16, u16) {
    let (offset, step) = addressing.displacements(word);
    (base.wrapping_add_signed(offset) as u16, base.wrapping_add_signed(step) as u16)
}

/// R is a shift register fed by its bits 4 and 22 (ps2autotests, vu/lower/random).
pub fn next_random(operation: Random, r: u32, operand: u32) -> u32 {
    R_BITS
        & match operation {
            Random::Rinit => operand,
            Random::Rxor => r ^ operand,
            Random::Rget => r,
            Random::Rnext => r << 1 | (r >> 4 ^ r >> 22) & 1,
        }
}
