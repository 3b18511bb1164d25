//! Opens a game and runs it: settings, plugins, frames, states, rewinding and patches.
//!
//! A front end makes a [`Host`], opens a [`Game`], checks it against its [`Options`] in a [`Plan`],
//! and starts a [`Session`]. This runs the built-in demo, and reads its last frame:
//!
//! ```
//! use plugstation_session::{Callbacks, Folders, Game, Host, HostOptions, Options, Plan, Session};
//!
//! let data = tempfile::tempdir()?;
//! let host = Host::new(Folders::new(Some(data.path()))?, HostOptions::default());
//! let game = Game::demo(&host)?; // or Game::open(&host, path)
//! let options = Options { headless: true, frames: Some(30), ..Options::default() };
//! let mut session = Session::start(Plan::new(host, game, options)?, Callbacks::default())?;
//!
//! let ended = loop {
//!     if let Some(ended) = session.step()? {
//!         break ended;
//!     }
//! };
//! let frame = session.last_frame().expect("a frame was displayed");
//! assert_eq!(frame.pixels.len() as u32, frame.width * frame.height);
//! assert!(frame.pixels.iter().any(|&pixel| pixel != frame.pixels[0]));
//! session.finish(Ok(ended))?;
//! # anyhow::Ok(())
//! ```
//!
//! The process belongs to the front end: this crate reads no command line, handles no signal and
//! prints nothing. Frames and text go to the [`Callbacks`], the log goes to `tracing`, and
//! [notices](Session::take_notices) wait to be taken. A message that is about one of the
//! [`Options`] names it by its flag on plugstation's command line.

#![warn(missing_docs)]

mod assembly;
mod callbacks;
mod ended;
mod engine;
mod error;
mod game;
mod host;
mod notices;
mod options;
mod overrides;
mod plan;
mod report;
pub mod screenshot;
mod session;
pub mod settings_json;
mod slots;
mod sound;
pub mod store;
pub mod wall_clock;
mod watch;

pub use callbacks::Callbacks;
pub use config::Folders;
pub use ended::Ended;
pub use error::describe_error;
pub use game::{Content, DEMO_NAME, Game};
pub use host::{Host, HostOptions, linked_plugins};
pub use loader::ChildCommand;
pub use notices::Notice;
pub use options::{GsSwap, Options};
pub use overrides::Overrides;
pub use patch::Group as PatchGroup;
pub use plan::Plan;
pub use report::report_failure;
pub use session::Session;
pub use slots::{Slot, Slots};
pub use state::file::is_state;
pub use state::{Description, Thumbnail};
pub use threads::{Frame, FrameSink};
