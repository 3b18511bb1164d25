//! Reads the text of a file. A bad line costs only itself.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::code::{Action, Code, Place};
use crate::extended;

/// The lines under one heading, or with no name, those before the first.
#[derive(Default)]
pub(crate) struct Section {
    pub name: Option<String>,
    pub description: String,
    pub author: String,
    pub codes: Vec<Code>,
}

/// A line's number, and what is wrong with it.
pub(crate) type BadLine = (usize, String);

/// A `patch=` line.
struct Line {
    number: usize,
    place: Place,
    content: Content,
}

enum Content {
    Plain(Action),
    /// `None` if its words cannot be read.
    Extended(Option<[u32; 2]>),
}

/// Reads a file's sections. What is wrong with it goes to `bad`.
pub(crate) fn parse(file: &[u8], bad: &mut Vec<BadLine>) -> Vec<Section> {
    let text = decode(file).replace("\r\n", "\n");
    let (mut sections, mut section, mut lines) = (Vec::new(), Section::default(), Vec::new());
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        let line = line.split("//").next().unwrap_or_default().trim_matches(is_blank);
        if let Some(heading) = line.strip_prefix('[') {
            if !heading.ends_with(']') {
                bad.push((number, "the group's name lacks its `]`".to_owned()));
            }
            // A semicolon separates the names in the setting.
            let name = heading.strip_suffix(']').unwrap_or(heading).trim().replace(';', ",");
            section.codes = join(std::mem::take(&mut lines), bad);
            sections.push(section);
            section = Section { name: Some(name), ..Section::default() };
        } else if !line.is_empty()
            && let Err(problem) = read_line(number, line, &mut section, &mut lines)
        {
            bad.push((number, problem));
        }
    }
    section.codes = join(lines, bad);
    sections.push(section);
    bad.sort();
    sections
}

/// Files joined end to end have byte-order marks inside, and DOS ended each with a control.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{FEFF}' | '\u{200B}' | '\0' | '\x1A')
}

/// Only names and comments can depend on the code page.
fn decode(file: &[u8]) -> String {
    let encoding: &Encoding = match file {
        [1..=0x7F, 0, 1..=0x7F, 0, ..] => UTF_16LE,
        [0, 1..=0x7F, 0, 1..=0x7F, ..] => UTF_16BE,
        _ if str::from_utf8(file).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    // A byte-order mark overrides the guess.
    encoding.decode(file).0.into_owned()
}

fn read_line(
    number: usize,
    line: &str,
    section: &mut Section,
    lines: &mut Vec<Line>,
) -> Result<(), String> {
    let (key, value) = line.split_once('=').ok_or("it is not of the form key=value")?;
    let (key, value) = (key.trim().to_ascii_lowercase(), value.trim());
    let fields: Vec<&str> = value.split(',').map(str::trim).collect();
    match &*key {
        "patch" => return read_patch(number, &fields, lines),
        "description" => value.clone_into(&mut section.description),
        "comment" if section.description.is_empty() => value.clone_into(&mut section.description),
        "author" => value.clone_into(&mut section.author),
        "dpatch" => return Err("`dpatch` is not supported".to_owned()),
        _ if matches!(fields[..], [_, "EE" | "IOP", _, _, _]) => {
            return Err(format!("`{}` is no key; did you mean `patch`?", key.escape_debug()));
        }
        _ => {}
    }
    Ok(())
}

fn read_patch(number: usize, fields: &[&str], lines: &mut Vec<Line>) -> Result<(), String> {
    let [place, cpu, address, kind, data] = *fields else {
        return Err(format!("it has {} fields, not place,cpu,address,type,data", fields.len()));
    };
    let place = match place {
        "0" => Place::Entry,
        "1" => Place::Vsync,
        "2" => Place::EntryAndVsync,
        "3" => Place::EntryAndSwitch,
        _ => return Err(is_not(place, "a place from 0 to 3")),
    };
    let is_iop = match &*cpu.to_ascii_uppercase() {
        "EE" => false,
        "IOP" => true,
        _ => return Err(is_not(cpu, "EE or IOP")),
    };
    let kind = kind.to_ascii_lowercase();
    if kind == "extended" && !is_iop {
        let words = word(address).and_then(|address| Ok([address, word(data)?]));
        lines.push(Line { number, place, content: Content::Extended(words.clone().ok()) });
        return words.map(drop);
    }
    let (address, bytes) = (word(address)?, bytes_of(&kind, data)?);
    let action = if is_iop {
        Action::WriteIop { address, bytes }
    } else {
        Action::WriteEe { address, bytes }
    };
    lines.push(Line { number, place, content: Content::Plain(action) });
    Ok(())
}

fn is_not(field: &str, expected: &str) -> String {
    const MAX_QUOTED_CHARS: usize = 40;
    let quote: String = field.escape_debug().take(MAX_QUOTED_CHARS).collect();
    format!("`{quote}` is not {expected}")
}

fn hex_digits(field: &str) -> Result<&str, String> {
    let digits = field.strip_prefix("0x").or(field.strip_prefix("0X")).unwrap_or(field);
    let is_hex = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    if is_hex { Ok(digits) } else { Err(is_not(field, "hexadecimal")) }
}

fn word(field: &str) -> Result<u32, String> {
    u32::from_str_radix(hex_digits(field)?, 16).map_err(|_| is_not(field, "a number of 32 bits"))
}

/// Data wider than its type is cut to fit, which published patches rely on.
fn bytes_of(kind: &str, data: &str) -> Result<Vec<u8>, String> {
    let width = match kind {
        "byte" => 1,
        "short" | "beshort" => 2,
        "word" | "beword" => 4,
        "double" | "bedouble" => 8,
        "bytes" => return byte_string(data),
        "extended" => return Err("the IOP takes no extended codes".to_owned()),
        _ => return Err(is_not(kind, "a type")),
    };
    let value = u64::from_str_radix(hex_digits(data)?, 16);
    let mut bytes =
        value.map_err(|_| is_not(data, "a number of 64 bits"))?.to_le_bytes()[..width].to_vec();
    if kind.starts_with("be") {
        bytes.reverse();
    }
    Ok(bytes)
}

fn byte_string(data: &str) -> Result<Vec<u8>, String> {
    let digits = hex_digits(data)?;
    let byte = |at: usize| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok();
    let bytes: Option<_> = (0..digits.len()).step_by(2).map(byte).collect();
    bytes.ok_or_else(|| is_not(data, "a whole number of bytes"))
}

/// Makes codes of a section's lines.
fn join(lines: Vec<Line>, bad: &mut Vec<BadLine>) -> Vec<Code> {
    let mut codes = Vec::new();
    let mut lines = lines.into_iter().peekable();
    while let Some(Line { number, place, content }) = lines.next() {
        let mut extended_lines = usize::from(matches!(content, Content::Extended(_)));
        let more = || {
            let Content::Extended(words) = lines.peek()?.content else { return None };
            lines.next();
            extended_lines += 1;
            words
        };
        let action = match content {
            Content::Plain(action) => action,
            Content::Extended(None) => Action::Nothing,
            Content::Extended(Some(words)) => {
                extended::decode(words, more).unwrap_or_else(|problem| {
                    bad.push((number, problem));
                    Action::Nothing
                })
            }
        };
        codes.push(Code { place, action, line: number, extended_lines });
    }
    codes
}
