//! The window. It has the main thread, and the game has another, so neither waits for the other.

mod deinterlace;
mod emulation;
mod events;
mod keys;
mod layout;
mod pacer;
mod presenter;

use anyhow::{Result, anyhow};
use winit::event_loop::EventLoop;

use crate::session::{self, Plan};
use events::App;

/// What the game's threads tell the window.
enum Event {
    /// The mailbox has a new picture.
    Picture,
    /// The text after the game's name in the title.
    Status(String),
    /// The emulation thread is ending.
    Finished,
}

/// Runs the game in a window until either ends.
pub fn run(plan: Plan) -> Result<()> {
    let event_loop = EventLoop::<Event>::with_user_event().build().map_err(|error| {
        tracing::info!("{error}");
        anyhow!("cannot open a window: there is no display, or its libraries are missing; --headless needs none")
    });
    let event_loop =
        event_loop.inspect_err(|error| session::report_failure(&plan.options, error))?;
    let mut app = App::new(plan, event_loop.create_proxy());
    let looped = event_loop.run_app(&mut app);
    app.finish().and(looped.map_err(|error| anyhow!("the window failed: {error}")))
}
