//! A disc's key, which the drive works out from its serial, and the scrambling that it undoes.

use serde::{Deserialize, Serialize};

const BY_KEY: u8 = 1;
const BY_ROTATION: u8 = 2;

/// The last key that was read, and how sectors are being unscrambled.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Key {
    /// Three groups of five bytes, then a bit for each group that is valid.
    pub bytes: [u8; 16],
    /// Whether to use the key, whether to rotate, and from bit 4 by how much.
    pub unscrambling: u8,
}

impl Key {
    /// The request for the key together with the byte that online games check.
    pub const WITH_CHECK_BYTE: u32 = 75;

    /// Makes the key of the disc whose serial is like `ABCD-12345`.
    pub(crate) fn read(&mut self, serial: &str, request: u32) {
        let (letters, digits) = serial.split_once('-').unwrap_or_default();
        let letters = letters.bytes().fold(0, |all, letter| all << 7 | u32::from(letter & 0x7F));
        let number: u32 = digits.parse().unwrap_or(0);
        self.bytes = [0; 16];
        self.bytes[..4].copy_from_slice(&(letters << 7 | number >> 10 & 0x7F).to_le_bytes());
        self.bytes[4] = (number << 3 | letters >> 25 & 7) as u8;
        self.bytes[15] = 0b001;
        if request == Self::WITH_CHECK_BYTE {
            (self.bytes[14], self.bytes[15]) = ((number >> 5 << 3 | 4) as u8, 0b101);
        }
    }

    pub(crate) fn unscramble(&self, data: &mut [u8]) {
        let mask = if self.unscrambling & BY_KEY != 0 { self.bytes[4] } else { 0 };
        let turns =
            if self.unscrambling & BY_ROTATION != 0 { self.unscrambling >> 4 & 7 } else { 0 };
        if (mask, turns) != (0, 0) {
            data.iter_mut().for_each(|byte| *byte = (*byte ^ mask).rotate_right(turns.into()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_packs_the_serial_and_its_fifth_byte_unscrambles() {
        let mut key = Key::default();
        key.read("SLUS-12345", Key::WITH_CHECK_BYTE);
        assert_eq!(key.bytes[..5], [0x8C, 0x69, 0x95, 0x39, 0xCD]);
        assert_eq!(key.bytes[14..], [0x0C, 5]);
        key.unscrambling = 0x53;
        let mut data = [0xCD ^ 0x20];
        key.unscramble(&mut data);
        assert_eq!(data, [1]);
    }
}
