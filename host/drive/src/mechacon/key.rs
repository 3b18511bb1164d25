//! A disc's key, which the Mechacon works out from its serial, and the decryption of sectors.

// The bits of `dec_set`.
const XOR: u8 = 1;
const ROTATE: u8 = 2;

/// Where each of a serial's letters begins in the first group, a little-endian number of 40 bits.
const LETTER_PLACES: [u32; 4] = [28, 21, 14, 7];
// The bits of a key's last byte.
const FIRST_GROUP_VALID: u8 = 1;
const THIRD_GROUP_VALID: u8 = 4;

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
        let number = u64::from(digits.parse::<u32>().unwrap_or(0));
        let mut packed = (number & 0x1F) << 35 | number >> 10 & 0x7F;
        for (letter, lowest_bit) in letters.bytes().zip(LETTER_PLACES) {
            packed |= u64::from(letter & 0x7F) << lowest_bit;
        }
        self.bytes = [0; 16];
        self.bytes[..5].copy_from_slice(&packed.to_le_bytes()[..5]);
        self.bytes[15] = FIRST_GROUP_VALID;
        if request == Self::WITH_CHECK_BYTE {
            self.bytes[14] = ((number >> 5 & 0x1F) as u8) << 3 | 0b100;
            self.bytes[15] |= THIRD_GROUP_VALID;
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
    fn a_key_depends_on_the_serial_and_the_request_alone() {
        for (serial, request, first_group, last_bytes) in [
            ("SLUS-12345", 75, [0x8C, 0x69, 0x95, 0x39, 0xCD], [0x0C, 5]),
            ("SLUS-12345", 0, [0x8C, 0x69, 0x95, 0x39, 0xCD], [0x00, 1]),
            ("ABCD-00001", 75, [0x00, 0xE2, 0x50, 0x18, 0x0C], [0x04, 5]),
            ("SCES-99999", 75, [0xE1, 0x69, 0x71, 0x38, 0xFD], [0xA4, 5]),
            ("", 75, [0; 5], [0x04, 5]),
            ("SLUS12345", 75, [0; 5], [0x04, 5]),
            ("ABCDé-12é", 75, [0x00, 0xE2, 0x50, 0x18, 0x04], [0x04, 5]),
        ] {
            let mut key = Key { bytes: [0xFF; 16], dec_set: 0 };
            key.read(serial, request);
            assert_eq!(
                key.bytes[..],
                [&first_group[..], &[0; 9], &last_bytes].concat(),
                "{serial}"
            );
        }
    }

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
