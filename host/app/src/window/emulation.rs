//! The thread that runs the game for the window, at the console's speed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use config::Deinterlace;
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use parking_lot::Mutex;
use plugin_api::Kind;
use threads::Frame;
use winit::event_loop::EventLoopProxy;

use super::Event;
use super::deinterlace::Picture;
use super::keys::KeyQueue;
use super::pacer::{Pacer, Rate};
use crate::session::{Ended, Plan, Session};
use crate::{logging, screenshot};

/// A signal handler can only set a flag, so a paused game looks at it this often.
const PAUSED_NAP: Duration = Duration::from_millis(250);
const NOTICE_TIME: Duration = Duration::from_secs(5);
/// What a main thread gets, as in a headless run.
const STACK_BYTES: usize = 8 << 20;

/// What the window asks of the game.
pub(super) enum Command {
    Key(String, bool),
    ReleaseKeys,
    TogglePause,
    FastForward(bool),
    Screenshot,
    NextRenderer,
    /// Show this in the title for a while.
    Announce(String),
}

/// The newest picture. The window skips any that it is too slow for.
#[derive(Default)]
struct Mailbox {
    picture: Picture,
    is_new: bool,
}

/// The window's end of the thread.
pub(super) struct Emulation {
    thread: JoinHandle<Result<()>>,
    commands: Sender<Command>,
    mailbox: Arc<Mutex<Mailbox>>,
    stop: Arc<AtomicBool>,
}

/// Tells the window when the thread ends, however it does.
struct WindowLink(EventLoopProxy<Event>);

impl Drop for WindowLink {
    fn drop(&mut self) {
        self.0.send_event(Event::Finished).ok();
    }
}

impl Emulation {
    pub fn start(plan: Plan, proxy: EventLoopProxy<Event>) -> Result<Self> {
        let mailbox = Arc::new(Mutex::new(Mailbox::default()));
        mailbox.lock().picture.method = plan.game.layers.settings().video.deinterlace;
        let (sink_mailbox, sink_proxy) = (Arc::clone(&mailbox), proxy.clone());
        let sink = Box::new(move |frame: &Frame| {
            let mut mailbox = sink_mailbox.lock();
            mailbox.picture.update(frame);
            if !std::mem::replace(&mut mailbox.is_new, true) {
                sink_proxy.send_event(Event::Picture).ok();
            }
        });

        let (commands, receiver) = crossbeam_channel::unbounded();
        let stop = Arc::clone(&plan.stop);
        let thread =
            thread::Builder::new().name("EE".to_owned()).stack_size(STACK_BYTES).spawn(move || {
                let (window, name) = (WindowLink(proxy), plan.game.name.clone());
                let mut session = Session::start(plan, sink)?;
                let ended = Player::new(&mut session, name, receiver, &window).play();
                session.finish(ended)
            });
        Ok(Self { thread: thread.context("cannot start a thread")?, commands, mailbox, stop })
    }

    /// A game that has ended ignores it.
    pub fn send(&self, command: Command) {
        self.commands.send(command).ok();
    }

    pub fn set_deinterlacer(&self, method: Deinterlace) {
        self.mailbox.lock().picture.method = method;
    }

    pub fn with_new_picture(&self, take: impl FnOnce(&Picture)) {
        let mut mailbox = self.mailbox.lock();
        if std::mem::take(&mut mailbox.is_new) {
            take(&mailbox.picture);
        }
    }

    /// Ends the game, and waits for it to write its files.
    pub fn finish(self) -> Result<()> {
        self.stop.store(true, Ordering::Relaxed);
        drop(self.commands);
        self.thread.join().unwrap_or_else(|_| Err(anyhow!("the emulation thread panicked")))
    }
}

struct Player<'a> {
    session: &'a mut Session,
    name: String,
    commands: Receiver<Command>,
    window: &'a WindowLink,
    keys: KeyQueue,
    pacer: Pacer,
    rate: Option<Rate>,
    paused: bool,
    fast_forward: bool,
    notice: Option<(String, Instant)>,
}

