//! A session's text on standard output and standard error, made safe for a terminal.

use std::io::{self, IsTerminal, Write};

use encoding_rs::{Decoder, UTF_8};
use session::Callbacks;

/// Callbacks that print a session's text, and discard its frames.
pub fn callbacks() -> Callbacks {
    let decoder = io::stdout().is_terminal().then(|| UTF_8.new_decoder_without_bom_handling());
    Callbacks {
        guest_text: Box::new(GuestText { decoder }),
        // What a developer has asked for is neither a warning nor a detail for `-v`.
        developer_message: Box::new(|text| _ = writeln!(io::stderr(), "{}", sanitised(text))),
        ..Callbacks::default()
    }
}

/// Standard output. A file or a pipe gets the bytes as they are, and a terminal no control sequences.
struct GuestText {
    /// Only for a terminal.
    decoder: Option<Decoder>,
}

impl Write for GuestText {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let text = self.decoder.as_mut().map(|decoder| without_controls(decoder, bytes));
        io::stdout().write_all(text.as_ref().map_or(bytes, String::as_bytes))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// Whether a terminal shows this character, and does nothing else for it.
fn is_printable(character: char) -> bool {
    !character.is_control() || matches!(character, '\n' | '\t')
}

/// A message as a terminal may get it. It can quote a guest, a disc or a file's name.
pub fn sanitised(message: &str) -> String {
    message.replace(|character| !is_printable(character), "?")
}

/// The serial port gives a byte at a time, so `decoder` keeps the start of a character.
fn without_controls(decoder: &mut Decoder, bytes: &[u8]) -> String {
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
    _ = decoder.decode_to_string(bytes, &mut text, false);
    text.retain(is_printable);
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
