//! The record of calls that a guest made and the firmware lacks.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

/// More distinct names than this come only from a guest that has run wild.
const MOST_NAMES: usize = 256;

/// The names of the missing calls, each logged the first time it is made.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Unimplemented(BTreeSet<String>);

impl Unimplemented {
    /// Records that the guest called `name`.
    pub fn note(&mut self, name: impl Into<String>) {
        let name = name.into();
        if self.0.len() < MOST_NAMES && !self.0.contains(&name) {
            tracing::warn!("the firmware does not implement {name}");
            self.0.insert(name);
        }
    }

    /// Every name recorded, in alphabetical order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }
}
