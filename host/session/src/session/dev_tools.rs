//! A developer's tools in the frame loop: gdb, PINE, watching for a new build, and the report of a crash.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use crossbeam_channel::{Receiver, Sender, bounded};
use debug::gdb::{self, Status};
use debug::{Symbols, pine};
use machine::Program;

use super::Session;
use crate::callbacks::SharedCallbacks;
use crate::ended::Ended;
use crate::error::describe_error;
use crate::game::{Content, Game};
use crate::options::Options;
use crate::watch::Watcher;

/// The longest that a step waits for requests while the game is held.
const MAX_HELD_WAIT: Duration = Duration::from_millis(50);

pub(super) struct DevTools {
    pub gdb: Option<gdb::Server>,
    pub pine: Option<pine::Server>,
    pub doorbell_sender: Sender<()>,
    doorbell: Receiver<()>,
    watcher: Option<Watcher>,
    /// The program has ended, and the run goes on only for its next build.
    awaits_build: bool,
    /// A crash that the debugger is looking at.
    shown_crash: Option<anyhow::Error>,
    /// The calls, code and registers of a program that has crashed.
    pub crash_report: Option<String>,
}

impl DevTools {
    pub fn new(game: &Game, options: &Options, callbacks: &mut SharedCallbacks) -> Result<Self> {
        let (doorbell_sender, doorbell) = bounded(1);
        let listen = |port| {
            let server = gdb::Server::listen(port, doorbell_sender.clone());
            let server = server.with_context(|| format!("cannot listen for gdb on port {port}"))?;
            callbacks.tell_developer(&format!("waiting for gdb on {}", server.address()));
            anyhow::Ok(server)
        };
        Ok(Self {
            gdb: options.gdb.map(listen).transpose()?,
            pine: None,
            doorbell_sender,
            doorbell,
            watcher: game.path.as_deref().filter(|_| options.watch).map(Watcher::new),
            awaits_build: false,
            shown_crash: None,
            crash_report: None,
        })
    }

    /// The program is alive again, by a load or a reset.
    pub fn forget_ending(&mut self) {
        (self.awaits_build, self.shown_crash, self.crash_report) = (false, None, None);
    }

    fn gdb_status(&self) -> Option<Status> {
        self.gdb.as_ref().map(gdb::Server::status)
    }
}

