//! The renderer's end of MTGS: its commands, and the worker that carries them out.

use std::collections::BTreeMap;
use std::io;
use std::time::Duration;

use plugin_api::gs::{Path, Renderer, State};
use transfer::{Quad, VideoRegisters};

use super::frame::{FrameLog, FrameSink};
use super::recorder::Recorder;
use crate::append::append;
use crate::path1;
use crate::ring::Worker;

/// Work for the renderer.
pub enum Command {
    /// The batch's next quadwords.
    Transfer { path: Path, length: usize },
    /// Stands for what VU1's next runs send on PATH1.
    Placeholder { runs: usize },
    /// Anything rare.
    Call(Box<dyn FnOnce(&mut GsWorker) + Send>),
}

/// Commands for the renderer, with their GIF data.
#[derive(Default)]
pub struct Batch {
    commands: Vec<Command>,
    quads: Vec<Quad>,
}

impl Batch {
    pub fn push_transfer(&mut self, path: Path, data: &[Quad]) {
        append(&mut self.quads, data);
        match self.commands.last_mut() {
            Some(Command::Transfer { path: last, length }) if *last == path => {
                *length += data.len()
            }
            _ => self.commands.push(Command::Transfer { path, length: data.len() }),
        }
    }

    pub fn push_placeholder(&mut self) {
        match self.commands.last_mut() {
            Some(Command::Placeholder { runs }) => *runs += 1,
            _ => self.commands.push(Command::Placeholder { runs: 1 }),
        }
    }

    pub fn push_call(&mut self, call: impl FnOnce(&mut GsWorker) + Send + 'static) {
        self.commands.push(Command::Call(Box::new(call)));
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.commands.as_slice()) + size_of_val(self.quads.as_slice())
    }
}

/// The recorder, if there is one, or the error that ended it.
struct Recording(io::Result<Option<Box<dyn Recorder>>>);

impl Recording {
    fn write(&mut self, write: impl FnOnce(&mut dyn Recorder) -> io::Result<()>) {
        if let Ok(Some(recorder)) = &mut self.0
            && let Err(error) = write(recorder.as_mut())
        {
            self.0 = Err(error);
        }
    }
}

/// The GS plugin, and what watches its input and output.
pub struct GsWorker {
    renderer: Box<dyn Renderer>,
    path1: path1::Reader,
    recording: Recording,
    sink: FrameSink,
    pub frames: FrameLog,
    /// As of the last frame.
    registers: VideoRegisters,
    /// The counters of the renderers that were swapped out.
    retired_counts: BTreeMap<String, u64>,
}

impl GsWorker {
    pub fn new(renderer: Box<dyn Renderer>, path1: path1::Reader, sink: FrameSink) -> Self {
        Self {
            renderer,
            path1,
            recording: Recording(Ok(None)),
            sink,
            frames: FrameLog::default(),
            registers: VideoRegisters::default(),
            retired_counts: BTreeMap::new(),
        }
    }

    /// Resets one path, or the whole GS.
    pub fn reset(&mut self, path: Option<Path>) {
        self.recording.write(|recorder| recorder.reset(path));
        match path {
            Some(path) => self.renderer.reset_path(path),
            None => self.renderer.reset(),
        }
    }

    pub fn read(&mut self, length: usize) -> Vec<Quad> {
        self.recording.write(|recorder| recorder.read(length));
        let mut data = vec![Quad::default(); length];
        self.renderer.read(&mut data);
        data
    }

    pub fn vsync(&mut self, registers: VideoRegisters, odd_field: bool) {
        self.recording.write(|recorder| recorder.vsync(&registers, odd_field));
        self.registers = registers;
        (self.sink)(self.frames.show(self.renderer.vsync(&registers.display(), odd_field)));
    }

    /// Shows the picture of a state just loaded, which is no frame of the run.
    pub fn show_again(&mut self, registers: VideoRegisters, odd_field: bool) {
        let running_hash = self.frames.running_hash;
        self.registers = registers;
        (self.sink)(self.frames.show(self.renderer.vsync(&registers.display(), odd_field)));
        self.frames.running_hash = running_hash;
    }

    pub fn save(&mut self) -> Box<State> {
        let mut state = State::boxed();
        self.renderer.save(&mut state);
        state
    }

    pub fn load(&mut self, state: &State) {
        self.renderer.load(state);
    }

    pub fn swap(&mut self, renderer: Box<dyn Renderer>) {
        let state = self.save();
        self.retired_counts = self.counts();
        self.renderer = renderer;
        self.load(&state);
    }

    pub fn counts(&mut self) -> BTreeMap<String, u64> {
        let mut counts = self.retired_counts.clone();
        self.renderer.counters(&mut |name, count| {
            let total = counts.entry(name.to_owned()).or_default();
            *total = total.saturating_add(count);
        });
        counts
    }

    pub fn record(&mut self, mut recorder: Box<dyn Recorder>) -> io::Result<()> {
        self.finish_recording()?;
        recorder.begin(&self.save(), &self.registers)?;
        self.recording = Recording(Ok(Some(recorder)));
        Ok(())
    }

    pub fn finish_recording(&mut self) -> io::Result<()> {
        std::mem::replace(&mut self.recording.0, Ok(None))?
            .map_or(Ok(()), |recorder| recorder.finish())
    }
}

impl Worker for GsWorker {
    type Batch = Batch;
    const MAY_POLL: bool = true;

    fn execute(&mut self, batch: &mut Batch) -> Duration {
        let mut quads = batch.quads.as_slice();
        for command in batch.commands.drain(..) {
            let mut transfer = |path: Path, data: &[Quad]| {
                self.recording.write(|recorder| recorder.transfer(path, data));
                self.renderer.transfer(path, data);
            };
            match command {
                Command::Transfer { path, length } => {
                    transfer(path, quads.split_off(..length).unwrap_or_default())
                }
                Command::Placeholder { runs } => {
                    self.path1.replay(runs, |data| transfer(Path::One, data))
                }
                Command::Call(call) => call(self),
            }
        }
        batch.quads.clear();
        self.path1.take_waited()
    }
}
