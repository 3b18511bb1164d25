//! The thread on which a server waits for clients.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// How often a waiting server looks up from its socket.
pub(crate) const NAP: Duration = Duration::from_millis(50);

/// Tells a server's threads that it is closing.
#[derive(Clone, Default)]
pub(crate) struct Closing(Arc<AtomicBool>);

impl Closing {
    pub fn has_begun(&self) -> bool {
        self.0.load(Ordering::Acquire)
    }

    /// The next client of a socket that does not block, or `None` once the server is closing.
    pub fn next_client<Client>(&self, accept: impl Fn() -> io::Result<Client>) -> Option<Client> {
        while !self.has_begun() {
            match accept() {
                Ok(client) => return Some(client),
                Err(_) => thread::park_timeout(NAP),
            }
        }
        None
    }
}

/// Dropping it ends the thread and waits for it, so its address is free for the next game.
pub(crate) struct Listener {
    closing: Closing,
    thread: Option<JoinHandle<()>>,
}

impl Listener {
    pub fn spawn(name: &str, listen: impl FnOnce(Closing) + Send + 'static) -> io::Result<Self> {
        let closing = Closing::default();
        let theirs = closing.clone();
        let thread = thread::Builder::new().name(name.to_owned()).spawn(|| listen(theirs))?;
        Ok(Self { closing, thread: Some(thread) })
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.closing.0.store(true, Ordering::Release);
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            thread.join().ok();
        }
    }
}

/// Waits for the machine's thread to answer, unless the server closes first.
pub(crate) fn wait_for<T>(answer: &crossbeam_channel::Receiver<T>, closing: &Closing) -> Option<T> {
    loop {
        match answer.recv_timeout(NAP) {
            Err(error) if error.is_timeout() && !closing.has_begun() => {}
            result => return result.ok(),
        }
    }
}
