//! Everything that is plugged into the console, as one handle.

use crate::rom::SettingsFile;
use clock::DateTime;
use drive::Preferences;
use drive::{DiscDrive, SavedDrive};
use memcard::{Card, CardError};
use plugin_api::cdvd::Cdvd;
use plugin_api::pad::Pad;
use serde::{Deserialize, Serialize};
use sio2::{Ports, SavedPorts};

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

/// How the console is set up.
#[derive(Default)]
pub struct Setup {
    /// The Unix time that the clock starts from.
    pub clock_start: i64,
    /// What the drive's settings memory holds, unless a file does.
    pub preferences: Preferences,
    /// Whether each port has a multitap.
    pub multitaps: [bool; 2],
    /// Whether the drive is faster than the console's.
    pub fast_load: bool,
    /// Where a ROM's settings memory is kept.
    pub settings_file: Option<SettingsFile>,
}

/// The pads, the cards and the drive.
pub struct Peripherals {
    /// The front ports.
    pub ports: Ports,
    /// The disc drive, which also holds the clock.
    pub drive: DiscDrive,
    last_vblank: u64,
    settings_file: Option<SettingsFile>,
}

/// What a save state holds of the [`Peripherals`]: not the cards' contents, nor the disc's.
#[derive(Serialize, Deserialize)]
pub struct SavedPeripherals {
    ports: SavedPorts,
    drive: SavedDrive,
    last_vblank: u64,
}

impl SavedPeripherals {
    /// Whether a run could have led here. A save state may hold anything.
    pub fn is_possible(&self) -> bool {
        self.ports.is_possible() && self.drive.is_possible()
    }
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
        let Setup { clock_start, preferences, fast_load, .. } = setup;
        let memory = setup.settings_file.as_ref().map(|file| (file.layout, file.contents.clone()));
        Self {
            ports: Ports::new(pad, cards, setup.multitaps),
            drive: DiscDrive::new(
                cdvd,
                &drive::Setup { clock_start, preferences, memory, fast_load },
            ),
            last_vblank: 0,
            settings_file: setup.settings_file,
        }
    }

    /// Polls the pads and saves the cards that have gone quiet. Call it as each vertical blank starts.
    pub fn vblank(&mut self, frame: u64, now: u64) {
        self.last_vblank = now;
        self.ports.vblank(frame);
        self.drive.vblank();
    }

    /// Their part of a save state.
    pub fn saved(&self) -> SavedPeripherals {
        let (ports, drive) = (self.ports.saved(), self.drive.saved());
        SavedPeripherals { ports, drive, last_vblank: self.last_vblank }
    }

    /// Takes over from a save state. The cards and the disc stay as they are.
    pub fn restore(&mut self, saved: SavedPeripherals) -> Changes {
        self.last_vblank = saved.last_vblank;
        Changes { cards: self.ports.restore(saved.ports), disc: self.drive.restore(saved.drive) }
    }

    /// The time as of the last vertical blank, for dating files.
    pub fn time(&self) -> DateTime {
        self.drive.controller.clock.time(self.last_vblank)
    }

    /// The input plugin, for key events.
    pub fn pad_plugin(&mut self) -> &mut dyn Pad {
        self.ports.plugin()
    }

    /// The disc plugin.
    pub fn disc_plugin(&mut self) -> &mut dyn Cdvd {
        self.drive.plugin()
    }

    /// The first failure since the last call.
    pub fn take_error(&mut self) -> Option<PeripheralError> {
        self.drive.take_error().map(PeripheralError::Disc)
    }

    /// Saves both cards now, and a ROM's settings.
    pub fn flush(&mut self) -> Result<(), PeripheralError> {
        if let Some(file) = &mut self.settings_file {
            file.save(self.drive.controller.memory());
        }
        Ok(self.ports.save_cards()?)
    }
}
