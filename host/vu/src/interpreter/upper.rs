//! The upper instructions.

use float::{Arithmetic, Flags, Mode};

use crate::Quad;
use crate::decode::{Instruction, Lanes, Source, Upper, Word};
use crate::flags::{CLIP_BITS, JUDGEMENT_BITS, Mac};
use crate::registers::{Registers, merge};

/// What the multiply-add unit gives.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Computed {
    pub value: Quad,
    pub mac: u32,
    /// The MAC flags, with those of the products inside a multiply-add.
    pub sticky: u32,
}

impl Computed {
    pub fn new(
        mode: Mode,
        operation: Arithmetic,
        lanes: Lanes,
        registers: &Registers,
        [fs, ft]: [Quad; 2],
    ) -> Self {
        let mut result = Self::default();
        for lane in lanes.iter() {
            let overflowed = registers.acc_overflow.has(lane);
            let float::Outcome { value, flags } =
                mode.apply(operation, registers.acc[lane], overflowed, fs[lane], ft[lane]);
            let raised = |underflow, overflow| {
                let (zero, sign) = (float::is_zero(value), value & float::SIGN != 0);
                Mac::of_lane(
                    lane,
                    zero,
                    sign,
                    flags.intersects(underflow),
                    flags.intersects(overflow),
                )
                .into_bits()
            };
            result.value[lane] = value;
            result.mac |= raised(Flags::UNDERFLOW, Flags::OVERFLOW);
            result.sticky |= raised(Flags::UNDERFLOW | Flags::PRODUCT_UNDERFLOW, Flags::OVERFLOW);
        }
        result
    }

    /// Notes which lanes reach the accumulator as overflows. That matters only while a lane holds
    /// the largest number, so other results, and the code generated for them, leave it alone.
    pub fn note_overflow(&self, registers: &mut Registers) {
        let largest = (0..4).filter(|&lane| float::abs(self.value[lane]) == float::MAX);
        let largest: u8 = largest.map(|lane| Lanes::only(lane).0).sum();
        registers.acc_overflow.0 =
            registers.acc_overflow.0 & !largest | Mac::from_bits(self.mac).overflow();
    }
}

fn operands(registers: &Registers, source: Source, word: Word) -> [Quad; 2] {
    let (fs, ft) = (registers.vf[word.fs()], registers.vf[word.ft()]);
    match source {
        Source::Ft => [fs, ft],
        Source::Broadcast => [fs, [ft[word.broadcast()]; 4]],
        Source::I => [fs, [registers.i; 4]],
        Source::Q => [fs, [registers.q; 4]],
        Source::Outer => [[fs[1], fs[2], fs[0], fs[3]], [ft[2], ft[0], ft[1], ft[3]]],
    }
}

/// Compares x, y and z with ±w. Denormals count as zero.
fn judge(point: Quad, w: u32) -> u32 {
    const LARGEST_DENORMAL: u32 = 0x7F_FFFF;
    let limit = float::abs(w).max(LARGEST_DENORMAL) as i32;
    let beyond = |value: u32| u32::from(value as i32 > limit);
    (0..3)
        .map(|lane| (beyond(point[lane]) | beyond(float::neg(point[lane])) << 1) << (2 * lane))
        .sum()
}

/// Executes `instruction`, but returns its vector result for the caller to write: the lower half
/// of the pair must still see the old value.
pub fn execute(
    instruction: &Instruction<Upper>,
    registers: &mut Registers,
    mode: Mode,
    keeps_sticky: bool,
) -> Quad {
    let word = instruction.word;
    let fs = registers.vf[word.fs()];
    let each_lane = |source, choose: fn(u32, u32) -> u32| {
        let [fs, ft] = operands(registers, source, word);
        std::array::from_fn(|lane| choose(fs[lane], ft[lane]))
    };
    match instruction.operation {
        Upper::Nop => Quad::default(),
        Upper::Compute(operation, source) | Upper::Accumulate(operation, source) => {
            let lanes = word.lanes();
            let result =
                Computed::new(mode, operation, lanes, registers, operands(registers, source, word));
            registers.mac.set_newest(result.mac);
            if keeps_sticky {
                registers.sticky.set_newest(registers.sticky.newest() | result.sticky);
            }
            if matches!(instruction.operation, Upper::Accumulate(..)) {
                merge(&mut registers.acc, lanes, result.value);
                result.note_overflow(registers);
            }
            result.value
        }
        Upper::Max(source) => each_lane(source, float::max),
        Upper::Min(source) => each_lane(source, float::min),
        Upper::Abs => fs.map(float::abs),
        Upper::ToInt(bits) => fs.map(|value| float::to_int(value, bits.into())),
        Upper::FromInt(bits) => fs.map(|value| float::from_int(value, bits.into())),
        Upper::Clip => {
            let judgement = judge(fs, registers.vf[word.ft()][3]);
            registers
                .clip
                .set_newest((registers.clip.newest() << JUDGEMENT_BITS | judgement) & CLIP_BITS);
            Quad::default()
        }
    }
}
