//! The window. It has the main thread, and the game has another, so neither waits for the other.
//!
//! `events` turns the window system's events into calls on `app`, which holds all the state and
//! knows no window system. `menus` says what each menu holds, and `view` draws it.

mod app;
mod emulation;
mod events;
mod input;
mod library;
mod menus;
mod notices;
mod preferences;
mod surface;
mod task;
mod video;
mod view;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Result, anyhow};
use winit::event_loop::EventLoop;

use crate::cli::RunOptions;
use crate::host::Host;
use crate::session::{self, Plan};
use app::App;
use emulation::{Boot, News, Order};
use events::{Handler, Opening};
use library::{Finding, Source};
use notices::Notice;

/// What other threads tell the window.
enum Event {
    /// A picture waits for its turn.
    Picture,
    /// A task has its result.
    Redraw,
    Notice(Notice),
    Library(Finding),
    Game(News),
    /// A gamepad's control went down or up.
    Gamepad(String, bool),
}

/// Sends events to the window from any thread. Once the window has closed, they are dropped.
#[derive(Clone)]
struct Post(Arc<dyn Fn(Event) + Send + Sync>);

impl Post {
    fn send(&self, event: Event) {
        self.0(event);
    }
}

/// Runs the command line's game in a window that closes with it.
pub fn run(plan: Plan) -> Result<()> {
    let (host, options, stop) = (plan.host.clone(), plan.options.clone(), Arc::clone(&plan.stop));
    let file = plan.game.path.clone().or_else(|| options.overrides.bios.clone());
    let source = file.map_or(Source::Demo, Source::File);
    let opening = Opening::for_game(plan.game.layers.settings().video.aspect);
    open(host, &options, stop, opening, Some((source, Order::Planned(Box::new(plan)))))
}

/// Opens the library, and starts `file` as if it had been chosen there.
pub fn browse(
    host: Host,
    file: Option<PathBuf>,
    options: RunOptions,
    stop: Arc<AtomicBool>,
) -> Result<()> {
    let order = Order::Chosen {
        options: Box::new(options.clone()),
        boot: Boot::Usual,
        stop: Arc::clone(&stop),
    };
    open(host, &options, stop, Opening::LIBRARY, file.map(|file| (Source::File(file), order)))
}

fn open(
    host: Host,
    options: &RunOptions,
    stop: Arc<AtomicBool>,
    opening: Opening,
    first_game: Option<(Source, Order)>,
) -> Result<()> {
    let event_loop = EventLoop::<Event>::with_user_event().build().map_err(|error| {
        tracing::info!("{error}");
        anyhow!("cannot open a window: there is no display, or its libraries are missing; --headless needs none")
    });
    let event_loop = event_loop.inspect_err(|error| session::report_failure(options, error))?;
    let proxy = event_loop.create_proxy();
    let post = Post(Arc::new(move |event| drop(proxy.send_event(event))));

    let gamepads = post.clone();
    task::in_background("gamepads", move || {
        pad::watch(|name, is_down| gamepads.send(Event::Gamepad(name, is_down)));
    });
    let mut handler = Handler::new(App::new(host, options, stop, post), opening, first_game);
    let looped = event_loop.run_app(&mut handler);
    handler.finish(options).and(looped.map_err(|error| anyhow!("the window failed: {error}")))
}
