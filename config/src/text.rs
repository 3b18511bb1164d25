//! Decodes a text file as any editor may have saved it.

/// UTF-8 or UTF-16, with or without a byte-order mark, to a string with `\n` line ends.
/// What cannot be decoded becomes U+FFFD, which is harmless in a comment.
pub(crate) fn decode(bytes: &[u8]) -> String {
    decode_with_line_ends(bytes).replace("\r\n", "\n").replace('\r', "\n")
}

/// The same, with the line ends as they are.
pub(crate) fn decode_with_line_ends(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    // Without a mark, a zero gives UTF-16 away: TOML starts with an ASCII character.
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    text.trim_start_matches('\u{FEFF}').to_owned()
}
