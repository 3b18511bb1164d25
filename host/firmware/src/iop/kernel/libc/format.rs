//! `printf` formatting. As on the console, there are no floats and no 64-bit integers.

use iop::reg;

use crate::iop::abi::Call;
use crate::iop::os::Os;

/// Widths are cut to this, and formatting stops after so many bytes.
const MAX_LENGTH: usize = 1 << 18;

/// Makes a `va_list` of the arguments from index `first` on, by storing the four from registers
/// in the space that the caller keeps for them.
pub fn variadic(os: &mut Os, call: &Call, first: u32) -> u32 {
    let home = os.cpu.regs.gpr[reg::SP];
    os.write_words(home, &call.args[..4]);
    home.wrapping_add(first * 4)
}

/// Formats the string at `template` with the `va_list` `arguments`.
pub fn format(os: &Os, template: u32, mut arguments: u32) -> Vec<u8> {
    let mut next_argument = || {
        arguments = arguments.wrapping_add(4);
        os.read_u32(arguments.wrapping_sub(4))
    };
    render(&os.read_string(template), &mut next_argument, &|address| os.read_string(address))
}

fn render(
    mut template: &[u8],
    next_argument: &mut dyn FnMut() -> u32,
    read_string: &dyn Fn(u32) -> Vec<u8>,
) -> Vec<u8> {
    let mut text = Vec::new();
    while let Some(&byte) = template.split_off_first().filter(|_| text.len() < MAX_LENGTH) {
        if byte != b'%' {
            text.push(byte);
            continue;
        }
        let style = Style::parse(&mut template, next_argument);
        match template.split_off_first() {
            Some(b'c') => style.pad(&mut text, "", &[next_argument() as u8]),
            Some(b's') => {
                let address = next_argument();
                let mut string = if address == 0 { b"(null)".into() } else { read_string(address) };
                string.truncate(style.precision.unwrap_or(usize::MAX));
                style.pad(&mut text, "", &string);
            }
            Some(&kind) if b"diDuUoOxXp".contains(&kind) => {
                style.number(&mut text, kind, next_argument());
            }
            other => text.extend(other),
        }
    }
    text
}

/// What stands between a percent sign and its conversion.
#[derive(Clone, Copy, Default)]
struct Style {
    left: bool,
    zeros: bool,
    alternate: bool,
    short: bool,
    /// What precedes a number that is not negative.
    sign: &'static str,
    width: usize,
    precision: Option<usize>,
}

impl Style {
    fn parse(template: &mut &[u8], next_argument: &mut dyn FnMut() -> u32) -> Self {
        let mut style = Self::default();
        while let Some(&byte) = template.first() {
            match (byte, &mut style.precision) {
                (b'-', _) => style.left = true,
                (b'+', _) => style.sign = "+",
                (b' ', _) if style.sign.is_empty() => style.sign = " ",
                (b'#', _) => style.alternate = true,
                (b'h', _) => style.short = true,
                (b' ' | b'l' | b'L', _) => {}
                (b'.', precision) => *precision = Some(0),
                (b'0', None) if style.width == 0 => style.zeros = true,
                (b'0'..=b'9', precision) => {
                    let number = precision.as_mut().unwrap_or(&mut style.width);
                    *number = (*number * 10 + usize::from(byte - b'0')).min(MAX_LENGTH);
                }
                (b'*', None) => {
                    let width = next_argument() as i32;
                    style.left |= width < 0;
                    style.width = MAX_LENGTH.min(width.unsigned_abs() as usize);
                }
                (b'*', precision) => {
                    *precision =
                        usize::try_from(next_argument() as i32).ok().map(|n| n.min(MAX_LENGTH));
                }
                _ => break,
            }
            template.split_off_first();
        }
        style
    }

    fn number(mut self, text: &mut Vec<u8>, kind: u8, value: u32) {
        let signed = if self.short { i32::from(value as i16) } else { value as i32 };
        let value = if self.short && kind != b'p' { value & 0xFFFF } else { value };
        let mark = |prefix| if self.alternate && value != 0 { prefix } else { "" };
        let (prefix, mut digits) = match kind {
            b'd' | b'i' | b'D' if signed < 0 => ("-", signed.unsigned_abs().to_string()),
            b'd' | b'i' | b'D' => (self.sign, signed.to_string()),
            b'o' | b'O' => (mark("0"), format!("{value:o}")),
            b'x' | b'p' => (mark("0x"), format!("{value:x}")),
            b'X' => (mark("0X"), format!("{value:X}")),
            _ => ("", value.to_string()),
        };
        if let Some(precision) = self.precision {
            let significant = digits.trim_start_matches('0');
            digits = "0".repeat(precision.saturating_sub(significant.len())) + significant;
            self.zeros = false;
        }
        self.pad(text, prefix, digits.as_bytes());
    }

    fn pad(self, text: &mut Vec<u8>, prefix: &str, body: &[u8]) {
        let room = self.width.saturating_sub(prefix.len() + body.len());
        let (before, zeros, after) = match (self.left, self.zeros) {
            (true, _) => (0, 0, room),
            (false, true) => (0, room, 0),
            (false, false) => (room, 0, 0),
        };
        text.extend(std::iter::repeat_n(b' ', before).chain(prefix.bytes()));
        text.extend(std::iter::repeat_n(b'0', zeros).chain(body.iter().copied()));
        text.extend(std::iter::repeat_n(b' ', after));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn printed(template: &str, arguments: &[i32]) -> String {
        let mut arguments = arguments.iter();
        let mut next = || *arguments.next().unwrap() as u32;
        String::from_utf8(render(template.as_bytes(), &mut next, &|_| b"word".into())).unwrap()
    }

    #[test]
    fn zeros_go_between_the_sign_and_the_digits() {
        assert_eq!(
            printed("%05d|%+05d|%#06x|%05.3d", &[-7, 7, 255, 7]),
            "-0007|+0007|0x00ff|  007"
        );
    }

    #[test]
    fn widths_and_precisions_may_be_arguments() {
        assert_eq!(printed("%*s|%.*s|%-3c|", &[-6, 1, 2, 1, 65]), "word  |wo|A  |");
    }

    #[test]
    fn odd_conversions_print_something_harmless() {
        assert_eq!(printed("%% %y %s %.0d|%hd %", &[0, 0, 0xFFFF]), "% y (null) |-1 ");
    }
}
