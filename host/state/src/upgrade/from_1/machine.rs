//! The scheduler, INTC, timers and video timing.

use crate::{Error, Snapshot};

pub fn upgrade(_snapshot: &mut Snapshot) -> Result<(), Error> {
    Ok(())
}
