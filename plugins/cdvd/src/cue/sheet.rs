//! The text of a cue sheet.

use crate::layout::Form;
use plugin_api::{Error, Result};

/// A `FILE` line and the tracks in that file.
#[derive(Debug)]
pub struct SheetFile {
    pub name: String,
    pub tracks: Vec<SheetTrack>,
    is_big_endian: bool,
}

impl SheetFile {
    /// Whether the last track's pregap lies between the start of the track before and its own.
    fn ends_in_order(&self) -> bool {
        let Some((last, earlier)) = self.tracks.split_last() else { return true };
        let first = last.pregap_start.unwrap_or(last.start);
        first <= last.start && earlier.last().is_none_or(|before| before.start < first)
    }
}

/// A `TRACK` line and what follows it. Times are in sectors.
#[derive(Clone, Copy, Debug)]
pub struct SheetTrack {
    pub form: Form,
    pub stride: u32,
    /// `INDEX 00`: where a stored pregap begins in the file.
    pub pregap_start: Option<u32>,
    /// `INDEX 01`: where the track begins in the file.
    pub start: u32,
    pub pregap: u32,
    pub postgap: u32,
}

/// Whether the text has the lines that every cue sheet has.
pub fn is_sheet(text: &str) -> bool {
    let has =
        |wanted: &str| lines(text).any(|line| split_word(line).0.eq_ignore_ascii_case(wanted));
    has("FILE") && has("TRACK")
}

pub fn parse(text: &str) -> Result<Vec<SheetFile>> {
    let mut parser = Parser::default();
    for (number, line) in (1..).zip(lines(text)) {
        parser
            .read(line)
            .map_err(|cause| Error::new(format!("line {number} of the cue sheet: {cause}")))?;
    }
    if parser.pending.is_some() || parser.files.iter().all(|file| file.tracks.is_empty()) {
        return Err(Error::new("the cue sheet's last track has no INDEX 01"));
    }
    Ok(parser.files)
}

#[derive(Default)]
struct Parser {
    files: Vec<SheetFile>,
    /// A track that has not reached its `INDEX 01`, which decides the file that it belongs to.
    pending: Option<SheetTrack>,
}

impl Parser {
    fn read(&mut self, line: &str) -> Result<(), String> {
        let (command, rest) = split_word(line);
        match &*command.to_ascii_uppercase() {
            "FILE" => {
                self.files.push(parse_file(rest)?);
                if let Some(track) = &mut self.pending {
                    track.pregap_start = None;
                }
            }
            "TRACK" if self.pending.is_some() => {
                return Err("the track before has no INDEX 01".into());
            }
            "TRACK" => self.pending = Some(parse_track(split_word(split_word(rest).1).0)?),
            "INDEX" => self.read_index(rest)?,
            "PREGAP" => self.track()?.pregap = parse_time(rest)?,
            "POSTGAP" => self.track()?.postgap = parse_time(rest)?,
            // Remarks, titles, flags and codes do not move any sector.
            _ => {}
        }
        Ok(())
    }

    fn read_index(&mut self, rest: &str) -> Result<(), String> {
        let (number, time) = split_word(rest);
        let time = parse_time(time)?;
        match number.parse::<u8>().map_err(|_| format!("{number:?} is not an index number"))? {
            0 => self.track()?.pregap_start = Some(time),
            1 => {
                let mut track = self.pending.take().ok_or("INDEX 01 has no TRACK before it")?;
                let file = self.files.last_mut().ok_or("the track has no FILE before it")?;
                if file.is_big_endian && track.form == Form::Audio {
                    track.form = Form::SwappedAudio;
                }
                file.tracks.push(SheetTrack { start: time, ..track });
            }
            _ => {}
        }
        // An INDEX 00 that follows its INDEX 01 moves a track that is already placed.
        let in_order = self.files.last().is_none_or(SheetFile::ends_in_order);
        if in_order { Ok(()) } else { Err("the times go backwards".into()) }
    }

    fn track(&mut self) -> Result<&mut SheetTrack, &'static str> {
        let placed = self.files.last_mut().and_then(|file| file.tracks.last_mut());
        self.pending.as_mut().or(placed).ok_or("it has no TRACK before it")
    }
}

fn parse_file(rest: &str) -> Result<SheetFile, String> {
    const QUOTES: [char; 3] = ['"', '\u{201C}', '\u{201D}'];
    let (name, kind) = match rest.strip_prefix(QUOTES) {
        Some(quoted) => quoted.rsplit_once(QUOTES).ok_or("the file's name has no closing quote")?,
        None => rest.rsplit_once(char::is_whitespace).unwrap_or((rest, "")),
    };
    let is_big_endian = match &*kind.trim().to_ascii_uppercase() {
        "BINARY" | "" => false,
        "MOTOROLA" => true,
        kind => return Err(format!("only BINARY files are read, not {kind:?}")),
    };
    Ok(SheetFile { name: name.trim().to_owned(), tracks: Vec::new(), is_big_endian })
}

fn parse_track(mode: &str) -> Result<SheetTrack, String> {
    let (form, stride) = match &*mode.to_ascii_uppercase() {
        "MODE1/2048" | "MODE2/2048" => (Form::Data, 2048),
        "MODE2/2336" => (Form::Mode2Body, 2336),
        "MODE1/2352" => (Form::Mode1, 2352),
        "MODE2/2352" => (Form::Mode2, 2352),
        "MODE1/2448" => (Form::Mode1, 2448),
        "MODE2/2448" => (Form::Mode2, 2448),
        "AUDIO" => (Form::Audio, 2352),
        "CDG" => (Form::Audio, 2448),
        _ => return Err(format!("the track mode {mode:?} is unknown")),
    };
    Ok(SheetTrack { form, stride, pregap_start: None, start: 0, pregap: 0, postgap: 0 })
}

fn parse_time(time: &str) -> Result<u32, String> {
    let parts: Option<Vec<u16>> = time.split(':').map(|part| part.trim().parse().ok()).collect();
    match parts.as_deref() {
        Some(&[minutes, seconds @ ..60, frames @ ..75]) => {
            Ok((u32::from(minutes) * 60 + u32::from(seconds)) * 75 + u32::from(frames))
        }
        _ => Err(format!("{time:?} is not a time such as 00:02:00")),
    }
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    let blank =
        |letter: char| letter.is_whitespace() || letter.is_control() || letter == '\u{FEFF}';
    text.lines().flat_map(|line| line.split('\r')).map(move |line| line.trim_matches(blank))
}

fn split_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace)
        .map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}
