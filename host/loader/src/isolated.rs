//! An input, audio or disc plugin in a child process, restarted when it crashes or hangs.

use std::path::Path;
use std::time::{Duration, Instant};

use plugin_api::audio::{Audio, StereoSample};
use plugin_api::cdvd::{Cdvd, Disc, RAW_SECTOR_BYTES, SECTOR_BYTES};
use plugin_api::pad::{Pad, PadState};
use plugin_api::{Context, Error, Kind, Log, Result};

use crate::child::{Call, Child, ChildCommand, PathBytes, Reply, Request, Target};
use crate::native::Plugin;
use crate::{Entry, Info};

/// How long a game may stand still for input or sound.
const CALL_TIMEOUT: Duration = Duration::from_secs(2);
/// Opening a device or spinning up a disk takes longer.
const SLOW_TIMEOUT: Duration = Duration::from_secs(15);
/// Opening an image may index all of it.
const OPEN_TIMEOUT: Duration = Duration::from_secs(300);
/// Restarts in a row before the plugin is dropped.
const RESTARTS: u32 = 2;
/// A child that lasts this long has its earlier failures forgiven.
const PROBATION: Duration = Duration::from_secs(60);
const SECTORS_A_MESSAGE: usize = 512;

struct Isolated {
    info: Info,
    command: Option<ChildCommand>,
    target: Target,
    log: Log,
    /// `None` once the plugin is dropped.
    child: Option<Child>,
    probation: Duration,
    /// When the running child has its earlier failures forgiven.
    forgiven_at: Instant,
    restarts: u32,
    queued: u32,
    disc: Option<(PathBytes, Disc)>,
}

/// Starts the plugin in a child. Failing to start is an error, not a reason to restart.
pub(crate) fn create(
    entry: &Entry,
    context: &Context,
    command: Option<&ChildCommand>,
) -> Result<Plugin> {
    let mut isolated = Box::new(Isolated::new(entry, context, command));
    isolated.start()?;
    match entry.info.kind {
        Kind::Audio => Ok(Plugin::Audio(isolated)),
        Kind::Pad => Ok(Plugin::Pad(isolated)),
        Kind::Cdvd => Ok(Plugin::Cdvd(isolated)),
        Kind::Gs | Kind::Spu2 => Err(entry.info.error("this kind cannot be isolated")),
    }
}

impl Isolated {
    fn new(entry: &Entry, context: &Context, command: Option<&ChildCommand>) -> Self {
        Self {
            info: entry.info.clone(),
            command: command.cloned(),
            target: Target::new(entry, context),
            log: context.log(),
            child: None,
            probation: PROBATION,
            forgiven_at: Instant::now(),
            restarts: 0,
            queued: 0,
            disc: None,
        }
    }

    fn start(&mut self) -> Result<()> {
        let mut child = Child::spawn(self.command.as_ref(), self.log.clone())
            .map_err(|lost| self.info.error(lost))?;
        let reopen = self.disc.as_ref().map(|(path, _)| Request::Call(Call::Open(path.clone())));
        for request in [Request::Create(self.target.clone())].into_iter().chain(reopen) {
            if let Reply::Failed(cause) = self.ask(&mut child, &request)? {
                return Err(Error::new(cause));
            }
        }
        (self.child, self.forgiven_at) = (Some(child), Instant::now() + self.probation);
        Ok(())
    }

    /// An error means that this child is of no more use.
    fn ask(&self, child: &mut Child, request: &Request) -> Result<Reply> {
        let timeout = match request {
            Request::Call(Call::Open(_)) => OPEN_TIMEOUT,
            Request::Call(_) | Request::Destroy if self.info.kind != Kind::Cdvd => CALL_TIMEOUT,
            _ => SLOW_TIMEOUT,
        };
        match child.ask(request, timeout).map_err(|lost| self.info.error(lost))? {
            Reply::GaveUp(cause) => Err(Error::new(cause)),
            reply => Ok(reply),
        }
    }

    /// Makes a call, again in a new child if need be. `None` once the plugin is dropped.
    fn call(&mut self, call: Call) -> Result<Option<Reply>> {
        // Only between calls: the time that a child spends hung in one is not good running.
        if self.restarts > 0 && Instant::now() >= self.forgiven_at {
            self.restarts = 0;
        }
        let request = Request::Call(call);
        while let Some(mut child) = self.child.take() {
            match self.ask(&mut child, &request) {
                Ok(reply) => {
                    self.child = Some(child);
                    return if let Reply::Failed(cause) = reply {
                        Err(Error::new(cause))
                    } else {
                        Ok(Some(reply))
                    };
                }
                Err(cause) => {
                    drop(child);
                    self.recover(cause);
                }
            }
        }
        Ok(None)
    }

