//! The game's loop: runs frames on time, and handles commands between them.

use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::select_biased;
use plugin_api::Kind;
use session::{Ended, Session, Slot, describe_error};

use super::keys::KeyQueue;
use super::meter::Meter;
use super::pacer::{self, Pacer};
use super::{Channels, Command, GameEvent, Outcome, Pace, Status};
use crate::library::History;
use crate::notices::{Notice, Severity};
use crate::profile::Profile;

/// A paused game polls this often for what does not ring the doorbell: a finished save, or a new build.
const PAUSED_POLL_INTERVAL: Duration = Duration::from_millis(100);
/// Snapshots are further apart than this, so rewinding is quicker than playing.
const FRAMES_PER_REWIND_STEP: u32 = 4;

pub(super) struct GameLoop {
    pub(super) session: Session,
    pub(super) profile: Profile,
    pub(super) channels: Channels,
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

impl GameLoop {
    /// It stays paused until the window gives it a pace.
    pub fn new(session: Session, profile: Profile, channels: Channels) -> Self {
        let now = Instant::now();
        Self {
            meter: Meter::new(now, [Duration::ZERO; 3]),
            session,
            profile,
            channels,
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
    pub fn run(mut self) -> Outcome {
        self.send_status();
        let ended = loop {
            let result = self.iterate();
            self.send_notices();
            if let Some(ended) = result.transpose() {
                break ended;
            }
        };
        let report = ended.as_ref().err().and_then(|error| self.session.report(Some(error)).ok());
        let frame = self.session.last_frame();
        let history = History::new(&self.session.host().folders);
        let resumes = self.session.layers().settings().states.resume || self.saved_at_close;
        let resume_state = self.session.slots().path(Slot::Resume);

        let ending = ended.as_ref().ok().copied();
        let ended = self.session.finish(ended).map(|()| ending.unwrap_or(Ended::Closed));
        let resumable = resumes && matches!(ended, Ok(Ended::Closed)) && resume_state.exists();
        let key = self.profile.key().to_owned();
        let played = history.add(&key, self.played, resumable, frame.as_ref());
        let played = played.inspect_err(|error| tracing::warn!("{}", describe_error(error)));
        Outcome { ended, report, played: played.ok().map(|played| (key, played)) }
    }

    /// Waits for the next thing to do, and does it.
    fn iterate(&mut self) -> Result<Option<Ended>> {
        let is_paused = self.pace == Pace::Paused;
        let until_due = self.pacer.due.saturating_duration_since(Instant::now());
        let doorbell = self.session.doorbell();
        select_biased! {
            recv(self.channels.commands) -> command => {
                return self.handle_command(command.unwrap_or(Command::Close { save: false }));
            }
            recv(doorbell) -> _ => {
                self.session.serve(is_paused);
                // A client that never stops asking must not stop the game.
                if is_paused || !until_due.is_zero() {
                    return Ok(None);
                }
            }
            default(if is_paused { PAUSED_POLL_INTERVAL } else { until_due }) => {}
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
        let period = self.session.frame_period();
        self.channels.pictures.set_period(pacer::scaled(period, percent));
        let ended = self.step()?;
        let now = Instant::now();
        let lasted = now - std::mem::replace(&mut self.counted_to, now);
        if self.held.is_some() {
            self.restart_clocks();
            return Ok(ended);
        }
        self.played += lasted;
        self.pacer.frame_done(now, pacer::scaled(period, percent));
        if let Some(measurement) = self.meter.frame_done(now, period, self.session.busy(), percent)
        {
            self.channels.send(GameEvent::Measurement(measurement));
        }
        Ok(ended)
    }

    fn run_backward(&mut self) {
        self.notify_on_error(Self::step_back);
        let period = self.session.frame_period() * FRAMES_PER_REWIND_STEP;
        self.pacer.frame_done(Instant::now(), period);
    }

    fn step(&mut self) -> Result<Option<Ended>> {
        for (name, pressed) in self.keys.take_for_frame() {
            self.session.key(&name, pressed);
        }
        let ended = self.session.step()?;
        if self.held != self.session.held() {
            self.send_status();
        }
        Ok(ended)
    }

    fn restart_clocks(&mut self) {
        let now = Instant::now();
        (self.pacer.due, self.counted_to) = (now, now);
        self.meter = Meter::new(now, self.session.busy());
    }

    fn handle_command(&mut self, command: Command) -> Result<Option<Ended>> {
        match command {
            Command::Key(name, pressed) => self.keys.push(name, pressed),
            Command::ReleaseKeys => self.keys.release_all(),
            Command::Pace(pace) => {
                self.pace = pace;
                self.restart_clocks();
                self.channels.pictures.set_period(Duration::ZERO);
                if !matches!(pace, Pace::Forward(_)) {
                    self.notify_on_error(|this| this.session.flush());
                }
                // A tap may be over before the next iteration.
                if pace == Pace::Backward {
                    self.run_backward();
                }
            }
            Command::Volume(percent) => self.session.set_volume(percent),
            Command::Advance => {
                let ended = self.step()?;
                self.notify_on_error(|this| this.session.flush());
                return Ok(ended);
            }
            Command::Close { save } => {
                // A game whose state cannot be saved stays open.
                if save {
                    self.notify_on_error(|this| {
                        this.session.save_state(&this.session.slots().path(Slot::Resume))?;
                        this.saved_at_close = true;
                        Ok(())
                    });
                }
                return Ok((self.saved_at_close || !save).then_some(Ended::Closed));
            }
            request => {
                self.notify_on_error(|this| this.handle_request(request));
                self.send_status();
            }
        }
        Ok(None)
    }

    /// For what may fail with the game unharmed.
    fn notify_on_error(&mut self, job: impl FnOnce(&mut Self) -> Result<()>) {
        if let Err(error) = job(self) {
            self.channels.send(GameEvent::Notice(Notice::failure(&error)));
        }
    }

    fn send_status(&mut self) {
        self.held = self.session.held();
        self.channels.send(GameEvent::Status(Status {
            renderer: self.session.plugin(Kind::Gs).info.name.clone(),
            held: self.held,
            can_undo_save: self.session.can_undo_save(),
            can_undo_load: self.session.can_undo_load(),
            patches: self.session.patch_groups(),
        }));
    }

    fn send_notices(&mut self) {
        let warnings = self.session.host().take_warnings().into_iter().map(|text| (text, true));
        let notices = self.session.take_notices().into_iter();
        for (text, is_warning) in warnings.chain(notices.map(|each| (each.text, each.is_warning))) {
            let severity = if is_warning { Severity::Warning } else { Severity::Plain };
            self.channels.send(GameEvent::Notice(Notice::new(severity, text)));
        }
    }
}
