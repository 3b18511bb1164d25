//! The game's loop: runs frames on time, and obeys the window between them.

use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::select_biased;
use plugin_api::Kind;

use super::keys::KeyQueue;
use super::meter::Meter;
use super::pacer::{self, Pacer};
use super::{Command, Link, News, Outcome, Pace, Status};
use crate::logging;
use crate::session::{Ended, Session, Slot};
use crate::window::library::History;
use crate::window::notices::{Notice, Tone};
use crate::window::preferences::Profile;

/// A paused game looks this often for what rings no bell: a finished save, or a new build.
const PAUSED_NAP: Duration = Duration::from_millis(100);
/// Snapshots are further apart than this, so rewinding is quicker than playing.
const FRAMES_A_REWIND_STEP: u32 = 4;

pub(super) struct Player {
    pub(super) session: Session,
    pub(super) profile: Profile,
    pub(super) link: Link,
    keys: KeyQueue,
    pace: Pace,
    pacer: Pacer,
    meter: Meter,
    held: Option<&'static str>,
    /// Time spent running frames or waiting for the next, up to `counted_to`.
    played: Duration,
    counted_to: Instant,
    /// Whether the run leaves a state to resume from, whatever the settings say.
    saved_at_close: bool,
}

impl Player {
    /// It stays paused until the window gives it a pace.
    pub fn new(session: Session, profile: Profile, link: Link) -> Self {
        let now = Instant::now();
        Self {
            meter: Meter::new(now, [Duration::ZERO; 3]),
            session,
            profile,
            link,
            keys: KeyQueue::default(),
            pace: Pace::Paused,
            pacer: Pacer { due: now },
            held: None,
            played: Duration::ZERO,
            counted_to: now,
            saved_at_close: false,
        }
    }

    /// Runs the game to its end, and stores all that it leaves.
    pub fn play(mut self) -> Outcome {
        self.tell_status();
        let ended = loop {
            let turn = self.turn();
            self.tell_notices();
            if let Some(ended) = turn.transpose() {
                break ended;
            }
        };
        let report = ended.as_ref().err().and_then(|error| self.session.report(Some(error)).ok());
        let frame = self.session.engine.gs().last_frame();
        let history = History::new(&self.session.host.folders);
        let resumes = self.session.layers().settings().states.resume || self.saved_at_close;
        let resume_state = self.session.slots().path(Slot::Resume);

        let ending = ended.as_ref().ok().copied();
        let ended = self.session.finish(ended).map(|()| ending.unwrap_or(Ended::Closed));
        let resumable = resumes && matches!(ended, Ok(Ended::Closed)) && resume_state.exists();
        let key = self.profile.key().to_owned();
        let played = history.add(&key, self.played, resumable, frame.as_ref());
        let played = played.inspect_err(|error| tracing::warn!("{}", logging::describe(error)));
        Outcome { ended, report, played: played.ok().map(|played| (key, played)) }
    }

    /// Waits for the next thing to do, and does it.
    fn turn(&mut self) -> Result<Option<Ended>> {
        let is_paused = self.pace == Pace::Paused;
        let until_due = self.pacer.due.saturating_duration_since(Instant::now());
        let doorbell = self.session.doorbell();
        select_biased! {
            recv(self.link.commands) -> command => {
                return self.obey(command.unwrap_or(Command::Close { save: false }));
            }
            recv(doorbell) -> _ => {
                self.session.serve(is_paused);
                // A client that never stops asking must not stop the game.
                if is_paused || !until_due.is_zero() {
                    return Ok(None);
                }
            }
            default(if is_paused { PAUSED_NAP } else { until_due }) => {}
        }
        match self.pace {
            Pace::Paused => {
                self.session.serve(true);
                Ok(None)
            }
            Pace::Forward(percent) => self.run_frame(percent),
            Pace::Backward => {
                self.run_backward();
                Ok(None)
            }
        }
    }

    fn run_frame(&mut self, percent: u32) -> Result<Option<Ended>> {
        let period = self.session.engine.frame_period();
        self.link.pictures.set_period(pacer::scaled(period, percent));
        let ended = self.step()?;
        let now = Instant::now();
        let lasted = now - std::mem::replace(&mut self.counted_to, now);
        if self.held.is_some() {
            self.restart_clocks();
            return Ok(ended);
        }
        self.played += lasted;
        self.pacer.frame_done(now, pacer::scaled(period, percent));
        if let Some(reading) = self.meter.frame_done(now, period, self.session.busy(), percent) {
            self.link.tell(News::Reading(reading));
        }
        Ok(ended)
    }

    fn run_backward(&mut self) {
        self.attempt(Self::step_back);
        let period = self.session.engine.frame_period() * FRAMES_A_REWIND_STEP;
        self.pacer.frame_done(Instant::now(), period);
    }

    fn step(&mut self) -> Result<Option<Ended>> {
        for (name, pressed) in self.keys.take_for_frame() {
            self.session.engine.key(&name, pressed);
        }
        let ended = self.session.step()?;
        if self.held != self.session.held() {
            self.tell_status();
        }
        Ok(ended)
    }

    fn restart_clocks(&mut self) {
        let now = Instant::now();
        (self.pacer.due, self.counted_to) = (now, now);
        self.meter = Meter::new(now, self.session.busy());
    }

    fn obey(&mut self, command: Command) -> Result<Option<Ended>> {
        match command {
            Command::Key(name, pressed) => self.keys.push(name, pressed),
            Command::ReleaseKeys => self.keys.release_all(),
            Command::Pace(pace) => {
                self.pace = pace;
                self.restart_clocks();
                self.link.pictures.set_period(Duration::ZERO);
                if !matches!(pace, Pace::Forward(_)) {
                    self.attempt(|player| player.session.engine.flush());
                }
                // A tap may be over before the next turn.
                if pace == Pace::Backward {
                    self.run_backward();
                }
            }
            Command::Volume(percent) => self.session.volume.set(percent),
            Command::Advance => {
                let ended = self.step()?;
                self.attempt(|player| player.session.engine.flush());
                return Ok(ended);
            }
            Command::Close { save } => {
                // A game whose state cannot be saved stays open.
                if save {
                    self.attempt(|player| {
                        player.session.save_state(&player.session.slots().path(Slot::Resume))?;
                        player.saved_at_close = true;
                        Ok(())
                    });
                }
                return Ok((self.saved_at_close || !save).then_some(Ended::Closed));
            }
            request => {
                self.attempt(|player| player.grant(request));
                self.tell_status();
            }
        }
        Ok(None)
    }

    /// For what may fail with the game unharmed.
    fn attempt(&mut self, job: impl FnOnce(&mut Self) -> Result<()>) {
        if let Err(error) = job(self) {
            self.link.tell(News::Notice(Notice::failure(&error)));
        }
    }

    fn tell_status(&mut self) {
        self.held = self.session.held();
        self.link.tell(News::Status(Status {
            renderer: self.session.plugins[&Kind::Gs].info.name.clone(),
            held: self.held,
            can_undo_save: self.session.can_undo_save(),
            can_undo_load: self.session.can_undo_load(),
            patches: self.session.patch_groups(),
        }));
    }

    fn tell_notices(&mut self) {
        let warnings = self.session.host.take_warnings().into_iter().map(|text| (text, true));
        let notices = self.session.take_notices().into_iter();
        for (text, is_warning) in warnings.chain(notices.map(|each| (each.text, each.is_warning))) {
            let tone = if is_warning { Tone::Warning } else { Tone::Plain };
            self.link.tell(News::Notice(Notice::new(tone, text)));
        }
    }
}
