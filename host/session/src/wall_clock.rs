//! The computer's own time, which dates states and records and sets a player's console.

use std::time::SystemTime;

/// In seconds since 1970.
pub fn now() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs()
}
