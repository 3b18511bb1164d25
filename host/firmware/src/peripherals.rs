//! The ports and the drive, which the built-in modules share with the machine's registers.

use clock::DateTime;
use drive::{Drive, Nvm, NvmLayout, OsdConfig};
use memcard::{Card, CardError};
use plugin_api::cdvd::Cdvd;
use plugin_api::pad::Pad;
use sio2::Ports;

use crate::rom::NvmFile;

/// A failure that ends a run.
#[derive(Debug, thiserror::Error)]
pub enum PeripheralError {
    /// The disc plugin could not read a sector.
    #[error("cannot read the disc: {0}")]
    Disc(plugin_api::Error),
    /// A card could not be saved.
    #[error(transparent)]
    Card(#[from] CardError),
}

/// How the [`Peripherals`] are set up.
#[derive(Default)]
pub struct Setup {
    /// The Unix time that the RTC starts from.
    pub clock_start: i64,
    /// What the NVM holds, unless a file does.
    pub osd_config: OsdConfig,
    /// Whether each port has a multitap.
    pub multitaps: [bool; 2],
    /// Whether the drive is faster than the console's.
    pub fast_load: bool,
    /// Where the NVM of a user's ROM is kept.
    pub nvm_file: Option<NvmFile>,
}

/// The pads, the cards and the drive.
pub struct Peripherals {
    pub ports: Ports,
    pub drive: Drive,
    nvm_file: Option<NvmFile>,
}

/// What is not as it was when a state was saved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Changes {
    /// The card in each port.
    pub cards: [bool; 2],
    /// The disc.
    pub disc: bool,
}

impl Peripherals {
    /// Plugs everything in.
    pub fn new(
        pad: Box<dyn Pad>,
        cdvd: Box<dyn Cdvd>,
        cards: [Option<Card>; 2],
        setup: Setup,
    ) -> Self {
        let Setup { clock_start, osd_config, multitaps, fast_load, nvm_file } = setup;
        let nvm = match &nvm_file {
            Some(file) => file.nvm.clone(),
            None => Nvm::new(NvmLayout::First, osd_config),
        };
        Self {
            ports: Ports::new(pad, cards, multitaps),
            drive: Drive::new(cdvd, drive::Setup { clock_start, nvm, fast_load }),
            nvm_file,
        }
    }

    /// The time by which files on a card are dated.
    pub fn time(&self) -> DateTime {
        self.drive.mechacon.rtc.latched_time()
    }

    /// The first failure since the last call.
    pub fn take_error(&mut self) -> Option<PeripheralError> {
        self.drive.take_plugin_error().map(PeripheralError::Disc)
    }

    /// Saves both cards now, and a ROM's NVM.
    pub fn flush(&mut self) -> Result<(), PeripheralError> {
        if let Some(file) = &mut self.nvm_file {
            file.save(&self.drive.mechacon.nvm);
        }
        Ok(self.ports.save_cards()?)
    }
}
