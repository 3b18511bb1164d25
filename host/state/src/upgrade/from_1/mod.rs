//! Version 1 stored the emulator's own structs. Version 2 has a saved form for each chip.

mod drive;
mod ee;
mod ee_kernel;
mod iop;
mod iop_devices;
mod iop_kernel;
mod iop_modules;
mod ipu;
mod machine;
mod transfer;
mod vu;

use crate::{Error, Snapshot};

/// Where two parts share a section, the earlier takes its share out first.
pub fn upgrade(snapshot: &mut Snapshot) -> Result<(), Error> {
    ee::upgrade(snapshot)?;
    iop::upgrade(snapshot)?;
    vu::upgrade(snapshot)?;
    transfer::upgrade(snapshot)?;
    ipu::upgrade(snapshot)?;
    machine::upgrade(snapshot)?;
    drive::upgrade(snapshot)?;
    iop_devices::upgrade(snapshot)?;
    ee_kernel::upgrade(snapshot)?;
    iop_modules::upgrade(snapshot)?;
    iop_kernel::upgrade(snapshot)
}
