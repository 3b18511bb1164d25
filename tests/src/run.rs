//! One run of a machine, in this process.

use std::path::{Path, PathBuf};
use std::sync::mpsc;

use config::Settings;
use machine::{Environment, Hashes, Machine, Plugins, Program, Progress, Summary};
use memcard::Card;
use plugin_api::{Context, Plugin};
use state::Snapshot;
use threads::Frame;

/// Ends the run of a guest that hangs.
const DEFAULT_FRAMES: u64 = 600;

enum Start {
    Boot(Program),
    Load(Snapshot),
}

/// What to run and how. It starts with the software GS, the real SPU2 and the other kinds' null plugins.
#[must_use]
pub struct Run {
    start: Start,
    arguments: Vec<String>,
    frames: u64,
    assignments: Vec<String>,
    plugins: Plugins,
    host_folder: Option<PathBuf>,
    cards: [Option<Card>; 2],
}

/// What came of a run.
pub struct Outcome {
    pub text: String,
    /// `None` if the guest did not end.
    pub exit_code: Option<i32>,
    pub error: Option<String>,
    pub summary: Summary,
    pub last_frame: Option<Frame>,
}

impl Outcome {
    pub(crate) fn essentials(&self) -> (&str, Option<i32>, Option<&str>, u64, Hashes) {
        (
            &self.text,
            self.exit_code,
            self.error.as_deref(),
            self.summary.frames,
            self.summary.hashes,
        )
    }
}

fn create<P: Plugin>() -> Box<P> {
    Box::new(P::create(&Context::of::<P>()).unwrap_or_else(|error| panic!("{}: {error}", P::NAME)))
}

impl Run {
    pub fn new(program: Program) -> Self {
        Self::starting(Start::Boot(program))
    }

    /// A run that goes on from a save state.
    pub fn resume(snapshot: Snapshot) -> Self {
        Self::starting(Start::Load(snapshot))
    }

    fn starting(start: Start) -> Self {
        let plugins = Plugins {
            gs: create::<gs_software::Software>(),
            spu2: create::<spu2::SoundChip>(),
            audio: create::<null::NullAudio>(),
            pad: create::<null::NullPad>(),
            cdvd: create::<null::NullCdvd>(),
        };
        Self {
            start,
            arguments: Vec::new(),
            frames: DEFAULT_FRAMES,
            assignments: Vec::new(),
            plugins,
            host_folder: None,
            cards: [None, None],
        }
    }

    pub(crate) fn file(path: &Path) -> Self {
        let name = path.file_name().expect("a file").to_string_lossy();
        let program = Program::from_image(std::fs::read(path).expect("a built guest"), &name)
            .expect("a program");
        Self { host_folder: path.parent().map(Path::to_owned), ..Self::new(program) }
    }

    /// Stops after this many vertical blanks.
    pub fn frames(self, frames: u64) -> Self {
        Self { frames, ..self }
    }

    /// As `--set KEY=VALUE`.
    pub fn set(mut self, key: &str, value: &str) -> Self {
        self.assignments.push(format!("{key}={value}"));
        self
    }

    /// Adds to an ELF's arguments.
    pub fn argument(mut self, argument: &str) -> Self {
        self.arguments.push(argument.to_owned());
        self
    }

    pub fn host_folder(self, folder: &Path) -> Self {
        Self { host_folder: Some(folder.to_owned()), ..self }
    }

    pub fn card(mut self, slot: usize, card: Card) -> Self {
        self.cards[slot] = Some(card);
        self
    }

    /// Lets `change` put in other plugins.
    pub fn plugins(mut self, change: impl FnOnce(&mut Plugins)) -> Self {
        change(&mut self.plugins);
        self
    }

    pub fn finish(self) -> Outcome {
        self.finish_with(|_, _| ())
    }

    /// Runs, calling `before_frame` with the machine and each frame's number.
    pub fn finish_with(self, mut before_frame: impl FnMut(&mut Machine, u64)) -> Outcome {
        let assignments: Vec<&str> = self.assignments.iter().map(String::as_str).collect();
        let settings = Settings::with(&assignments).expect("valid settings");
        let (sender, text) = mpsc::channel();
        let environment = Environment {
            text: Box::new(move |bytes| {
                sender.send(bytes.to_vec()).expect("the run outlives the machine")
            }),
            frames: Box::new(|_| ()),
            host_folder: self.host_folder,
            cards: self.cards,
        };
        let mut machine = Machine::new(&settings, self.plugins, environment).expect("a machine");
        let started = match &self.start {
            Start::Boot(program) => machine.boot(program, &self.arguments),
            Start::Load(snapshot) => machine.load(snapshot).map(drop),
        };
        let ending = started.and_then(|()| {
            for frame in 0..self.frames {
                before_frame(&mut machine, frame);
                if let Progress::Exited { code } = machine.run_frame()? {
                    return Ok(Some(code));
                }
            }
            Ok(None)
        });
        let ending = ending.and_then(|code| machine.flush().map(|()| code));
        Outcome {
            summary: machine.summary(),
            last_frame: machine.gs().last_frame(),
            text: String::from_utf8_lossy(&text.try_iter().flatten().collect::<Vec<u8>>())
                .into_owned(),
            exit_code: ending.as_ref().ok().copied().flatten(),
            error: ending.err().map(|error| error.to_string()),
        }
    }
}
