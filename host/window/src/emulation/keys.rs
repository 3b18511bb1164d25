//! The queue of keys on their way to the pad plugin.

use std::collections::{BTreeSet, VecDeque};

/// Lets each key change at most once a frame, or a quick tap would fall between two polls.
#[derive(Default)]
pub(super) struct KeyQueue {
    waiting: VecDeque<(String, bool)>,
    held: BTreeSet<String>,
}

impl KeyQueue {
    pub fn push(&mut self, name: String, pressed: bool) {
        let changed =
            if pressed { self.held.insert(name.clone()) } else { self.held.remove(&name) };
        if changed {
            self.waiting.push_back((name, pressed));
        }
    }

    pub fn release_all(&mut self) {
        self.waiting.extend(std::mem::take(&mut self.held).into_iter().map(|name| (name, false)));
    }

    /// The changes to make before the next frame.
    pub fn take_for_frame(&mut self) -> Vec<(String, bool)> {
        let mut changes: Vec<(String, bool)> = Vec::new();
        while let Some(change) = self
            .waiting
            .pop_front_if(|(name, _)| changes.iter().all(|(changed, _)| changed != name))
        {
            changes.push(change);
        }
        changes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tap_lasts_a_frame_and_losing_the_focus_releases_the_rest() {
        let mut keys = KeyQueue::default();
        for (name, pressed) in [("KeyX", true), ("Enter", true), ("KeyZ", false), ("KeyX", false)] {
            keys.push(name.into(), pressed);
        }
        keys.release_all();
        assert_eq!(keys.take_for_frame(), [("KeyX".into(), true), ("Enter".into(), true)]);
        assert_eq!(keys.take_for_frame(), [("KeyX".into(), false), ("Enter".into(), false)]);
        assert_eq!(keys.take_for_frame(), []);
    }
}
