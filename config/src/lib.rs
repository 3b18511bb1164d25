//! Settings: one typed structure, filled from layers.
//!
//! The layers are the defaults, `config.toml`, the game's profile and the command line, each over
//! the one before. [`Layers`] remembers where every value came from.

mod clock;
mod edit;
mod error;
mod fields;
mod file;
mod folders;
mod frontend;
mod layers;
mod settings;
mod text;
mod value;

pub use clock::Clock;
pub use edit::edited;
pub use error::{Error, nearest, suggestion};
pub use folders::Folders;
pub use frontend::*;
pub use layers::{ISOLATE, Layer, Layers, Origin, Row};
pub use settings::*;
pub use value::Value;
