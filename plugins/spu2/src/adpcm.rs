//! The sample format: blocks of a header and seven halfwords, each holding four samples.

use bitfield_struct::bitfield;

/// Halfwords in a block, its header included.
pub const BLOCK: u32 = 8;
/// Samples in a halfword.
pub const SAMPLES_PER_WORD: usize = 4;

/// The weights of the last two samples, in 64ths. Filters beyond these predict zero.
const FILTERS: [[i32; 2]; 5] = [[0, 0], [60, 0], [115, -52], [98, -55], [122, -60]];

/// A block's first halfword.
#[bitfield(u16)]
pub struct Header {
    #[bits(4)]
    shift: u32,
    #[bits(4)]
    filter: usize,
    /// After this block the voice goes to its repeat address.
    pub end: bool,
    /// With `end`: the voice keeps sounding there.
    pub repeat: bool,
    /// This block becomes the repeat address.
    pub loop_start: bool,
    #[bits(5)]
    __: u8,
}

/// Decodes one halfword. `history` is the last two samples, newest first.
#[inline]
pub fn decode(header: Header, word: u16, history: &mut [i16; 2]) -> [i16; SAMPLES_PER_WORD] {
    let [newer, older] = FILTERS.get(header.filter()).copied().unwrap_or_default();
    [12, 8, 4, 0].map(|to_top| {
        let difference = i32::from((word << to_top & 0xF000) as i16) >> header.shift();
        let predicted = (newer * i32::from(history[0]) + older * i32::from(history[1]) + 32) >> 6;
        let sample = crate::track::saturate(difference + predicted);
        *history = [sample, history[0]];
        sample
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nibbles_are_signed_and_come_lowest_first() {
        assert_eq!(decode(Header::from_bits(0x04), 0x8F71, &mut [9, 9]), [256, 1792, -256, -2048]);
    }

    #[test]
    fn prediction_rounds_and_saturates() {
        assert_eq!(decode(Header::from_bits(0x1C), 0, &mut [1000, 0]), [938, 879, 824, 773]);
        assert_eq!(decode(Header::from_bits(0x40), 0x7777, &mut [30000, 0]), [i16::MAX; 4]);
    }
}
