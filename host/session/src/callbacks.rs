//! Where a session sends what a game shows and prints.

use std::io::{self, Write};
use std::sync::Arc;

use parking_lot::Mutex;
use threads::FrameSink;

/// The front end's receivers. By default each discards what it gets.
pub struct Callbacks {
    /// Gets each displayed frame, on the GS thread.
    pub frame: FrameSink,
    /// Gets the guest's text as it wrote it, control characters included. If writing fails, the
    /// guest runs on. It is flushed before each developer's message, and before the report.
    pub guest_text: Box<dyn Write + Send>,
    /// Gets what a developer has asked for: gdb's address, a crash report, the start of a new
    /// build. A message can quote the guest, so it too may hold control characters.
    pub developer_message: Box<dyn FnMut(&str) + Send>,
}

impl Default for Callbacks {
    fn default() -> Self {
        Self {
            frame: Box::new(|_| {}),
            guest_text: Box::new(io::sink()),
            developer_message: Box::new(|_| {}),
        }
    }
}

/// The callbacks of a session, which lends them to each machine that it builds.
pub(crate) struct SharedCallbacks {
    frame: Arc<Mutex<FrameSink>>,
    guest_text: Arc<Mutex<Box<dyn Write + Send>>>,
    developer_message: Box<dyn FnMut(&str) + Send>,
}

impl SharedCallbacks {
    pub fn new(Callbacks { frame, guest_text, developer_message }: Callbacks) -> Self {
        Self {
            frame: Arc::new(Mutex::new(frame)),
            guest_text: Arc::new(Mutex::new(guest_text)),
            developer_message,
        }
    }

    pub fn frame_sink(&self) -> FrameSink {
        let sink = Arc::clone(&self.frame);
        Box::new(move |frame| sink.lock()(frame))
    }

    pub fn text_sink(&self) -> impl FnMut(&[u8]) + Send + use<> {
        let writer = Arc::clone(&self.guest_text);
        move |bytes| _ = writer.lock().write_all(bytes)
    }

    pub fn flush_guest_text(&self) {
        self.guest_text.lock().flush().ok();
    }

    pub fn tell_developer(&mut self, message: &str) {
        self.flush_guest_text();
        (self.developer_message)(message);
    }
}
