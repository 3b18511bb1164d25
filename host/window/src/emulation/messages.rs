//! What the window and the game's thread say to each other.

use std::path::PathBuf;

use anyhow::Result;
use config::Layers;
use session::{Description, Ended, PatchGroup, Slot};

use super::Measurement;
use crate::library::PlayRecord;
use crate::notices::Notice;
use crate::profile::Profile;

/// How the game is to move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    Paused,
    /// At this percentage of the console's speed, where 0 is no limit.
    Forward(u32),
    Backward,
}

/// What the window asks of the game.
pub enum Command {
    Key(String, bool),
    ReleaseKeys,
    Pace(Pace),
    /// Run one frame of a paused game.
    Advance,
    /// In percent.
    Volume(u32),
    Settings(Box<Layers>),
    Screenshot,
    NextRenderer,
    SaveReport,
    Save(Slot),
    Load(Slot),
    LoadFile(PathBuf),
    UndoSave,
    UndoLoad,
    DescribeSlots,
    Reset,
    ChangeDisc(Option<PathBuf>),
    SwitchPatch(String, bool),
    ReloadPatches,
    /// End the run, after saving a state to resume from if this says so.
    Close {
        save: bool,
    },
}

/// What the game tells the window.
pub enum GameEvent {
    /// The file is known, and with it its profile.
    Identified(GameInfo),
    /// A picture waits for its turn.
    Picture,
    Status(Status),
    Measurement(Measurement),
    Notice(Notice),
    /// The slots that are not empty.
    Slots(Vec<(Slot, Result<Description>)>),
    /// A patch was switched, and the game's profile is to hold this list.
    PatchesEnabled(String),
    /// The thread is ending.
    Finished(Outcome),
}

/// What does not change in a run.
#[derive(Clone)]
pub struct GameInfo {
    pub profile: Profile,
    /// False for a GS dump, which has no states, cards or drive.
    pub is_console: bool,
}

/// What the menus show of a game that has started.
#[derive(Default)]
pub struct Status {
    pub renderer: String,
    /// Why no frames run, short of a pause.
    pub held: Option<&'static str>,
    pub can_undo_save: bool,
    pub can_undo_load: bool,
    pub patches: Vec<PatchGroup>,
}

/// How a run ended.
pub struct Outcome {
    pub ended: Result<Ended>,
    /// After an error in a game that had started.
    pub report: Option<String>,
    /// The library's new record of the game, and its key.
    pub played: Option<(String, PlayRecord)>,
}

impl From<anyhow::Error> for Outcome {
    fn from(error: anyhow::Error) -> Self {
        Self { ended: Err(error), report: None, played: None }
    }
}
