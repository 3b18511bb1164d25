//! Saving and loading: files, slots and undo.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use firmware::Changes;
use machine::{Machine, Saving};
use state::{Description, History, Room, Snapshot};

use super::Session;
use crate::error::describe_error;
use crate::slots::{Slot, Slots};
use crate::{store, wall_clock};

/// More than the file of any state that can be loaded.
const MAX_FILE_BYTES: u64 = 256 << 20;

#[derive(Default)]
pub(super) struct States {
    /// The thread of the latest save to a slot, which waits for the one before.
    writer: Option<JoinHandle<()>>,
    /// The slots' files that this run has saved, some perhaps not yet on disk.
    saved: BTreeSet<PathBuf>,
    /// The file that the latest save replaced.
    replaced: Option<PathBuf>,
    /// The thread that allocates the memory for the next save.
    room: Option<JoinHandle<Option<Room>>>,
    before_load: Option<Snapshot>,
    /// The snapshots for rewinding.
    pub history: History,
    /// The history's next snapshot and its frame. Nothing waits for the renderer to finish it.
    pub unfinished: Option<(u64, Saving)>,
    /// The file that the machine's state comes from, if it does.
    pub source: Option<PathBuf>,
}

impl States {
    /// Takes the slowest part of the next save out of its pause.
    pub fn prepare_to_save(&mut self) {
        self.room =
            thread::Builder::new().name("room".to_owned()).spawn(Machine::room_to_save).ok();
    }

    /// Forgets the moments that could be gone back to, which no longer fit the game.
    pub fn clear_history(&mut self) {
        (self.before_load, self.history, self.unfinished) = (None, History::default(), None);
    }
}

/// A state on its way to a file.
pub(super) struct PendingState {
    saving: Saving,
    description: Description,
}

impl PendingState {
    fn into_bytes(self) -> Result<Vec<u8>> {
        let (snapshot, thumbnail) = self.saving.finish()?;
        Ok(state::file::to_bytes(&Description { thumbnail, ..self.description }, &snapshot)?)
    }

    pub fn write_keeping_backup(self, path: &Path) -> Result<()> {
        let bytes = self.into_bytes()?;
        if path.is_file() {
            store::write(&backup_of(path), &read(path)?)?;
        }
        store::write(path, &bytes)
    }
}

pub(super) fn backup_of(path: &Path) -> PathBuf {
    path.with_added_extension("backup")
}

fn read(path: &Path) -> Result<Vec<u8>> {
    store::read(path, MAX_FILE_BYTES).with_context(|| format!("cannot read {}", path.display()))
}

impl Session {
    /// The game's slots.
    pub fn slots(&self) -> Slots {
        Slots::of(&self.host.folders, &self.game)
    }

    /// Saves to a slot in the background. A notice will say how that went.
    pub fn save_slot(&mut self, slot: Slot) -> Result<()> {
        let (pending, path) = (self.pending_state()?, self.slots().path(slot));
        self.states.prepare_to_save();
        let is_filled = path.is_file() || self.states.saved.contains(&path);
        self.states.replaced = is_filled.then(|| path.clone());
        self.states.saved.insert(path.clone());
        let (earlier, notices) = (self.states.writer.take(), self.notices.clone());
        let writer = thread::Builder::new().name("state".to_owned()).spawn(move || {
            earlier.map(JoinHandle::join);
            match pending.write_keeping_backup(&path) {
                Ok(()) => notices.inform(format!("saved {slot}")),
                Err(error) => {
                    notices.warn(format!("{slot} is not saved: {}", describe_error(&error)))
                }
            }
        });
        self.states.writer = Some(writer.context("cannot start a thread")?);
        Ok(())
    }

    /// Returns once every save to a slot is on disk.
    pub fn wait_for_saves(&mut self) {
        self.states.writer.take().map(JoinHandle::join);
    }

    /// Saves to a file, and waits for it.
    pub fn save_state(&mut self, path: &Path) -> Result<()> {
        store::write(path, &self.pending_state()?.into_bytes()?)
    }

