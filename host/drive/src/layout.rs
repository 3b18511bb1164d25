//! Where things are in the controller's settings memory.

use serde::{Deserialize, Serialize};

use crate::Preferences;

/// The size of the memory.
pub const MEMORY_BYTES: usize = 1024;

const MODEL_NAME: &[u8] = b"SCPH-39001";
/// Some games take an id of zeros for a failure. This one has Sony's prefix in its last bytes.
const ILINK_ID: [u8; 8] = [0x01, 0x00, 0x00, 0x10, 0x00, 0x46, 0x00, 0x08];
const CONSOLE_ID: [u8; 8] = [0x10, 0xD2, 0x11, 0x01, 0x01, 0x00, 0x00, 0x00];

/// The arrangement, which changed with the controller of the SCPH-50000.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Layout {
    /// Before ROM 1.70.
    #[default]
    First,
    /// From then on.
    Later,
}

impl Layout {
    pub(crate) const REGION: usize = 0x180;
    pub(crate) const NETWORK_ADDRESS: usize = 0x198;

    fn choose<T>(self, first: T, later: T) -> T {
        if self == Self::First { first } else { later }
    }

    pub(crate) fn model_name(self) -> usize {
        self.choose(0x1A0, 0x1B0)
    }

    pub(crate) fn ilink_id(self) -> usize {
        self.choose(0x1C0, 0x1E0)
    }

    pub(crate) fn console_id(self) -> usize {
        self.choose(0x1C8, 0x1F0)
    }

    pub(crate) fn config_areas(self) -> [usize; 3] {
        self.choose([0x280, 0x300, 0x200], [0x270, 0x2B0, 0x200])
    }

    /// The memory of a console that has been set up with `preferences`.
    pub fn new_memory(self, preferences: Preferences) -> Vec<u8> {
        let mut memory = vec![0; MEMORY_BYTES];
        let contents: [(usize, &[u8]); 4] = [
            (self.model_name(), MODEL_NAME),
            (self.ilink_id(), &ILINK_ID),
            (self.console_id(), &CONSOLE_ID),
            (self.config_areas()[1] + 16, &preferences.block()),
        ];
        for (address, bytes) in contents {
            memory[address..][..bytes.len()].copy_from_slice(bytes);
        }
        memory
    }
}
