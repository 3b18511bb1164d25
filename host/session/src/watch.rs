//! Notices that a program has been built again.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

/// Between two polls. A file has to stay the same that long, since a linker writes it in pieces.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

type Stamp = (SystemTime, u64);

fn stamp_of(path: &Path) -> Option<Stamp> {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// Polls one file, which works on shared folders too, where no notification comes.
pub(crate) struct Watcher {
    path: PathBuf,
    running: Option<Stamp>,
    last_seen: Option<Stamp>,
    next_poll: Instant,
}

impl Watcher {
    pub fn new(path: &Path) -> Self {
        let stamp = stamp_of(path);
        Self { path: path.to_owned(), running: stamp, last_seen: stamp, next_poll: Instant::now() }
    }

    /// True once for each new build.
    pub fn has_new_build(&mut self) -> bool {
        if Instant::now() < self.next_poll {
            return false;
        }
        self.next_poll = Instant::now() + POLL_INTERVAL;
        let stamp = stamp_of(&self.path);
        let has_settled = std::mem::replace(&mut self.last_seen, stamp) == stamp && stamp.is_some();
        has_settled && std::mem::replace(&mut self.running, stamp) != stamp
    }
}
