//! What a session has to tell the user in passing.

use crossbeam_channel::{Receiver, Sender, bounded};

/// Nobody takes them in a headless run, where the log has them all.
const MOST_WAITING: usize = 32;

/// One message.
pub struct Notice {
    pub text: String,
    pub is_warning: bool,
}

/// Logs messages from any thread, and keeps them for the window.
#[derive(Clone)]
pub(super) struct Notices(Sender<Notice>, Receiver<Notice>);

impl Default for Notices {
    fn default() -> Self {
        let (sender, receiver) = bounded(MOST_WAITING);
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