impl<'a> Player<'a> {
    fn new(
        session: &'a mut Session,
        name: String,
        commands: Receiver<Command>,
        window: &'a WindowLink,
    ) -> Self {
        let (keys, pacer) = (KeyQueue::default(), Pacer::new(Instant::now()));
        Self {
            session,
            name,
            commands,
            window,
            keys,
            pacer,
            rate: None,
            paused: false,
            fast_forward: false,
            notice: None,
        }
    }

    fn play(&mut self) -> Result<Ended> {
        loop {
            let wake = if self.paused { Instant::now() + PAUSED_NAP } else { self.pacer.due };
            match self.commands.recv_deadline(wake) {
                Ok(command) => self.obey(command),
                Err(RecvTimeoutError::Disconnected) => return Ok(Ended::Closed),
                Err(RecvTimeoutError::Timeout)
                    if self.paused && !self.session.is_told_to_stop() => {}
                Err(RecvTimeoutError::Timeout) => {
                    if let Some(ended) = self.run_frame()? {
                        return Ok(ended);
                    }
                }
            }
        }
    }

    fn run_frame(&mut self) -> Result<Option<Ended>> {
        for (name, pressed) in self.keys.take_for_frame() {
            self.session.engine.key(&name, pressed);
        }
        let ended = self.session.step()?;
        let period = self.session.engine.frame_period();
        if let Some(rate) = self.pacer.frame_done(Instant::now(), period, self.fast_forward) {
            self.rate = Some(rate);
            self.show_status();
        }
        Ok(ended)
    }

    fn obey(&mut self, command: Command) {
        let outcome = match command {
            Command::Key(name, pressed) => return self.keys.push(name, pressed),
            Command::FastForward(on) => return self.fast_forward = on,
            Command::ReleaseKeys => {
                self.fast_forward = false;
                return self.keys.release_all();
            }
            Command::TogglePause => self.toggle_pause(),
            Command::Screenshot => self.screenshot().map(Some),
            Command::NextRenderer => self.next_renderer().map(Some),
            Command::Announce(text) => Ok(Some(text)),
        };
        match outcome {
            Ok(text) => self.notice = text.map(|text| (text, Instant::now())),
            Err(error) => self.session.host.log().warn(logging::describe(&error)),
        }
        self.show_status();
    }

    fn toggle_pause(&mut self) -> Result<Option<String>> {
        self.paused = !self.paused;
        self.pacer = Pacer::new(Instant::now());
        if self.paused {
            self.session.engine.flush()?;
        }
        Ok(None)
    }

    fn screenshot(&mut self) -> Result<String> {
        let frame = self.session.engine.gs().last_frame().context("there is no picture yet")?;
        let folder = self.session.host.folders.screenshots();
        let mut paths =
            (1..u32::MAX).map(|number| folder.join(format!("{}-{number:03}.png", self.name)));
        let path = paths.find(|path| !path.exists()).context("the screenshot folder is full")?;
        screenshot::write(&path, &frame)?;
        Ok(format!("saved {}", path.display()))
    }

    /// Goes round the installed renderers. `null` is left out, since it would lose what is drawn.
    fn next_renderer(&mut self) -> Result<String> {
        let current = &self.session.plugins[&Kind::Gs].info.name;
        let mut others = self.session.host.loader.entries().to_vec();
        others.retain(|entry| {
            entry.info.kind == Kind::Gs && !["null", current].contains(&&*entry.info.name)
        });
        let next = others.iter().find(|entry| entry.info.name > *current).or(others.first());
        self.session.swap_gs(next.context("no other renderer is installed")?)?;
        Ok(format!("renderer: {}", self.session.plugins[&Kind::Gs].info.name))
    }

    fn show_status(&mut self) {
        if let Some(warning) = self.session.host.notice.lock().take() {
            self.notice = Some((warning, Instant::now()));
        }
        self.notice.take_if(|(_, since)| since.elapsed() > NOTICE_TIME);
        let mut parts = vec![self.session.plugins[&Kind::Gs].info.name.clone()];
        if self.paused {
            parts.push("paused".to_owned());
        } else if let Some(Rate { frames_a_second, speed }) = self.rate {
            parts.push(format!("{frames_a_second:.0} fps, {:.0}%", speed * 100.0));
        }
        parts.extend(self.notice.iter().map(|(text, _)| text.clone()));
        self.window.0.send_event(Event::Status(parts.join(" | "))).ok();
    }
}
