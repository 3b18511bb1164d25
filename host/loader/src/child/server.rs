//! The child's end: runs plugins as the host asks.

use std::io::{self, Read, Write};
use std::sync::Arc;
use std::thread;

use parking_lot::Mutex;
use plugin_api::cdvd::RAW_SECTOR_BYTES;
use plugin_api::{Context, Error, Export, Log, Result};
use serde_bytes::ByteBuf;

use super::protocol::{self, Call, PathBytes, Reply, Request, Target};
use crate::Health;
use crate::check::{self, Outcome};
use crate::native::{self, Descriptor, Plugin};

type Streams = (Box<dyn Read + Send>, Box<dyn Write + Send>);

/// Serves the parent process until it goes away. `linked` are the parent's own linked-in plugins.
pub fn serve(linked: &[Export]) -> io::Result<()> {
    let (mut input, output) = private_streams()?;
    let output = Arc::new(Mutex::new(output));
    let (sender, requests) = crossbeam_channel::bounded::<Request>(1);
    thread::Builder::new().name("requests".to_owned()).spawn(move || {
        while protocol::receive(&mut input).is_some_and(|request| sender.send(request).is_ok()) {}
        // The main thread may be stuck in a plugin, and must not outlive the host.
        std::process::exit(0);
    })?;

    let log_output = Arc::clone(&output);
    let log = Log::new(move |level, message| {
        // With the host gone, nobody is left to tell.
        protocol::send(&mut *log_output.lock(), &Reply::Log(level, message.to_owned())).ok();
    });
    let mut server = Server { linked, log, plugin: None, health: Health::default() };
    for request in requests {
        let reply = server.answer(request).unwrap_or_else(|error| Reply::Failed(error.to_string()));
        let reply =
            server.health.check().map_or_else(|error| Reply::GaveUp(error.to_string()), |()| reply);
        protocol::send(&mut *output.lock(), &reply)?;
    }
    Ok(())
}

/// Takes over the pipes, so that what a plugin prints goes to standard error instead.
#[cfg(unix)]
fn private_streams() -> io::Result<Streams> {
    use std::fs::File;
    use std::os::fd::{AsFd, AsRawFd};

    let input = File::from(io::stdin().as_fd().try_clone_to_owned()?);
    let output = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    let nothing = File::open("/dev/null")?;
    let redirections =
        [(nothing.as_raw_fd(), libc::STDIN_FILENO), (libc::STDERR_FILENO, libc::STDOUT_FILENO)];
    for (source, stream) in redirections {
        // SAFETY: both descriptors are open, and nothing has used the standard streams yet.
        if unsafe { libc::dup2(source, stream) } < 0 {
            return Err(io::Error::last_os_error());
        }
    }
    Ok((Box::new(input), Box::new(output)))
}

#[cfg(not(unix))]
fn private_streams() -> io::Result<Streams> {
    Ok((Box::new(io::stdin()), Box::new(io::stdout())))
}

struct Server<'a> {
    linked: &'a [Export],
    log: Log,
    plugin: Option<Plugin>,
    health: Health,
}

impl Server<'_> {
    fn answer(&mut self, request: Request) -> Result<Reply> {
        Ok(match request {
            Request::Probe(path) => {
                let plugins =
                    native::open(&path.to_path()).unwrap_or_else(|cause| vec![Err(cause)]);
                Reply::Probed(plugins.into_iter().map(|each| each.map(|each| each.info)).collect())
            }
            Request::Check { target, check, disc, scratch } => {
                let (descriptor, context) = self.find(&target)?;
                let disc = disc.as_ref().map(PathBytes::to_path);
                let outcome: Outcome =
                    check::perform(check, &descriptor, context, disc, scratch.to_path());
                Reply::Checked(outcome)
            }
            Request::Create(target) => {
                let (descriptor, context) = self.find(&target)?;
                self.plugin = Some(descriptor.create(&context, &self.health)?);
                Reply::Done
            }
            Request::Call(call) => self.call(call)?,
            Request::Destroy => {
                self.plugin = None;
                Reply::Done
            }
        })
    }

    fn find(&self, target: &Target) -> Result<(Descriptor, Context)> {
        let library = target.library.as_ref().map(PathBytes::to_path);
        let descriptor = native::find(library.as_deref(), self.linked, target.kind, &target.name);
        Ok((descriptor.map_err(Error::new)?, target.context().with_log(self.log.clone())))
    }

    fn call(&mut self, call: Call) -> Result<Reply> {
        Ok(match (&mut self.plugin, call) {
            (Some(Plugin::Audio(audio)), Call::Play(samples)) => {
                audio.play(&samples)?;
                Reply::Queued(audio.queued())
            }
            (Some(Plugin::Audio(audio)), Call::Flush) => {
                audio.flush()?;
                Reply::Queued(audio.queued())
            }
            (Some(Plugin::Pad(pad)), Call::Poll { port, frame }) => {
                Reply::Pad(pad.poll(port, frame)?)
            }
            (Some(Plugin::Pad(pad)), Call::Key { name, pressed }) => {
                pad.key(&name, pressed);
                Reply::Done
            }
            (Some(Plugin::Pad(pad)), Call::Rumble { port, small, large }) => {
                pad.rumble(port, small, large);
                Reply::Done
            }
            (Some(Plugin::Cdvd(cdvd)), Call::Open(path)) => {
                Reply::Disc(cdvd.open(&path.to_path())?)
            }
            (Some(Plugin::Cdvd(cdvd)), Call::Read { first, bytes }) => {
                let mut data = vec![0; bytes];
                cdvd.read(first, &mut data)?;
                Reply::Data(ByteBuf::from(data))
            }
            (Some(Plugin::Cdvd(cdvd)), Call::ReadRaw(sector)) => {
                let mut data = [0; RAW_SECTOR_BYTES];
                if cdvd.read_raw(sector, &mut data)? {
                    Reply::Data(ByteBuf::from(data))
                } else {
                    Reply::Done
                }
            }
            _ => return Err(Error::new("no plugin of that kind is running")),
        })
    }
}
