//! The drive, and cdvdman's share of its state.

use crate::{Error, Snapshot};

pub fn upgrade(_snapshot: &mut Snapshot) -> Result<(), Error> {
    Ok(())
}
