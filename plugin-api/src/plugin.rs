//! What every plugin has, whatever its kind.

use std::fmt;
use std::str::FromStr;

use crate::{Context, Result, Setting};

/// A plugin's identity and its constructor. Dropping the value destroys the instance.
pub trait Plugin: Sized + 'static {
    /// What users choose it by, and the name of its settings table: letters, digits, `-` and `_`.
    const NAME: &'static str;
    /// The plugin's own version, for people to read.
    const VERSION: &'static str;
    /// What it does, in one line.
    const DESCRIPTION: &'static str;

    /// The keys of its `[plugin.NAME]` table.
    fn settings() -> Vec<Setting> {
        Vec::new()
    }

    /// Makes an instance, on any thread.
    fn create(context: &Context) -> Result<Self>;
}

/// The part of the console that a plugin stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Kind {
    /// A renderer: [`crate::gs::Renderer`].
    Gs,
    /// The sound chip: [`crate::spu2::Spu2`].
    Spu2,
    /// Sound output: [`crate::audio::Audio`].
    Audio,
    /// Input: [`crate::pad::Pad`].
    Pad,
    /// A source of disc sectors: [`crate::cdvd::Cdvd`].
    Cdvd,
}

impl Kind {
    /// Every kind.
    pub const ALL: [Self; 5] = [Self::Gs, Self::Spu2, Self::Audio, Self::Pad, Self::Cdvd];

    /// The kind as settings and the command line spell it.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Gs => "gs",
            Self::Spu2 => "spu2",
            Self::Audio => "audio",
            Self::Pad => "pad",
            Self::Cdvd => "cdvd",
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Kind {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let kind = Self::ALL.into_iter().find(|kind| kind.name() == name);
        kind.ok_or("the kinds are gs, spu2, audio, pad and cdvd")
    }
}
