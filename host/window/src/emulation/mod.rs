//! The thread that runs a game for the window. The window only sends it commands, and never waits
//! for it while it is open.

mod game_loop;
mod keys;
mod messages;
mod meter;
mod pacer;
mod requests;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result, anyhow};
use crossbeam_channel::{Receiver, Sender};
use session::{Callbacks, Content, Game, Host, Options, Plan, Session, Slot, Slots};

pub use messages::{Command, GameEvent, GameInfo, Outcome, Pace, Status};
pub use meter::{Bottleneck, Measurement, UNITS};

use crate::profile::Profile;
use crate::sender::EventSender;
use crate::source::Source;
use crate::video::Queue;
use game_loop::GameLoop;

/// What a main thread gets, as in a headless run.
const STACK_BYTES: usize = 8 << 20;

/// Where a game starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Boot {
    /// As the setting `states.resume` says.
    Usual,
    Afresh,
    Resume,
}

/// A game to run.
pub enum Launch {
    /// The command line's, which is already checked.
    Planned(Box<Plan>),
    /// One to open on the game's own thread, since a compressed image can take a while.
    Chosen { options: Box<Options>, boot: Boot },
}

/// The window's end of the thread. Dropping it ends the game.
pub struct Emulation {
    commands: Sender<Command>,
    thread: JoinHandle<()>,
    pub pictures: Queue,
}

impl Emulation {
    /// Its last event is [`GameEvent::Finished`], whatever happens.
    pub fn start(
        host: Host,
        source: Source,
        launch: Launch,
        callbacks: Callbacks,
        events: EventSender<GameEvent>,
    ) -> Result<Self> {
        let (commands, receiver) = crossbeam_channel::unbounded();
        let pictures = Queue::default();
        let channels =
            Channels { commands: receiver, pictures: pictures.clone(), events: events.clone() };
        let run = move || {
            let played =
                catch_unwind(AssertUnwindSafe(|| play(host, source, launch, callbacks, channels)));
            let outcome = played.unwrap_or_else(|_| Err(anyhow!("the emulation thread panicked")));
            events.send(GameEvent::Finished(outcome.unwrap_or_else(Outcome::from)));
        };
        let builder = thread::Builder::new().name("EE".to_owned()).stack_size(STACK_BYTES);
        let thread = builder.spawn(run).context("cannot start a thread")?;
        Ok(Self { commands, thread, pictures })
    }

    /// Ends the game, and waits for it to store what it leaves.
    pub fn wait(self) {
        drop(self.commands);
        self.thread.join().ok();
    }

    /// A game that has ended ignores it.
    pub fn send(&self, command: Command) {
        self.commands.send(command).ok();
    }
}

/// The thread's end.
struct Channels {
    commands: Receiver<Command>,
    pictures: Queue,
    events: EventSender<GameEvent>,
}

impl Channels {
    fn send(&self, event: GameEvent) {
        self.events.send(event);
    }
}

fn play(
    host: Host,
    source: Source,
    launch: Launch,
    callbacks: Callbacks,
    channels: Channels,
) -> Result<Outcome> {
    let plan = match launch {
        Launch::Planned(plan) => *plan,
        Launch::Chosen { mut options, boot } => {
            let game = match &source {
                Source::Demo => Game::demo(&host)?,
                Source::File(path) => Game::open(&host, path)?,
            };
            options.no_resume |= boot != Boot::Usual;
            if boot == Boot::Resume {
                options.load_state = Some(Slots::of(&host.folders, &game).path(Slot::Resume));
            }
            Plan::new(host, game, *options)?
        }
    };
    let profile = Profile::of(&source, plan.game());
    let is_console = !matches!(plan.game().content, Content::Dump(_));
    channels.send(GameEvent::Identified(GameInfo { profile: profile.clone(), is_console }));
    let events = channels.events.clone();
    let frame = channels.pictures.sink(move || events.send(GameEvent::Picture));
    let session = Session::start(plan, Callbacks { frame, ..callbacks })?;
    Ok(GameLoop::new(session, profile, channels).run())
}
