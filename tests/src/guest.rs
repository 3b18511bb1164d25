//! A guest program, built from its source.

use std::path::{Path, PathBuf};
use std::thread::available_parallelism;

use config::Core;
use machine::Cores;
use plugstation_tools::{guest, irx};
use threads::{Executor, Executors};

use crate::{Outcome, Run};

/// A choice of cores and threads, none of which may change what a guest sees or makes.
#[derive(Clone, Copy, Debug)]
struct Variant {
    core: Core,
    mtvu: bool,
    mtgs: bool,
}

const DEFAULTS: Variant = Variant { core: Core::Recompiler, mtvu: true, mtgs: true };
const VARIANTS: [Variant; 3] = [
    Variant { mtvu: false, mtgs: false, ..DEFAULTS },
    Variant { mtgs: false, ..DEFAULTS },
    Variant { core: Core::Interpreter, mtvu: false, ..DEFAULTS },
];

impl Variant {
    /// Makes a run this way, and asserts that the cores and threads were those meant.
    #[track_caller]
    fn finish(self, run: Run) -> Outcome {
        let run = ["ee.core", "vu.core", "iop.core"]
            .iter()
            .fold(run, |run, key| run.set(key, self.core.word()));
        let run = run.set("threads.mtvu", &self.mtvu.to_string());
        let outcome = run.set("threads.mtgs", &self.mtgs.to_string()).finish();
        let Self { core, mtvu, mtgs } = self.on_this_host();
        let [mtvu, mtgs] =
            [mtvu, mtgs].map(|on| if on { Executor::Thread } else { Executor::Inline });
        assert_eq!(
            (outcome.summary.cores, outcome.summary.executors),
            (Some(Cores { ee: core, vu: core, iop: core }), Executors { mtvu, mtgs }),
            "with {self:?}"
        );
        outcome
    }

    /// What is left of it without the fast paths that this host lacks.
    fn on_this_host(mut self) -> Self {
        if self.core == Core::Recompiler && !jit::supported() {
            eprintln!("this host cannot run generated code, so the recompilers are not compared");
            self.core = Core::Interpreter;
        }
        if self.mtvu && available_parallelism().is_ok_and(|cores| cores.get() == 1) {
            eprintln!("this host has one core, so MTVU is not compared");
            self.mtvu = false;
        }
        self
    }
}

/// An ELF or IRX file.
pub struct Guest {
    path: PathBuf,
}

impl Guest {
    /// Builds `tests/guests/NAME.c`.
    pub fn build(name: &str) -> Self {
        Self::from_sources(&[guest::sources().join(name).with_extension("c")])
    }

    /// Builds `tests/guests/NAME.c` as an IOP module.
    pub fn module(name: &str) -> Self {
        let source = guest::sources().join(name).with_extension("c");
        Self::at(irx::build(&source).unwrap_or_else(|error| panic!("{error:#}")))
    }

    /// Builds one program from several sources.
    pub fn from_sources(sources: &[PathBuf]) -> Self {
        Self::at(guest::build(sources).unwrap_or_else(|error| panic!("{error:#}")))
    }

    /// A program that is already built.
    pub fn at(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into() }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A run of the program, with `host:` at its folder.
    pub fn run(&self) -> Run {
        Run::file(&self.path)
    }

    /// Runs the program every way, and expects it to pass its own checks.
    #[track_caller]
    pub fn check(&self) -> Outcome {
        let outcome = self.same_every_way(|run| run);
        assert_eq!(
            (outcome.exit_code, &outcome.error),
            (Some(0), &None),
            "the guest printed:\n{}",
            outcome.text
        );
        outcome
    }

    /// Makes the run that `prepare` describes with and without threads and recompilers, and expects one result.
    #[track_caller]
    pub fn same_every_way(&self, prepare: impl Fn(Run) -> Run) -> Outcome {
        let outcome = DEFAULTS.finish(prepare(self.run()));
        for variant in VARIANTS {
            let other = variant.finish(prepare(self.run()));
            assert_eq!(
                other.essentials(),
                outcome.essentials(),
                "with {variant:?}, against the defaults"
            );
        }
        outcome
    }
}
