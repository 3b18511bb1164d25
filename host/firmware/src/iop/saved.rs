//! The firmware in a save state.

use serde::{Deserialize, Serialize};
use state::Error;

use super::os::saved::{Kernel, Save};
use super::registry::saved::Modules;
use super::{Options, firmware, os, registry};

/// The section `iop.firmware`.
#[derive(Serialize, Deserialize)]
pub struct Firmware {
    kernel: Kernel,
    modules: Modules,
    /// Past a limit, the firmware's accesses take time.
    accesses_this_frame: u64,
}

impl firmware::Firmware {
    /// Its saved form, without its options.
    pub fn save(&self) -> Firmware {
        let Self { kernel, modules, accesses_this_frame, options: _ } = self;
        Firmware {
            kernel: kernel.save(),
            modules: modules.save(),
            accesses_this_frame: *accesses_this_frame,
        }
    }

    /// Reads and checks a saved firmware, for [`Self::restore`].
    pub fn from_saved(saved: Firmware) -> Result<Self, Error> {
        let Firmware { kernel, modules, accesses_this_frame } = saved;
        let kernel = os::Kernel::restore(kernel)?;
        kernel.validate()?;
        let modules = registry::Modules::restore(modules)?;
        Ok(Self { kernel, modules, accesses_this_frame, options: Options::default() })
    }
}
