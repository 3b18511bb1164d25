//! The IOP's devices, and what is plugged into SIO2.

use crate::{Error, Snapshot};

pub fn upgrade(_snapshot: &mut Snapshot) -> Result<(), Error> {
    Ok(())
}
