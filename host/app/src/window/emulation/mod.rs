//! The thread that runs a game for the window. The window only sends it commands, and never waits
//! for it while it is open.

mod keys;
mod messages;
mod meter;
mod pacer;
mod player;
mod requests;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result, anyhow};
use crossbeam_channel::{Receiver, Sender};

pub use messages::{About, Command, News, Outcome, Pace, Status};
pub use meter::{Bottleneck, Reading, UNITS};

use super::library::Source;
use super::preferences::Profile;
use super::video::Queue;
use super::{Event, Post};
use crate::cli::RunOptions;
use crate::game::{Content, Game};
use crate::host::Host;
use crate::session::{Plan, Session, Slot, Slots};
use player::Player;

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
pub enum Order {
    /// The command line's, which is already checked.
    Planned(Box<Plan>),
    /// One to open on the game's own thread, since a compressed image can take a while.
    Chosen { options: Box<RunOptions>, boot: Boot, stop: Arc<AtomicBool> },
}

/// The window's end of the thread. Dropping it ends the game.
pub struct Emulation {
    commands: Sender<Command>,
    thread: JoinHandle<()>,
    pub pictures: Queue,
}

impl Emulation {
    /// Its last news is [`News::Finished`], whatever happens.
    pub fn start(host: Host, source: Source, order: Order, post: Post) -> Result<Self> {
        let (commands, receiver) = crossbeam_channel::unbounded();
        let pictures = Queue::default();
        let link = Link { commands: receiver, pictures: pictures.clone(), post: post.clone() };
        let run = move || {
            let played = catch_unwind(AssertUnwindSafe(|| play(host, source, order, link)));
            let outcome = played.unwrap_or_else(|_| Err(anyhow!("the emulation thread panicked")));
            post.send(Event::Game(News::Finished(outcome.unwrap_or_else(Outcome::from))));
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
struct Link {
    commands: Receiver<Command>,
    pictures: Queue,
    post: Post,
}

impl Link {
    fn tell(&self, news: News) {
        self.post.send(Event::Game(news));
    }
}

fn play(host: Host, source: Source, order: Order, link: Link) -> Result<Outcome> {
    let plan = match order {
        Order::Planned(plan) => *plan,
        Order::Chosen { mut options, boot, stop } => {
            let game = match &source {
                Source::Demo => Game::demo(&host, &options.overrides)?,
                Source::File(path) => Game::open(&host, path, &options.overrides)?,
            };
            options.no_resume |= boot != Boot::Usual;
            if boot == Boot::Resume {
                options.load_state = Some(Slots::of(&host.folders, &game).path(Slot::Resume));
            }
            Plan::new(host, game, *options, stop)?
        }
    };
    let profile = Profile::of(&source, &plan.game);
    let is_console = !matches!(plan.game.content, Content::Dump(_));
    link.tell(News::Identified(About { profile: profile.clone(), is_console }));
    let post = link.post.clone();
    let session = Session::start(plan, link.pictures.sink(move || post.send(Event::Picture)))?;
    Ok(Player::new(session, profile, link).play())
}
