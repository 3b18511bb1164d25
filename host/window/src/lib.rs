//! The window. It has the main thread, and the game has another, so neither waits for the other.
//!
//! No module uses one from a row above its own:
//!
//! | module | job |
//! | --- | --- |
//! | `events`, `surface` | turn the window system's events into calls on the app, and keep the window up with it |
//! | `view` | draws the app with egui, and turns what the mouse does into actions |
//! | `app` | holds all the state and performs actions; it knows no window system |
//! | `menus` | says what each menu holds, and the action that each item stands for |
//! | `model` | what the menus show: `preferences`, the `library` and the `running_game` |
//! | `emulation` | the thread that runs a [`session::Session`] on time |
//! | `video`, `input` | queue and present pictures; turn presses into hotkeys and moves |

#![warn(missing_docs)]

mod app;
mod emulation;
mod events;
mod input;
mod library;
mod menus;
mod model;
mod notices;
mod options;
mod preferences;
mod profile;
mod running_game;
mod sender;
mod source;
mod surface;
mod task;
mod video;
mod view;

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use session::{Host, Options, Plan};
use winit::event_loop::EventLoop;

pub use options::WindowOptions;

use app::{App, Event};
use emulation::{Boot, Launch};
use events::{Handler, InitialSize};
use sender::EventSender;
use source::Source;

/// Runs a game in a window that closes with it. Call it on the main thread.
pub fn run(plan: Plan, window: WindowOptions) -> Result<()> {
    let (host, options) = (plan.host().clone(), plan.options().clone());
    let file = plan.game().path.clone().or_else(|| host.overrides.bios.clone());
    let source = file.map_or(Source::Demo, Source::File);
    let size = InitialSize::for_game(plan.game().layers.settings().video.aspect);
    open(host, &options, window, size, Some((source, Launch::Planned(Box::new(plan)))))
}

/// Opens the library, and starts `file` with `options` as if it had been chosen there. Call it on
/// the main thread. Setting [`Options::stop`] closes the window.
pub fn browse(
    host: Host,
    file: Option<PathBuf>,
    options: Options,
    window: WindowOptions,
) -> Result<()> {
    let launch = Launch::Chosen { options: Box::new(options.clone()), boot: Boot::Usual };
    open(
        host,
        &options,
        window,
        InitialSize::LIBRARY,
        file.map(|file| (Source::File(file), launch)),
    )
}

fn open(
    host: Host,
    options: &Options,
    window: WindowOptions,
    size: InitialSize,
    first_game: Option<(Source, Launch)>,
) -> Result<()> {
    let event_loop = EventLoop::<Event>::with_user_event().build().map_err(|error| {
        tracing::info!("{error}");
        anyhow!("cannot open a window: there is no display, or its libraries are missing; --headless needs none")
    });
    let event_loop = event_loop.inspect_err(|error| session::report_failure(options, error))?;
    let proxy = event_loop.create_proxy();
    let events = EventSender::new(move |event| drop(proxy.send_event(event)));

    let gamepads = events.clone();
    task::in_background("gamepads", move || {
        pad::watch(|name, is_down| gamepads.send(Event::Gamepad(name, is_down)));
    });
    let mut handler = Handler::new(App::new(host, options, window, events), size, first_game);
    let looped = event_loop.run_app(&mut handler);
    handler.finish(options).and(looped.map_err(|error| anyhow!("the window failed: {error}")))
}
