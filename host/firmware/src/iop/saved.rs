//! The firmware in a save state.

use serde::{Deserialize, Serialize};
use state::Error;

use super::os::saved::{Kernel, Save};
use super::{Options, firmware, os};

/// The section `iop.firmware`.
#[derive(Serialize, Deserialize)]
pub struct Firmware {
    kernel: Kernel,
    modules: state::Value,
    /// Past a limit, the firmware's accesses take time.
    accesses_this_frame: u64,
}

impl firmware::Firmware {
    /// Its saved form, without its options.
    pub fn save(&self) -> Firmware {
        let Self { kernel, modules, accesses_this_frame, options: _ } = self;
        Firmware {
            kernel: kernel.save(),
            modules: state::Value::serialized(modules).unwrap_or(state::Value::Null),
            accesses_this_frame: *accesses_this_frame,
        }
    }

    /// Reads and checks a saved firmware, for [`Self::restore`].
    pub fn from_saved(saved: Firmware) -> Result<Self, Error> {
        let Firmware { kernel, modules, accesses_this_frame } = saved;
        let kernel = os::Kernel::restore(kernel)?;
        kernel.validate()?;
        let modules = modules.deserialized().map_err(|error| Error::Damaged(error.to_string()))?;
        Ok(Self { kernel, modules, accesses_this_frame, options: Options::default() })
    }
}
