//! Brings a state of an earlier release up to date.

mod edit;
mod from_1;

use crate::{Error, Snapshot, VERSION};

/// Rewrites a state of one version as the next, with its sections read as [`Value`](crate::Value)s.
type Step = fn(&mut Snapshot) -> Result<(), Error>;

/// The step from each earlier version, oldest first.
const STEPS: [Step; VERSION as usize - 1] = [from_1::upgrade];

/// `version` is from 1 to [`VERSION`].
pub(crate) fn upgrade(version: u32, snapshot: &mut Snapshot) -> Result<(), Error> {
    STEPS[version as usize - 1..].iter().try_for_each(|step| step(snapshot))
}
