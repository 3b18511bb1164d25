//! The EE's registers.

use crate::{Error, Snapshot};

pub fn upgrade(_snapshot: &mut Snapshot) -> Result<(), Error> {
    Ok(())
}
