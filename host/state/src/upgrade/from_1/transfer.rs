//! The DMAC, the VIFs, the GIF and the GS's privileged registers.

use crate::{Error, Snapshot};

pub fn upgrade(_snapshot: &mut Snapshot) -> Result<(), Error> {
    Ok(())
}