    fn recover(&mut self, mut cause: Error) {
        while self.restarts < RESTARTS {
            self.restarts += 1;
            self.log.warn(format!("{cause}; restarting it"));
            match self.start() {
                Ok(()) => return,
                Err(error) => cause = error,
            }
        }
        self.log.warn(format!("{cause}; going on without it"));
        (self.disc, self.queued) = (None, 0);
    }

    /// Makes a call that has no result to fail with.
    fn notify(&mut self, call: Call) {
        if let Err(error) = self.call(call) {
            self.log.debug(error);
        }
    }

    fn call_audio(&mut self, call: Call) -> Result<()> {
        if let Some(Reply::Queued(queued)) = self.call(call)? {
            self.queued = queued;
        }
        Ok(())
    }

    /// Whether the answer filled `out`.
    fn call_into(&mut self, call: Call, out: &mut [u8]) -> Result<bool> {
        match self.call(call)? {
            Some(Reply::Data(data)) if data.len() == out.len() => out.copy_from_slice(&data),
            _ => return Ok(false),
        }
        Ok(true)
    }
}

impl Drop for Isolated {
    fn drop(&mut self) {
        if let Some(mut child) = self.child.take()
            && let Err(error) = self.ask(&mut child, &Request::Destroy)
        {
            self.log.warn(error);
        }
    }
}

impl Audio for Isolated {
    fn play(&mut self, samples: &[StereoSample]) -> Result<()> {
        self.call_audio(Call::Play(samples.to_vec()))
    }

    fn queued(&self) -> u32 {
        self.queued
    }

    fn flush(&mut self) -> Result<()> {
        self.call_audio(Call::Flush)
    }
}

impl Pad for Isolated {
    fn poll(&mut self, port: u32, frame: u64) -> Result<PadState> {
        Ok(match self.call(Call::Poll { port, frame })? {
            Some(Reply::Pad(state)) => state,
            _ => PadState::at_rest(port),
        })
    }

    fn key(&mut self, name: &str, pressed: bool) {
        self.notify(Call::Key { name: name.to_owned(), pressed });
    }

    fn rumble(&mut self, port: u32, small: u8, large: u8) {
        self.notify(Call::Rumble { port, small, large });
    }
}

/// When the plugin is dropped the drive is empty, and a read in progress gives zeros.
impl Cdvd for Isolated {
    fn open(&mut self, path: &Path) -> Result<Disc> {
        self.disc = None;
        let Some(Reply::Disc(disc)) = self.call(Call::Open(path.into()))? else {
            return Err(self.info.error("it did not survive opening the disc"));
        };
        self.disc = Some((path.into(), disc.clone()));
        Ok(disc)
    }

    fn disc(&self) -> Option<Disc> {
        self.disc.as_ref().map(|(_, disc)| disc.clone())
    }

    fn read(&mut self, mut first: u32, out: &mut [u8]) -> Result<()> {
        for part in out.chunks_mut(SECTORS_A_MESSAGE * SECTOR_BYTES) {
            if !self.call_into(Call::Read { first, bytes: part.len() }, part)? {
                part.fill(0);
            }
            first = first.saturating_add(SECTORS_A_MESSAGE as u32);
        }
        Ok(())
    }

    fn read_raw(&mut self, sector: u32, out: &mut [u8; RAW_SECTOR_BYTES]) -> Result<bool> {
        self.call_into(Call::ReadRaw(sector), out)
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::child::send;

    #[test]
    fn a_call_that_fails_only_after_the_probation_is_not_repeated_for_ever() {
        let mut created = tempfile::NamedTempFile::new().unwrap();
        send(&mut created, &Reply::Done).unwrap();
        // It answers the first request, and then dies.
        let arguments =
            vec!["-c".into(), "head -c 1 >/dev/null; cat \"$0\"".into(), created.path().into()];
        let command = ChildCommand { program: "sh".into(), arguments };
        let info = Info {
            kind: Kind::Cdvd,
            name: "doomed".into(),
            version: String::new(),
            description: String::new(),
            settings: Vec::new(),
        };
        let mut drive =
            Isolated::new(&Entry { info, path: None }, &Context::default(), Some(&command));
        drive.probation = Duration::ZERO;
        drive.start().unwrap();
        let error = drive.open(Path::new("disc.iso")).unwrap_err();
        assert!(error.to_string().ends_with("it did not survive opening the disc"), "{error}");
        assert_eq!(drive.restarts, RESTARTS);
    }
}
