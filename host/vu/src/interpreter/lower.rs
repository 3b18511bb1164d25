//! The lower instructions that do not change the flow.

use float::Mode;

use crate::Quad;
use crate::decode::{
    Addressing, Constant, Division, FlagRegister, Instruction, IntegerOp, Lanes, Lower, Random,
    Word,
};
use crate::flags::{CLIP_BITS, StatusFlags};
use crate::kind::{MAPPED_QUADS, MAPPED_REGISTERS};
use crate::ports::Outside;
use crate::registers::{RANDOM_BITS, Registers, merge};
use crate::unit::Vu;

/// The clip bits that FCGET returns: the last two judgements.
pub const RECENT_CLIP_BITS: u32 = 0xFFF;

impl IntegerOp {
    fn apply(self, a: u32, b: u32) -> u16 {
        match self {
            Self::Add => a.wrapping_add(b) as u16,
            Self::Sub => a.wrapping_sub(b) as u16,
            Self::And => (a & b) as u16,
            Self::Or => (a | b) as u16,
            Self::Equal => (a == b).into(),
            Self::AnyCommon => (a & b != 0).into(),
            Self::AllBetween => (a | b == CLIP_BITS).into(),
        }
    }
}

impl Division {
    /// Starts the division, whose result waits beside Q.
    pub(crate) fn start(self, registers: &mut Registers, mode: Mode, fs: u32, ft: u32) {
        let outcome = match self {
            Self::Quotient => mode.div(fs, ft),
            Self::Root => mode.sqrt(ft),
            Self::QuotientByRoot => mode.rsqrt(fs, ft),
        };
        registers.next_q = outcome.value;
        registers.next_divider = StatusFlags::of_division(outcome.flags);
    }
}

/// Starts an elementary function, whose result waits beside P.
pub fn start_elementary(instruction: &Instruction<Lower>, registers: &mut Registers) {
    if let Lower::Elementary(function, _) = instruction.operation {
        let fs = registers.vf[instruction.word.fs()];
        let takes_one_lane = instruction.row.lanes == Lanes::NONE;
        registers.next_p = function.evaluate(if takes_one_lane {
            [fs[instruction.word.fs_lane()]; 4]
        } else {
            fs
        });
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
            registers.divider,
        ),
    }
}

impl Vu {
    /// Executes `instruction`; `flags` is from [`visible_flags`].
    pub(crate) fn execute_lower(
        &mut self,
        instruction: &Instruction<Lower>,
        flags: u32,
        outside: &mut Outside,
    ) {
        let Instruction { word, usage, .. } = *instruction;
        let registers = &mut self.registers;
        let (fs, ft) = (registers.vf[word.fs()], registers.vf[word.ft()]);
        let (is, it) = (u32::from(registers.vi[word.is()]), u32::from(registers.vi[word.it()]));
        let mut vector = Quad::default();
        let mut integer = 0;
        match instruction.operation {
            Lower::Nop | Lower::WaitQ | Lower::WaitP | Lower::Branch(_) | Lower::Kick => return,
            Lower::LoadImmediate => registers.i = word.into_bits(),
            Lower::Load(addressing) => {
                let address;
                (address, integer) = locate(addressing, is, word);
                vector = self.load(address, outside);
            }
            Lower::Store(addressing) => {
                let address;
                (address, integer) = locate(addressing, it, word);
                self.store(address, word.lanes(), fs, outside);
            }
            Lower::LoadInteger(addressing) => {
                integer =
                    self.load(locate(addressing, is, word).0, outside)[word.first_lane()] as u16;
            }
            Lower::StoreInteger(addressing) => {
                self.store(locate(addressing, is, word).0, word.lanes(), [it; 4], outside)
            }
            Lower::Integer(operation) => integer = operation.apply(is, it),
            Lower::IntegerConstant(operation, field) => {
                integer = operation.apply(is, word.constant(field) as u32)
            }
            Lower::Move => vector = fs,
            Lower::Rotate => vector = [fs[1], fs[2], fs[3], fs[0]],
            Lower::FromInteger => vector = [is as i16 as u32; 4],
            Lower::ToInteger => integer = fs[word.fs_lane()] as u16,
            Lower::ReadTop => integer = registers.top,
            Lower::ReadItop => integer = registers.itop,
            Lower::ReadP => vector = [registers.p; 4],
            Lower::Divide(division) => {
                division.start(
                    registers,
                    self.options.floats,
                    fs[word.fs_lane()],
                    ft[word.ft_lane()],
                );
            }
            Lower::Elementary(..) => start_elementary(instruction, registers),
            Lower::Random(operation) => {
                registers.r = next_random(operation, registers.r, fs[word.fs_lane()]);
                vector = [registers.r | float::ONE; 4];
            }
            Lower::TestFlags(register, operation) => {
                integer = operation.apply(
                    flags,
                    register.constant().map_or(is, |field| word.constant(field) as u32),
                );
            }
            Lower::ReadClip => integer = (flags & RECENT_CLIP_BITS) as u16,
            Lower::SetClip => registers.clip.set_newest(word.constant(Constant::Unsigned24) as u32),
            Lower::SetStatus => registers.set_status(word.constant(Constant::Unsigned12) as u32),
        }
        self.registers.set_vf(usage.vector_write.register.into(), usage.vector_write.lanes, vector);
        self.registers.set_vi(usage.integer_write.into(), integer);
    }

    fn load(&self, address: u16, outside: &mut Outside) -> Quad {
        match outside {
            Outside::Vu1(vu1) if address & MAPPED_REGISTERS != 0 => {
                vu1.read_mapped(usize::from(address) % MAPPED_QUADS)
            }
            _ => self.data()[self.data_index(address)],
        }
    }

    fn store(&mut self, address: u16, lanes: Lanes, value: Quad, outside: &mut Outside) {
        match outside {
            Outside::Vu1(vu1) if address & MAPPED_REGISTERS != 0 => {
                let index = usize::from(address) % MAPPED_QUADS;
                let mut register = vu1.read_mapped(index);
                merge(&mut register, lanes, value);
                vu1.write_mapped(index, register);
            }
            _ => {
                self.deliver_before_store(address, outside);
                let index = self.data_index(address);
                merge(&mut self.data_mut()[index], lanes, value);
            }
        }
    }
}

/// The address, and the base register's next value.
fn locate(addressing: Addressing, base: u32, word: Word) -> (u16, u16) {
    let (offset, step) = addressing.displacements(word);
    (base.wrapping_add_signed(offset) as u16, base.wrapping_add_signed(step) as u16)
}

/// R is a shift register fed by its bits 4 and 22 (ps2autotests, vu/lower/random).
pub fn next_random(operation: Random, r: u32, operand: u32) -> u32 {
    RANDOM_BITS
        & match operation {
            Random::Seed => operand,
            Random::Mix => r ^ operand,
            Random::Get => r,
            Random::Next => r << 1 | (r >> 4 ^ r >> 22) & 1,
        }
}
