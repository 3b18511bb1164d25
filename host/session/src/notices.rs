//! What a session has to tell the user in passing.

use crossbeam_channel::{Receiver, Sender, bounded};

/// A front end need not take them, since the log has them all.
const MAX_WAITING: usize = 32;

/// A message for the user. The log has had it already.
#[derive(Clone, Debug)]
pub struct Notice {
    /// One line, with no full stop.
    pub text: String,
    /// Whether something went wrong.
    pub is_warning: bool,
}

/// Logs messages from any thread, and keeps them for the front end.
#[derive(Clone)]
pub(crate) struct Notices(Sender<Notice>, Receiver<Notice>);

impl Default for Notices {
    fn default() -> Self {
        let (sender, receiver) = bounded(MAX_WAITING);
        Self(sender, receiver)
    }
}

impl Notices {
    pub fn inform(&self, text: String) {
        tracing::info!("{text}");
        self.0.try_send(Notice { text, is_warning: false }).ok();
    }

    pub fn warn(&self, text: String) {
        tracing::warn!("{text}");
        self.0.try_send(Notice { text, is_warning: true }).ok();
    }

    pub fn take(&self) -> Vec<Notice> {
        self.1.try_iter().collect()
    }
}