    pub(super) fn pending_state(&mut self) -> Result<PendingState> {
        let started = Instant::now();
        let (game, title) = (self.slots().game, self.game.name.clone());
        let machine = self.engine.machine()?;
        let room = self.states.room.take().and_then(|getter| getter.join().ok()?);
        let saving = machine.save_using(self.states.history.latest(), room)?;
        tracing::info!("saving paused the game for {:.1?}", started.elapsed());
        let saved_at = wall_clock::now().cast_signed();
        let description =
            Description { game, title, saved_at, frame: machine.frame(), ..Description::default() };
        Ok(PendingState { saving, description })
    }

    /// Whether the last save replaced a state, which [`Self::undo_save`] can put back.
    pub fn can_undo_save(&self) -> bool {
        self.states.replaced.is_some()
    }

    /// Puts back the state that the last save replaced. The two change places, so none is lost.
    pub fn undo_save(&mut self) -> Result<()> {
        self.wait_for_saves();
        let path = self.states.replaced.clone().context("there is no save to undo")?;
        let (undone, earlier) = (read(&path)?, read(&backup_of(&path))?);
        store::write(&path, &earlier)?;
        self.states.replaced = None;
        store::write(&backup_of(&path), &undone)
    }

    /// Goes on from the state in a slot.
    pub fn load_slot(&mut self, slot: Slot) -> Result<()> {
        self.wait_for_saves();
        self.load_state(&self.existing_slot_path(slot)?)
    }

    pub(super) fn existing_slot_path(&self, slot: Slot) -> Result<PathBuf> {
        let path = self.slots().path(slot);
        ensure!(path.exists(), "{slot} is empty: there is no {}", path.display());
        Ok(path)
    }

    /// Goes on from the state in a file. If it is refused, the game goes on as it was.
    pub fn load_state(&mut self, path: &Path) -> Result<()> {
        self.undoably(|session| session.load_file(path))
    }

    pub(super) fn load_file(&mut self, path: &Path) -> Result<()> {
        let mut load = || {
            let (description, snapshot) = state::file::read(path)?;
            let ours = self.slots().game;
            ensure!(
                description.game == ours,
                "it is from another game or another version of it: {} ({}), not {} ({ours})",
                description.title.escape_debug(),
                description.game.escape_debug(),
                self.game.name
            );
            self.restore(&snapshot)
        };
        load().with_context(|| format!("cannot load {}", path.display()))?;
        self.states.source = Some(path.to_owned());
        Ok(())
    }

    /// Does something that takes the game elsewhere in time, and keeps the way back.
    pub(super) fn undoably(&mut self, jump: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let before = self.snapshot()?;
        jump(self)?;
        self.states.clear_history();
        self.states.before_load = Some(before);
        Ok(())
    }

    pub(super) fn snapshot(&mut self) -> Result<Snapshot> {
        Ok(self.engine.machine()?.save(self.states.history.latest())?.finish()?.0)
    }

    /// Whether there is a load or a reset for [`Self::undo_load`] to take back.
    pub fn can_undo_load(&self) -> bool {
        self.states.before_load.is_some()
    }

    /// Goes back to just before the last load or reset. That can be undone in turn.
    pub fn undo_load(&mut self) -> Result<()> {
        let before = self.states.before_load.clone().context("there is no load to undo")?;
        self.undoably(|session| session.restore(&before))
    }

    pub(super) fn restore(&mut self, snapshot: &Snapshot) -> Result<()> {
        let machine = self.engine.machine()?;
        let program = machine.program_crc();
        let Changes { cards, disc } = machine.load(snapshot)?;
        if machine.program_crc() != program {
            self.reload_patches();
        }
        for (number, _) in (1..).zip(cards).filter(|&(_, has_changed)| has_changed) {
            self.notices.warn(format!(
                "memory card {number} has changed since this state was saved; it keeps what it \
                 holds now, and the game sees it as newly inserted"
            ));
        }
        if disc {
            self.notices.warn(
                "the disc in the drive is not the one that this state was saved with".to_owned(),
            );
        }
        self.after_time_jump()
    }

    /// What was under way cannot go on across a jump in time.
    pub(super) fn after_time_jump(&mut self) -> Result<()> {
        self.dev_tools.forget_ending();
        if self.frames > 0
            && let Some(path) = self.options.dump_gs.take()
        {
            self.notices.warn(format!("{} ends here: a dump cannot follow a load", path.display()));
            self.engine.gs().finish_recording()?;
        }
        Ok(())
    }
}
