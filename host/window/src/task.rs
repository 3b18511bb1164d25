//! Work that touches a disk, kept off the window's thread.

use std::cell::OnceCell;
use std::sync::{Arc, OnceLock};
use std::thread;

use crate::sender::EventSender;

/// A value that is worked out in the background once it is first asked for.
pub struct Task<T>(OnceCell<Arc<OnceLock<T>>>);

impl<T> Default for Task<T> {
    fn default() -> Self {
        Self(OnceCell::new())
    }
}

impl<T: Send + Sync + 'static> Task<T> {
    /// `None` until it is there. The window is redrawn then.
    pub fn result(
        &self,
        redraw: &EventSender<()>,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<&T> {
        let start = || {
            let result = Arc::new(OnceLock::new());
            let (slot, redraw) = (Arc::clone(&result), redraw.clone());
            in_background("task", move || {
                slot.get_or_init(work);
                redraw.send(());
            });
            result
        };
        self.0.get_or_init(start).get()
    }
}

/// Starts a thread that nobody waits for.
pub fn in_background(name: &str, work: impl FnOnce() + Send + 'static) {
    if let Err(error) = thread::Builder::new().name(name.to_owned()).spawn(work) {
        tracing::warn!("cannot start a thread: {error}");
    }
}
