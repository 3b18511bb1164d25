//! A developer's tools in the frame loop: gdb, PINE, `--watch` and the report of a crash.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use crossbeam_channel::{Receiver, Sender, bounded};
use debug::gdb::{self, Status};
use debug::{Symbols, pine};
use machine::Program;

use super::watch::Watcher;
use super::{Ended, Session};
use crate::cli::RunOptions;
use crate::game::{Content, Game};
use crate::logging;

/// The longest that a step waits for requests while the game is held.
const HELD_NAP: Duration = Duration::from_millis(50);

pub(super) struct Tools {
    pub gdb: Option<gdb::Server>,
    pub pine: Option<pine::Server>,
    pub bell: Sender<()>,
    doorbell: Receiver<()>,
    watcher: Option<Watcher>,
    /// The program has ended, and the run goes on only for its next build.
    awaits_build: bool,
    /// A crash that the debugger is looking at.
    shown_crash: Option<anyhow::Error>,
    /// The calls, code and registers of a program that has crashed.
    pub crash_report: Option<String>,
}

impl Tools {
    pub fn new(game: &Game, options: &RunOptions) -> Result<Self> {
        let (bell, doorbell) = bounded(1);
        let listen = |port| {
            let server = gdb::Server::listen(port, bell.clone());
            let server = server.with_context(|| format!("cannot listen for gdb on port {port}"))?;
            tell_developer(&format!("waiting for gdb on {}", server.address()));
            anyhow::Ok(server)
        };
        Ok(Self {
            gdb: options.gdb.map(listen).transpose()?,
            pine: None,
            bell,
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

/// What the developer has asked for is neither a warning nor a detail for `-v`.
fn tell_developer(text: &str) {
    io::stdout().flush().ok();
    writeln!(io::stderr(), "{}", logging::harmless(text)).ok();
}

impl Session {
    /// Why [`Session::step`] runs no frame, if it does not.
    pub fn held(&self) -> Option<&'static str> {
        match self.tools.gdb_status() {
            Some(Status::WaitingForClient) => Some("waiting for the debugger"),
            Some(Status::Stopped) => Some("stopped in the debugger"),
            _ => self.tools.awaits_build.then_some("waiting for a new build"),
        }
    }

    /// Rings when there is something to [serve](Self::serve).
    pub fn doorbell(&self) -> Receiver<()> {
        self.tools.doorbell.clone()
    }

    /// Answers gdb and PINE, and restarts for a new build. It waits for nothing and runs no frame.
    pub fn serve(&mut self, is_paused: bool) {
        self.tools.doorbell.try_recv().ok();
        if let (Some(gdb), Ok(machine)) = (&mut self.tools.gdb, self.engine.machine()) {
            gdb.serve(machine);
        }
        self.serve_pine(is_paused || self.held().is_some());
        if self.tools.watcher.as_mut().is_some_and(Watcher::has_new_build)
            && let Err(error) = self.start_new_build()
        {
            self.notices.warn(logging::describe(&error));
        }
    }

    /// Serves, and while the game is held, goes on doing so for a short while.
    pub(super) fn serve_tools(&mut self) {
        self.serve(false);
        let deadline = Instant::now() + HELD_NAP;
        while self.held().is_some()
            && Instant::now() < deadline
            && self.tools.doorbell.recv_deadline(deadline).is_ok()
        {
            self.serve(false);
        }
    }

    fn start_new_build(&mut self) -> Result<()> {
        let path = self.game.path.clone().unwrap_or_default();
        let built = Game::open(&self.host, &path, &self.options.overrides)?;
        anyhow::ensure!(
            matches!(built.content, Content::Program(..)),
            "{} is no longer a program",
            path.display()
        );
        (self.game.content, self.game.identity) = (built.content, built.identity);
        self.states.forget_past();
        self.power_cycle()?;
        tell_developer(&format!("{} has changed; starting it again", path.display()));
        self.notices.inform("started the new build".to_owned());
        Ok(())
    }

    /// Ends the run if the debugger has killed it, or has let a program that crashed go on.
    pub(super) fn ending_by_debugger(&mut self) -> Result<Option<Ended>> {
        let status = self.tools.gdb_status();
        match self.tools.shown_crash.take_if(|_| status != Some(Status::Stopped)) {
            Some(error) => self.conclude(Err(error)),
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
                return self.conclude(Err(error.into()));
            }
            (error, _) => return Err(error.into()),
        };
        let symbols = self.symbols();
        let machine = self.engine.machine()?;
        let report = debug::crash_report(machine, &symbols, crash.pc);
        tell_developer(&report);
        self.tools.crash_report = Some(report);
        let place = symbols.name_of(crash.pc).map(|name| format!(", in {name}"));
        let error = anyhow!("{crash}{}", place.unwrap_or_default());
        self.tools.gdb.iter_mut().for_each(|gdb| gdb.report_crash(machine, crash.pc));
        if self.tools.gdb_status() != Some(Status::Stopped) {
            return self.conclude(Err(error));
        }
        tell_developer(&error.to_string());
        self.tools.shown_crash = Some(error);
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
    pub(super) fn conclude(&mut self, ending: Result<i32>) -> Result<Option<Ended>> {
        self.tools.gdb.iter_mut().for_each(|gdb| gdb.report_end(ending.as_ref().ok().copied()));
        if self.tools.watcher.is_none() {
            return ending.map(|code| Some(Ended::Exit(code)));
        }
        match ending {
            Ok(code) => tell_developer(&format!("the program has ended with the code {code}")),
            Err(error) => self.notices.warn(logging::describe(&error)),
        }
        self.tools.awaits_build = true;
        self.engine.flush().map(|()| None)
    }
}
