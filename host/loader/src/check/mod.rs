//! Drives a plugin through its kind's contract. Each check has a child process to itself.

mod common;
mod disc;
mod exercise;
mod pictures;
mod state;
mod subject;

use std::path::PathBuf;

use plugin_api::{Context, Kind};
use serde::{Deserialize, Serialize};

use crate::native::Descriptor;
use subject::{Stop, Subject};

/// One part of the contract.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Check {
    /// An instance can be made, used through every function and destroyed, more than once.
    Lifetime,
    /// Two instances live side by side, and chips share no state.
    TwoInstances,
    /// An instance works when each call comes from another thread.
    Threads,
    /// Defaults are valid, and no allowed value crashes it.
    Settings,
    /// A saved state carries on the same in another instance, and a damaged one does no harm.
    State,
    /// Simple scenes come out exactly.
    Pictures,
    /// Sectors read the same however they are asked for.
    Sectors,
}

impl Check {
    /// The checks for plugins of a kind.
    pub fn all_for(kind: Kind) -> Vec<Self> {
        let own: &[Self] = match kind {
            Kind::Gs => &[Self::State, Self::Pictures],
            Kind::Spu2 => &[Self::State],
            Kind::Cdvd => &[Self::Sectors],
            Kind::Audio | Kind::Pad => &[],
        };
        [&[Self::Lifetime, Self::TwoInstances, Self::Threads, Self::Settings], own].concat()
    }

    /// Its name in a report.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lifetime => "lifetime",
            Self::TwoInstances => "two instances",
            Self::Threads => "threads",
            Self::Settings => "settings",
            Self::State => "state round trip",
            Self::Pictures => "reference pictures",
            Self::Sectors => "sectors",
        }
    }
}

/// How a check went.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Outcome {
    /// The plugin keeps that part of the contract.
    Passed,
    /// There was nothing to check, for this reason.
    Skipped(String),
    /// It broke the contract in this way.
    Failed(String),
}

/// The child's side of [`Loader::check`](crate::Loader::check).
pub(crate) fn perform(
    check: Check,
    descriptor: &Descriptor,
    context: Context,
    disc: Option<PathBuf>,
    scratch: PathBuf,
) -> Outcome {
    let subject = Subject::new(descriptor, context, disc, scratch);
    let result = match check {
        Check::Lifetime => common::lifetime(&subject),
        Check::TwoInstances => common::two_instances(&subject),
        Check::Threads => common::threads(&subject),
        Check::Settings => common::settings(&subject),
        Check::State => state::round_trip(&subject),
        Check::Pictures => pictures::compare(&subject),
        Check::Sectors => disc::sectors(&subject),
    };
    match subject.health.check().map_err(Stop::from).and(result) {
        Ok(()) => Outcome::Passed,
        Err(Stop::Skip(reason)) => Outcome::Skipped(reason),
        Err(Stop::Fail(cause)) => Outcome::Failed(cause),
    }
}
