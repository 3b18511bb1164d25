//! Writes down what any input plugin reports.

use super::format;
use plugin_api::pad::{MOST_PORTS, Pad, PadState};
use plugin_api::{Error, Result};
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// Wraps a plugin, and writes a line whenever a port changes. Each line is written at once, so a
/// crash leaves the input that led to it. When a load or a reset takes the game back, the lines from
/// there on are taken back too.
pub struct Recorder {
    inner: Box<dyn Pad>,
    path: PathBuf,
    /// `None` once a write has failed: the game goes on, unrecorded.
    file: Option<File>,
    written: [PadState; MOST_PORTS],
    lines: Vec<Line>,
}

/// What it takes to undo a line.
struct Line {
    frame: u64,
    port: usize,
    before: PadState,
    bytes: usize,
}

impl Recorder {
    /// Starts a recording of `inner`, in place of any file at `path`.
    pub fn create(inner: Box<dyn Pad>, path: &Path) -> Result<Self> {
        let mut file = File::create(path).map_err(|error| failure(path, error))?;
        writeln!(file, "{}", format::header()).map_err(|error| failure(path, error))?;
        let written = std::array::from_fn(|port| PadState::at_rest(port as u32));
        Ok(Self { inner, path: path.into(), file: Some(file), written, lines: Vec::new() })
    }

    fn note(&mut self, frame: u64, port: usize, state: PadState) -> io::Result<()> {
        let Some(file) = self.file.as_mut().filter(|_| port < MOST_PORTS) else { return Ok(()) };
        while let Some(line) = self.lines.pop_if(|line| (line.frame, line.port) >= (frame, port)) {
            self.written[line.port] = line.before;
            let length = file.seek(SeekFrom::Current(-(line.bytes as i64)))?;
            file.set_len(length)?;
        }
        let before = std::mem::replace(&mut self.written[port], state);
        if before != state {
            let text = format::line(frame, port, &state) + "\n";
            file.write_all(text.as_bytes())?;
            self.lines.push(Line { frame, port, before, bytes: text.len() });
        }
        Ok(())
    }
}

impl Pad for Recorder {
    fn poll(&mut self, port: u32, frame: u64) -> Result<PadState> {
        let polled = self.inner.poll(port, frame);
        // The host treats a port that fails as one at rest.
        let state = *polled.as_ref().unwrap_or(&PadState::at_rest(port));
        if let Err(error) = self.note(frame, port as usize, state) {
            self.file = None;
            return Err(failure(&self.path, error));
        }
        polled
    }

    fn key(&mut self, name: &str, pressed: bool) {
        self.inner.key(name, pressed);
    }

    fn rumble(&mut self, port: u32, small: u8, large: u8) {
        self.inner.rumble(port, small, large);
    }
}

fn failure(path: &Path, error: io::Error) -> Error {
    Error::new(format!("cannot record input to {}: {error}", path.display()))
}
