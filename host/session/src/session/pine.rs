//! The session as PINE's clients see it.

use anyhow::Result;
use debug::pine::{Emulator, Info, Server};
use patch::Memory;

use super::Session;
use super::patches::GuestMemory;
use crate::error::describe_error;
use crate::slots::Slot;

impl Session {
    /// Opens, moves or closes the server, as the settings say. The game goes on without one.
    pub(super) fn apply_pine_settings(&mut self) {
        let settings = &self.game.layers.settings().pine;
        self.dev_tools.pine = None;
        if settings.enabled {
            let server =
                Server::listen(settings.slot as u16, self.dev_tools.doorbell_sender.clone());
            let warn = |error| self.notices.warn(format!("PINE is off: cannot listen at {error}"));
            self.dev_tools.pine = server.map_err(warn).ok();
        }
    }

    pub(super) fn serve_pine(&mut self, is_paused: bool) {
        let requests = self.dev_tools.pine.as_ref().map(Server::take_requests);
        for request in requests.into_iter().flatten() {
            request.answer(&mut PineTarget { session: self, is_paused });
        }
    }
}

struct PineTarget<'a> {
    session: &'a mut Session,
    is_paused: bool,
}

impl PineTarget<'_> {
    /// The protocol cannot say why something failed, so the user is told.
    fn outcome(&self, result: Result<()>) -> Option<()> {
        result.map_err(|error| self.session.notices.warn(describe_error(&error))).ok()
    }
}

impl Emulator for PineTarget<'_> {
    fn read(&mut self, address: u32, into: &mut [u8]) -> Option<()> {
        GuestMemory(self.session.engine.machine().ok()?).read_ee(address, into)
    }

    fn write(&mut self, address: u32, from: &[u8]) -> Option<()> {
        GuestMemory(self.session.engine.machine().ok()?).write_ee(address, from)
    }

    fn save(&mut self, slot: u8) -> Option<()> {
        let saved = self.session.save_slot(Slot::Numbered(slot));
        self.outcome(saved)
    }

    fn load(&mut self, slot: u8) -> Option<()> {
        let loaded = self.session.load_slot(Slot::Numbered(slot));
        self.outcome(loaded)
    }

    fn info(&mut self, info: Info) -> String {
        let game = &self.session.game;
        let Some(identity) = &game.identity else { return String::new() };
        match info {
            Info::EmulatorVersion => concat!("plugstation ", env!("CARGO_PKG_VERSION")).to_owned(),
            Info::Title => game.name.clone(),
            Info::Serial => identity.serial.as_ref().unwrap_or(&game.name).clone(),
            Info::Crc => format!("{:08x}", identity.crc),
            Info::GameVersion => identity.version.clone().unwrap_or_default(),
        }
    }

    fn is_paused(&self) -> bool {
        self.is_paused
    }
}
