//! The Mechacon's NVM: 1 KiB that keeps the console's ids and settings.

use super::osd_config::OsdConfig;
use crate::saved;

const MODEL_NAME: &[u8] = b"SCPH-39001";
/// Some games take an id of zeros for a failure. This one has Sony's prefix in its last bytes.
const ILINK_ID: [u8; 8] = [0x01, 0x00, 0x00, 0x10, 0x00, 0x46, 0x00, 0x08];
const CONSOLE_ID: [u8; 8] = [0x10, 0xD2, 0x11, 0x01, 0x01, 0x00, 0x00, 0x00];

/// Where things are in the NVM, which changed with the Mechacon of the SCPH-50000.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NvmLayout {
    /// Before ROM 1.70.
    #[default]
    First,
    /// From then on.
    Later,
}

impl NvmLayout {
    pub(super) const REGION_PARAMS: usize = 0x180;
    pub(super) const MAC_ADDRESS: usize = 0x198;

    fn choose<T>(self, first: T, later: T) -> T {
        if self == Self::First { first } else { later }
    }

    pub(super) fn model_name(self) -> usize {
        self.choose(0x1A0, 0x1B0)
    }

    pub(super) fn ilink_id(self) -> usize {
        self.choose(0x1C0, 0x1E0)
    }

    pub(super) fn console_id(self) -> usize {
        self.choose(0x1C8, 0x1F0)
    }

    pub(super) fn config_areas(self) -> [usize; 3] {
        self.choose([0x280, 0x300, 0x200], [0x270, 0x2B0, 0x200])
    }
}

/// The NVM. Addresses wrap around it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Nvm {
    pub(super) layout: NvmLayout,
    bytes: [u8; Self::BYTES],
}

impl Nvm {
    pub const BYTES: usize = 1024;

    /// That of a console which has been set up with `config`.
    pub fn new(layout: NvmLayout, config: OsdConfig) -> Self {
        let mut nvm = Self { layout, bytes: [0; Self::BYTES] };
        nvm.write(layout.model_name(), MODEL_NAME);
        nvm.write(layout.ilink_id(), &ILINK_ID);
        nvm.write(layout.console_id(), &CONSOLE_ID);
        nvm.write(layout.config_areas()[1] + 16, &config.nvm_block());
        nvm
    }

    pub fn from_bytes(layout: NvmLayout, bytes: [u8; Self::BYTES]) -> Self {
        Self { layout, bytes }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(super) fn read<const N: usize>(&self, address: usize) -> [u8; N] {
        std::array::from_fn(|index| self.bytes[(address + index) % Self::BYTES])
    }

    pub(super) fn write(&mut self, address: usize, bytes: &[u8]) {
        for (address, &byte) in (address..).zip(bytes) {
            self.bytes[address % Self::BYTES] = byte;
        }
    }

    pub(super) fn save(&self) -> saved::Nvm {
        let Self { layout, bytes } = self;
        saved::Nvm { has_later_layout: *layout == NvmLayout::Later, bytes: bytes.to_vec() }
    }

    pub(super) fn restore(saved: saved::Nvm) -> Result<Self, state::Error> {
        let saved::Nvm { has_later_layout, bytes } = saved;
        state::check(bytes.len() == Self::BYTES, "size of the drive's NVM")?;
        let layout = if has_later_layout { NvmLayout::Later } else { NvmLayout::First };
        Ok(Self { layout, bytes: std::array::from_fn(|index| bytes[index]) })
    }
}
