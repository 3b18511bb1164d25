//! The upper instructions.

use float::{Flags, Mode, Outcome};

use crate::decode::{Instruction, OUTER_PRODUCT_FS, OUTER_PRODUCT_FT, Source, Upper, Word};
use crate::unit::flags::{CLIP_BITS, JUDGEMENT_BITS, Mac};
use crate::unit::registers::{Quad, Registers, merge};

/// What the four FMAC units give.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct FmacResult {
    pub value: Quad,
    pub mac: u32,
    /// The MAC flags, with those of the products inside a multiply-add.
    pub sticky: u32,
}

/// Does an instruction's arithmetic, if it has any, and leaves the results for the caller to store.
pub fn compute(
    instruction: Upper,
    word: Word,
    registers: &mut Registers,
    mode: Mode,
) -> FmacResult {
    let mut result = FmacResult::default();
    let Some((operation, source)) = instruction.arithmetic() else { return result };
    let [fs, ft] = operands(registers, source, word);
    for lane in word.dest().iter() {
        let (acc, overflowed) = (registers.acc[lane], registers.acc_overflow.has(lane));
        let Outcome { value, flags } = mode.apply(operation, acc, overflowed, fs[lane], ft[lane]);
        let (zero, sign, overflow) =
            (float::is_zero(value), value & float::SIGN != 0, flags.contains(Flags::OVERFLOW));
        let raised = |underflow| {
            Mac::of_lane(lane, zero, sign, flags.intersects(underflow), overflow).into_bits()
        };
        result.value[lane] = value;
        result.mac |= raised(Flags::UNDERFLOW);
        result.sticky |= raised(Flags::UNDERFLOW | Flags::PRODUCT_UNDERFLOW);
        // The overflow bit matters only beside the largest number, so generated code need not clear
        // it.
        if float::abs(value) == float::MAX && matches!(instruction, Upper::Accumulate(..)) {
            registers.acc_overflow.set(lane, overflow);
        }
    }
    result
}

fn operands(registers: &Registers, source: Source, word: Word) -> [Quad; 2] {
    let (fs, ft) = (registers.vf[word.fs()], registers.vf[word.ft()]);
    match source {
        Source::Ft => [fs, ft],
        Source::Broadcast => [fs, [ft[word.bc()]; 4]],
        Source::I => [fs, [registers.i; 4]],
        Source::Q => [fs, [registers.q; 4]],
        Source::OuterProduct => {
            [OUTER_PRODUCT_FS.map(|lane| fs[lane]), OUTER_PRODUCT_FT.map(|lane| ft[lane])]
        }
    }
}

/// Compares x, y and z with ±w. Denormals count as zero.
fn judge(point: Quad, w: u32) -> u32 {
    let bound = float::abs(w);
    let mut judgement = 0;
    for (axis, &value) in point[..3].iter().enumerate() {
        let above = float::compare(value, bound).is_gt();
        let below = float::compare(value, float::neg(bound)).is_lt();
        judgement |= (u32::from(above) | u32::from(below) << 1) << (2 * axis);
    }
    judgement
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
        Upper::Compute(..) | Upper::Accumulate(..) => {
            let result = compute(instruction.operation, word, registers, mode);
            registers.mac.set_newest(result.mac);
            if keeps_sticky {
                registers.sticky.set_newest(registers.sticky.newest() | result.sticky);
            }
            if matches!(instruction.operation, Upper::Accumulate(..)) {
                merge(&mut registers.acc, word.dest(), result.value);
            }
            result.value
        }
        Upper::Max(source) => each_lane(source, float::max),
        Upper::Mini(source) => each_lane(source, float::min),
        Upper::Abs => fs.map(float::abs),
        Upper::Ftoi(bits) => fs.map(|value| float::to_int(value, bits.into())),
        Upper::Itof(bits) => fs.map(|value| float::from_int(value, bits.into())),
        Upper::Clip => {
            let judgement = judge(fs, registers.vf[word.ft()][3]);
            registers
                .clip
                .set_newest((registers.clip.newest() << JUDGEMENT_BITS | judgement) & CLIP_BITS);
            Quad::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clip_compares_strictly_and_by_value() {
        for ([x, y, z, w], judgement) in [
            ([0x4000_0000, 0xC000_0000, 0x3F00_0000, 0x3F80_0000], 0x09),
            ([0x4000_0000, 0xC000_0000, 0x3F00_0000, 0xBF80_0000], 0x09),
            ([0x3F80_0000, 0xBF80_0000, 0x0000_0000, 0x3F80_0000], 0x00),
            ([0x007F_FFFF, 0x807F_FFFF, 0x0080_0000, 0x0000_0001], 0x10),
            ([0x7FFF_FFFF, 0xFFFF_FFFF, 0xFF80_0001, 0x7F80_0000], 0x29),
        ] {
            assert_eq!(judge([x, y, z, float::MAX], w), judgement, "{:08X?}", [x, y, z, w]);
        }
    }
}
