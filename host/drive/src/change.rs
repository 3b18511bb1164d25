//! The disc changes under the guest: by the user's hand, or because a state was saved with another.

use crate::{Controller, DiscDrive};
use plugin_api::cdvd::Cdvd;
use serde::{Deserialize, Serialize};

/// Long enough for a game that looks once in a while to see the tray out.
const OPEN_FRAMES: u8 = 60;

/// What a save state holds of the drive. Of the disc it holds only its length.
#[derive(Serialize, Deserialize)]
pub struct SavedDrive {
    controller: Controller,
    head: Option<u32>,
    shuts_in: u8,
    sectors: Option<u32>,
}

impl SavedDrive {
    pub fn is_possible(&self) -> bool {
        self.controller.is_possible()
    }
}

impl DiscDrive {
    /// Opens the tray, and shuts it a second later on whatever `plugin` has open.
    pub fn change_disc(&mut self, plugin: Box<dyn Cdvd>) {
        self.disc = plugin.disc();
        self.plugin = plugin;
        self.controller.move_tray(true);
        (self.head, self.shuts_in) = (None, OPEN_FRAMES);
    }

    pub fn vblank(&mut self) {
        if self.shuts_in == 1 {
            self.controller.move_tray(false);
            self.head = Some(0);
        }
        self.shuts_in = self.shuts_in.saturating_sub(1);
    }

    pub fn saved(&self) -> SavedDrive {
        let (controller, sectors) = (self.controller.clone(), self.sectors());
        SavedDrive { controller, head: self.head, shuts_in: self.shuts_in, sectors }
    }

    /// Says whether the disc is another.
    pub fn restore(&mut self, saved: SavedDrive) -> bool {
        (self.controller, self.head, self.shuts_in) =
            (saved.controller, saved.head, saved.shuts_in);
        saved.sectors != self.sectors()
    }

    fn sectors(&self) -> Option<u32> {
        self.disc.as_ref().map(|disc| disc.sectors)
    }
}
