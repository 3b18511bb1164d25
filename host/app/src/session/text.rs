//! The guest's text, on standard output.

use std::io::{self, IsTerminal, Write};

type TextSink = Box<dyn FnMut(&[u8]) + Send>;

/// A file or a pipe gets the bytes as they are. A terminal gets no control sequences.
pub(super) fn to_standard_output() -> TextSink {
    let is_terminal = io::stdout().is_terminal();
    Box::new(move |bytes| {
        let harmless = is_terminal.then(|| without_controls(bytes));
        // With nobody reading, the guest runs on.
        io::stdout().write_all(harmless.as_ref().map_or(bytes, String::as_bytes)).ok();
    })
}

fn without_controls(bytes: &[u8]) -> String {
    let is_harmless = |each: &char| !each.is_control() || matches!(each, '\n' | '\t');
    String::from_utf8_lossy(bytes).chars().filter(is_harmless).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_terminal_gets_no_escapes_in_any_encoding() {
        let text = without_controls(b"a\x1b]0;title\x07\r\n\xC2\x9B2J\x9B\tcaf\xC3\xA9");
        assert_eq!(text, "a]0;title\n2J\u{FFFD}\tcafé");
    }
}
