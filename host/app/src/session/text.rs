//! The guest's text, on standard output.

use std::io::{self, IsTerminal, Write};

use encoding_rs::{Decoder, UTF_8};

use crate::logging::is_harmless;

type TextSink = Box<dyn FnMut(&[u8]) + Send>;

/// A file or a pipe gets the bytes as they are. A terminal gets no control sequences.
pub(super) fn to_standard_output() -> TextSink {
    let mut decoder = io::stdout().is_terminal().then(|| UTF_8.new_decoder_without_bom_handling());
    Box::new(move |bytes| {
        let harmless = decoder.as_mut().map(|decoder| without_controls(decoder, bytes));
        // With nobody reading, the guest runs on.
        io::stdout().write_all(harmless.as_ref().map_or(bytes, String::as_bytes)).ok();
    })
}

/// The serial port gives a byte at a time, so `decoder` keeps the start of a character.
fn without_controls(decoder: &mut Decoder, bytes: &[u8]) -> String {
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
    _ = decoder.decode_to_string(bytes, &mut text, false);
    text.retain(is_harmless);
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_terminal_gets_no_escapes_in_any_encoding_or_in_pieces() {
        let bytes = b"a\x1b]0;title\x07\r\n\xC2\x9B2J\x9B\tcaf\xC3\xA9";
        for size in [1, bytes.len()] {
            let decoder = &mut UTF_8.new_decoder_without_bom_handling();
            let text: String =
                bytes.chunks(size).map(|piece| without_controls(decoder, piece)).collect();
            assert_eq!(text, "a]0;title\n2J\u{FFFD}\tcafé");
        }
    }
}
