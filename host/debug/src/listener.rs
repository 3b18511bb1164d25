//! The thread on which a server waits for clients.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// How often a server that waits on its socket checks for shutdown.
pub(crate) const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Tells a server's threads that it is closing.
#[derive(Clone, Default)]
pub(crate) struct ShutdownFlag(Arc<AtomicBool>);

impl ShutdownFlag {
    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Acquire)
    }

    /// The next client of a socket that does not block, or `None` once the server is closing.
    pub fn next_client<Client>(&self, accept: impl Fn() -> io::Result<Client>) -> Option<Client> {
        while !self.is_set() {
            match accept() {
                Ok(client) => return Some(client),
                Err(_) => thread::park_timeout(POLL_INTERVAL),
            }
        }
        None
    }
}

/// Dropping it ends the thread and waits for it, so its address is free for the next game.
pub(crate) struct Listener {
    shutdown: ShutdownFlag,
    thread: Option<JoinHandle<()>>,
}

impl Listener {
    pub fn spawn(
        name: &str,
        listen: impl FnOnce(ShutdownFlag) + Send + 'static,
    ) -> io::Result<Self> {
        let shutdown = ShutdownFlag::default();
        let theirs = shutdown.clone();
        let thread = thread::Builder::new().name(name.to_owned()).spawn(|| listen(theirs))?;
        Ok(Self { shutdown, thread: Some(thread) })
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.shutdown.0.store(true, Ordering::Release);
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            thread.join().ok();
        }
    }
}

/// Waits for the machine's thread to answer, unless the server closes first.
pub(crate) fn wait_for<T>(
    answer: &crossbeam_channel::Receiver<T>,
    shutdown: &ShutdownFlag,
) -> Option<T> {
    loop {
        match answer.recv_timeout(POLL_INTERVAL) {
            Err(error) if error.is_timeout() && !shutdown.is_set() => {}
            result => return result.ok(),
        }
    }
}
