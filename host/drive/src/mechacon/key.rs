//! A disc's key, which the Mechacon works out from its serial, and the decryption of sectors.

// The bits of `dec_set`.
const XOR: u8 = 1;
const ROTATE: u8 = 2;

/// The last key that was read, and how sectors are being decrypted.
#[derive(Clone, Debug, Default)]
pub struct Key {
    /// Three groups of five bytes, then a bit for each group that is valid.
    pub bytes: [u8; 16],
    /// As `sceCdDecSet` sets it: whether to XOR, whether to rotate, and from bit 4 by how much.
    pub dec_set: u8,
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

    /// Says how the sectors that are read from now on are decrypted.
    pub fn set_decryption(&mut self, xor: bool, rotate: bool, shift: u8) {
        self.dec_set = (shift & 7) << 4 | (u8::from(rotate) * ROTATE) | (u8::from(xor) * XOR);
    }

    pub(crate) fn decrypt(&self, data: &mut [u8]) {
        let mask = if self.dec_set & XOR != 0 { self.bytes[4] } else { 0 };
        let shift = if self.dec_set & ROTATE != 0 { self.dec_set >> 4 & 7 } else { 0 };
        if (mask, shift) != (0, 0) {
            data.iter_mut().for_each(|byte| *byte = (*byte ^ mask).rotate_right(shift.into()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_packs_the_serial_and_its_fifth_byte_decrypts() {
        let mut key = Key::default();
        key.read("SLUS-12345", Key::WITH_CHECK_BYTE);
        assert_eq!(key.bytes[..5], [0x8C, 0x69, 0x95, 0x39, 0xCD]);
        assert_eq!(key.bytes[14..], [0x0C, 5]);
        key.dec_set = 0x53;
        let mut data = [0xCD ^ 0x20];
        key.decrypt(&mut data);
        assert_eq!(data, [1]);
    }
}
