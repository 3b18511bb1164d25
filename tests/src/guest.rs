//! A guest program, built from its source.

use std::path::{Path, PathBuf};

use plugstation_tools::{guest, irx};

use crate::{Outcome, Run};

/// The settings that must not change what a guest sees or makes.
const VARIANTS: [&[&str]; 3] = [
    &["threads.mtvu=false", "threads.mtgs=false"],
    &["threads.mtvu=true", "threads.mtgs=false"],
    &["ee.core=interpreter", "vu.core=interpreter", "iop.core=interpreter", "threads.mtvu=false"],
];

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
        let outcome = prepare(self.run()).finish();
        for settings in VARIANTS {
            let other = settings
                .iter()
                .fold(prepare(self.run()), |run, setting| run.assign(setting))
                .finish();
            assert_eq!(
                other.essentials(),
                outcome.essentials(),
                "with {settings:?}, against the defaults"
            );
        }
        outcome
    }
}
