//! The input plugins: `gamepad` reads gamepads and the keyboard, and `replay` plays a recording,
//! which a [`Recorder`] makes or a person writes.

mod gamepad;
mod names;
mod recording;

pub use gamepad::{Gamepad, control_name, is_key, watch};
pub use recording::{Recorder, Replay};

use plugin_api::Export;

/// The plugins of this library.
pub fn plugins() -> Vec<Export> {
    vec![Export::pad_with_multitaps::<Gamepad>(), Export::pad_with_multitaps::<Replay>()]
}
