//! What the program that opens the window decides.

use session::Callbacks;

/// The window's own options, beside each game's [`session::Options`].
#[derive(Clone, Copy)]
pub struct WindowOptions {
    /// Another front end has started it: close with the game, and wait for no one to read an error.
    pub batch: bool,
    /// Makes the callbacks for each game. The window takes the frames itself.
    pub callbacks: fn() -> Callbacks,
}

impl Default for WindowOptions {
    fn default() -> Self {
        Self { batch: false, callbacks: Callbacks::default }
    }
}