impl Session {
    /// Why [`Session::step`] runs no frame, if it does not.
    pub fn held(&self) -> Option<&'static str> {
        match self.dev_tools.gdb_status() {
            Some(Status::WaitingForClient) => Some("waiting for the debugger"),
            Some(Status::Stopped) => Some("stopped in the debugger"),
            _ => self.dev_tools.awaits_build.then_some("waiting for a new build"),
        }
    }

    /// Rings when there is something to [serve](Self::serve).
    pub fn doorbell(&self) -> Receiver<()> {
        self.dev_tools.doorbell.clone()
    }

    /// Answers gdb and PINE, and restarts for a new build. It waits for nothing and runs no frame.
    pub fn serve(&mut self, is_paused: bool) {
        self.dev_tools.doorbell.try_recv().ok();
        if let (Some(gdb), Ok(machine)) = (&mut self.dev_tools.gdb, self.engine.machine()) {
            gdb.serve(machine);
        }
        self.serve_pine(is_paused || self.held().is_some());
        if self.dev_tools.watcher.as_mut().is_some_and(Watcher::has_new_build)
            && let Err(error) = self.start_new_build()
        {
            self.notices.warn(describe_error(&error));
        }
    }

    /// Serves, and while the game is held, goes on doing so for a short while.
    pub(super) fn serve_dev_tools(&mut self) {
        self.serve(false);
        let deadline = Instant::now() + MAX_HELD_WAIT;
        while self.held().is_some()
            && Instant::now() < deadline
            && self.dev_tools.doorbell.recv_deadline(deadline).is_ok()
        {
            self.serve(false);
        }
    }

    fn start_new_build(&mut self) -> Result<()> {
        let path = self.game.path.clone().unwrap_or_default();
        let built = Game::open(&self.host, &path)?;
        anyhow::ensure!(
            matches!(built.content, Content::Program(..)),
            "{} is no longer a program",
            path.display()
        );
        (self.game.content, self.game.identity) = (built.content, built.identity);
        self.states.clear_history();
        self.power_cycle()?;
        self.callbacks
            .tell_developer(&format!("{} has changed; starting it again", path.display()));
        self.notices.inform("started the new build".to_owned());
        Ok(())
    }

    /// Ends the run if the debugger has killed it, or has let a program that crashed go on.
    pub(super) fn ending_by_debugger(&mut self) -> Result<Option<Ended>> {
        let status = self.dev_tools.gdb_status();
        match self.dev_tools.shown_crash.take_if(|_| status != Some(Status::Stopped)) {
            Some(error) => self.end_program(Err(error)),
            None => Ok((status == Some(Status::Killed)).then_some(Ended::Closed)),
        }
    }

    /// The machine cannot go on. A crash of the program is described, and shown to any debugger.
    pub(super) fn fail(&mut self, error: machine::Error) -> Result<Option<Ended>> {
        let crash = match (error, &self.states.source) {
            (machine::Error::Crash(crash), _) => crash,
            (
                error @ (machine::Error::Panic(_)
                | machine::Error::Graphics(threads::Error::Vu1(_))),
                Some(path),
            ) => {
                return Err(anyhow!("{error}; {} may be damaged", path.display()));
            }
            (error @ (machine::Error::Iop(_) | machine::Error::Start { .. }), _) => {
                return self.end_program(Err(error.into()));
            }
            (error, _) => return Err(error.into()),
        };
        let symbols = self.symbols();
        let machine = self.engine.machine()?;
        let report = debug::crash_report(machine, &symbols, crash.pc);
        self.callbacks.tell_developer(&report);
        self.dev_tools.crash_report = Some(report);
        let place = symbols.name_of(crash.pc).map(|name| format!(", in {name}"));
        let error = anyhow!("{crash}{}", place.unwrap_or_default());
        self.dev_tools.gdb.iter_mut().for_each(|gdb| gdb.report_crash(machine, crash.pc));
        if self.dev_tools.gdb_status() != Some(Status::Stopped) {
            return self.end_program(Err(error));
        }
        self.callbacks.tell_developer(&error.to_string());
        self.dev_tools.shown_crash = Some(error);
        Ok(None)
    }

    /// The symbols of the game's own ELF, unless it has started another.
    fn symbols(&mut self) -> Symbols {
        let Ok(machine) = self.engine.machine() else { return Symbols::default() };
        if machine.program_crc() != self.game.identity.as_ref().map(|identity| identity.crc) {
            return Symbols::default();
        }
        match &self.game.content {
            Content::Program(Program::Elf { image, .. }, _) => Symbols::of(image),
            _ => drive::disc::boot_file(machine.disc())
                .map(|file| Symbols::of(&file.image))
                .unwrap_or_default(),
        }
    }

    /// The program has ended, with a code or a fault. So does the run, unless it awaits a new build.
    pub(super) fn end_program(&mut self, ending: Result<i32>) -> Result<Option<Ended>> {
        self.dev_tools.gdb.iter_mut().for_each(|gdb| gdb.report_end(ending.as_ref().ok().copied()));
        if self.dev_tools.watcher.is_none() {
            return ending.map(|code| Some(Ended::Exit(code)));
        }
        match ending {
            Ok(code) => self
                .callbacks
                .tell_developer(&format!("the program has ended with the code {code}")),
            Err(error) => self.notices.warn(describe_error(&error)),
        }
        self.dev_tools.awaits_build = true;
        self.engine.flush().map(|()| None)
    }
}
