//! The text of a recording.
//!
//! ```text
//! plugstation-input 1
//! 60 start                    # hold Start from frame 60
//! 65                          # let go
//! 100-109 cross               # hold Cross for these frames only
//! 120 port2 r2=128 lx=0 ly=90 # half pressure, and the left stick
//! ```

use crate::names::BUTTONS;
use plugin_api::pad::{CENTRE, MOST_PORTS, PadState};

const MARK: &str = "plugstation-input";
const VERSION: u32 = 1;
/// A day with a change at every frame.
const MAX_LINES: usize = 5_000_000;
/// Of a line without its comment. One that names every control takes about 200.
const MAX_LINE_BYTES: usize = 4096;
const AXES: [&str; 4] = ["lx", "ly", "rx", "ry"];
const PORT_NAMES: [&str; MOST_PORTS] =
    ["port1", "port2", "port3", "port4", "port5", "port6", "port7", "port8"];
const UNPLUGGED: &str = "unplugged";

/// The first line of a recording.
pub fn header() -> String {
    format!("{MARK} {VERSION}")
}

/// One line: from a frame on, a port is in this state.
#[derive(Debug, PartialEq, Eq)]
pub struct Line {
    pub frame: u64,
    /// If given, the state holds only up to this frame, on top of the port's other lines.
    pub last_frame: Option<u64>,
    pub port: usize,
    pub state: PadState,
}

/// Reads a recording. An error begins with its line's number.
pub fn parse(bytes: &[u8]) -> Result<Vec<Line>, String> {
    let text = encoding_rs::UTF_8.decode(bytes).0.to_lowercase();
    let mut lines = Vec::new();
    for (number, line) in (1..).zip(text.lines().flat_map(|line| line.split('\r'))) {
        let content = line.split('#').next().unwrap_or_default();
        if content.len() > MAX_LINE_BYTES {
            return Err(format!("line {number}: a line has at most {MAX_LINE_BYTES} bytes"));
        }
        let between = |letter: char| {
            letter.is_whitespace() || letter.is_control() || ",+\u{FEFF}".contains(letter)
        };
        let words: Vec<&str> = content.split(between).filter(|word| !word.is_empty()).collect();
        let result = match words[..] {
            [] => Ok(()),
            _ if lines.len() == MAX_LINES => {
                Err(format!("a recording has at most {MAX_LINES} lines"))
            }
            [MARK, ref version @ ..] => check_version(&version.join(" ")),
            [frames, ref words @ ..] => parse_line(frames, words).map(|line| lines.push(line)),
        };
        result.map_err(|cause| format!("line {number}: {cause}"))?;
    }
    Ok(lines)
}

fn check_version(version: &str) -> Result<(), String> {
    match version.parse::<u32>() {
        Ok(1..=VERSION) => Ok(()),
        _ => Err(format!(
            "the recording has version {version:?}, and this release reads up to {VERSION}"
        )),
    }
}

fn parse_line(frames: &str, words: &[&str]) -> Result<Line, String> {
    let bad_frames = || format!("{frames:?} is not a frame such as 60, or a range such as 60-65");
    let number = |text: &str| text.parse::<u64>().map_err(|_| bad_frames());
    let (frame, last_frame) = match frames.split_once(['-', '\u{2013}']) {
        Some((first, last)) => (number(first)?, Some(number(last)?)),
        None => (number(frames)?, None),
    };
    if last_frame.is_some_and(|last| last < frame) {
        return Err(format!("the range {frames} ends before it begins"));
    }
    let mut line = Line { frame, last_frame, port: 0, state: PadState::IDLE };
    words.iter().try_for_each(|word| apply(word, &mut line))?;
    Ok(line)
}

fn apply(word: &str, line: &mut Line) -> Result<(), String> {
    let (name, value) =
        word.split_once('=').map_or((word, None), |(name, value)| (name, Some(value)));
    let value = value
        .map(str::parse::<u8>)
        .transpose()
        .map_err(|_| format!("{word:?} needs a value from 0 to 255"))?;
    let index_in = |names: &[&str]| names.iter().position(|known| *known == name);
    if let Some(button) = index_in(&BUTTONS) {
        line.state.buttons[button] = value.unwrap_or(u8::MAX);
    } else if let Some(axis) = index_in(&AXES) {
        let stick = if axis < 2 { &mut line.state.left } else { &mut line.state.right };
        stick[axis % 2] = value.ok_or(format!("{name} needs a value, as in {name}=0"))?;
    } else if let (Some(port), None) = (index_in(&PORT_NAMES), value) {
        line.port = port;
    } else if word == UNPLUGGED {
        line.state.connected = false;
    } else {
        let known = [&BUTTONS[..], &AXES, &PORT_NAMES, &[UNPLUGGED]].concat().join(", ");
        return Err(format!("{word:?} is not one of {known}"));
    }
    Ok(())
}

/// The line that puts a port in this state from `frame` on.
pub fn line(frame: u64, port: usize, state: &PadState) -> String {
    let mut words = vec![frame.to_string()];
    words.extend((port > 0).then(|| PORT_NAMES[port].to_owned()));
    words.extend((!state.connected).then(|| UNPLUGGED.to_owned()));
    for (name, pressure) in BUTTONS.into_iter().zip(state.buttons) {
        match pressure {
            0 => {}
            u8::MAX => words.push(name.to_owned()),
            _ => words.push(format!("{name}={pressure}")),
        }
    }
    let axes = AXES.into_iter().zip([state.left, state.right].concat());
    words.extend(
        axes.filter(|&(_, value)| value != CENTRE).map(|(name, value)| format!("{name}={value}")),
    );
    words.join(" ")
}
