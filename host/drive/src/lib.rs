//! The disc drive, below its registers: the disc, the time that moving over it takes, and the
//! controller that keeps the clock and the settings.

mod change;
pub mod command;
mod controller;
pub mod disc;
mod key;
mod layout;
mod preferences;
mod rtc;
mod sector;
mod toc;

pub use change::SavedDrive;
pub use controller::Controller;
pub use key::Key;
pub use layout::{Layout, MEMORY_BYTES};
pub use preferences::{Language, Preferences, Screen};
pub use sector::{SectorFormat, from_time_code, time_code};

use crate::disc::DiscError;
use crate::disc::iso9660::FileSystem;
use clock::EE_CLOCK;
use controller::{DONE, REFUSED};
use plugin_api::cdvd::{Cdvd, Disc, Medium, TrackKind};
use serde::{Deserialize, Serialize};

const MILLISECOND: u64 = EE_CLOCK / 1000;
const SPIN_UP_TIME: u64 = 333 * MILLISECOND;
const SPIN_DOWN_TIME: u64 = 166 * MILLISECOND;
const SHORT_SEEK_TIME: u64 = 30 * MILLISECOND;
const FULL_SEEK_TIME: u64 = 100 * MILLISECOND;
/// How many times faster the disc turns, and the head moves, with fast loading.
const FAST_READS: u64 = 4;
const FAST_SEEKS: u64 = 16;
/// The time taken by a command that moves nothing.
pub const COMMAND_TIME: u64 = MILLISECOND / 10;

/// How fast the drive moves over one kind of disc.
struct Speed {
    sectors_per_second: u64,
    /// A gap shorter than this is read through.
    contiguous: u32,
    /// A gap shorter than this needs only the lens to move.
    short_seek: u32,
}

const CD_SPEED: Speed = Speed { sectors_per_second: 24 * 75, contiguous: 8, short_seek: 4371 };
const DVD_SPEED: Speed = Speed { sectors_per_second: 4 * 675, contiguous: 16, short_seek: 14764 };

/// What the drive says it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DiscType {
    /// Nothing.
    Empty = 0x00,
    /// A CD of data.
    Cd = 0x12,
    /// A CD of data and sound.
    CdWithAudio = 0x13,
    /// A DVD.
    Dvd = 0x14,
    /// A CD of sound alone.
    AudioCd = 0xFD,
}

/// What the drive is doing, as its status register and `sceCdStatus` give it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Status {
    /// The disc is still, or there is none.
    Stopped = 0x00,
    /// The tray is out.
    TrayOpen = 0x01,
    /// Sectors are being read.
    Reading = 0x06,
    /// The disc spins and the head rests.
    Paused = 0x0A,
    /// The head is moving.
    Seeking = 0x12,
}

/// How the last command ended, as the error register and `sceCdGetError` give it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum DriveError {
    /// Well.
    #[default]
    None = 0x00,
    /// The guest broke it off.
    Aborted = 0x01,
    /// There is no such command.
    UnknownCommand = 0x10,
    /// The drive is empty.
    NoDisc = 0x12,
    /// A sector could not be read.
    Read = 0x30,
}

/// How the drive is set up.
#[derive(Default)]
pub struct Setup {
    /// The Unix time that the clock starts from.
    pub clock_start: i64,
    /// What the settings memory holds, unless `memory` is given.
    pub preferences: Preferences,
    /// The settings memory that goes with a user's ROM.
    pub memory: Option<(Layout, Vec<u8>)>,
    /// Whether the drive is faster than the console's.
    pub fast_load: bool,
}

/// The drive, and the plugin that supplies its disc.
pub struct DiscDrive {
    /// The clock, the settings and the tray.
    pub controller: Controller,
    /// The sector under the head, or `None` while the disc is still.
    head: Option<u32>,
    /// Frames until the tray shuts on a disc that the user has put in.
    shuts_in: u8,
    fast_load: bool,
    plugin: Box<dyn Cdvd>,
    disc: Option<Disc>,
    error: Option<plugin_api::Error>,
}

impl DiscDrive {
    pub fn new(plugin: Box<dyn Cdvd>, setup: &Setup) -> Self {
        // The console has spun the disc up to look at it before any program runs.
        Self {
            controller: Controller::new(setup),
            fast_load: setup.fast_load,
            head: Some(0),
            shuts_in: 0,
            disc: plugin.disc(),
            plugin,
            error: None,
        }
    }

    /// The disc, if there is one and the tray is shut.
    pub fn disc(&self) -> Option<&Disc> {
        self.disc.as_ref().filter(|_| !self.controller.is_tray_open())
    }

    /// The disc's sectors, with no delay.
    pub fn plugin(&mut self) -> &mut dyn Cdvd {
        &mut *self.plugin
    }

    /// What the drive holds. Any disc of data passes for a PlayStation 2's, so homebrew can read it.
    pub fn disc_type(&self) -> DiscType {
        let Some(disc) = self.disc() else { return DiscType::Empty };
        let audio_tracks =
            disc.tracks.iter().filter(|track| track.kind == TrackKind::Audio).count();
        match disc.medium {
            Medium::Dvd => DiscType::Dvd,
            Medium::Cd if audio_tracks == 0 => DiscType::Cd,
            Medium::Cd if audio_tracks < disc.tracks.len() => DiscType::CdWithAudio,
            Medium::Cd => DiscType::AudioCd,
        }
    }

    /// The status between commands.
    pub fn resting_status(&self) -> Status {
        match self.disc().and(self.head) {
            Some(_) => Status::Paused,
            None if self.controller.is_tray_open() => Status::TrayOpen,
            None => Status::Stopped,
        }
    }

    /// Moves the head to `sector`, and returns the cycles that this takes.
    pub fn seek(&mut self, sector: u32) -> u64 {
        let time = match self.head.replace(sector).map(|head| head.abs_diff(sector)) {
            None => SPIN_UP_TIME,
            Some(gap) if gap < self.speed().contiguous => return self.read_time(gap),
            Some(gap) if gap < self.speed().short_seek => SHORT_SEEK_TIME,
            Some(_) => FULL_SEEK_TIME,
        };
        if self.fast_load { time / FAST_SEEKS } else { time }
    }

    /// Stops the disc, and returns the cycles that this takes.
    pub fn stop(&mut self) -> u64 {
        self.head.take().map_or(COMMAND_TIME, |_| SPIN_DOWN_TIME)
    }

    /// The cycles in which this many sectors pass under the head.
    pub fn read_time(&self, sectors: u32) -> u64 {
        let rate = self.speed().sectors_per_second * if self.fast_load { FAST_READS } else { 1 };
        u64::from(sectors) * (EE_CLOCK / rate)
    }

    /// Reads one sector, and leaves the head after it. A failure of the plugin also ends the run.
    pub fn read(&mut self, sector: u32, format: SectorFormat) -> Result<Vec<u8>, DriveError> {
        let tray_shut = !self.controller.is_tray_open();
        let disc = self.disc.as_ref().filter(|_| tray_shut).ok_or(DriveError::NoDisc)?;
        self.head = Some(sector.wrapping_add(1));
        let mut data = sector::read(&mut *self.plugin, disc, sector, format).map_err(|error| {
            self.error.get_or_insert(error);
            DriveError::Read
        })?;
        self.controller.key.unscramble(&mut data);
        Ok(data)
    }

    /// Has the controller work out the disc's key. `request` says which parts of it are wanted.
    pub fn read_key(&mut self, request: u32) {
        let serial = self.with_files(false, crate::disc::serial);
        self.controller.key.read(&serial.flatten().unwrap_or_default(), request);
    }

    /// Where the head is, as a CD's subchannel says it: the track's kind, its number and an index,
    /// then the time in the track, a zero, and the time on the disc.
    pub fn position(&self) -> Option<[u8; toc::POSITION_BYTES]> {
        toc::position(self.disc()?, self.head?)
    }

    /// Runs an S command and returns its result, or `None` if there is no such command.
    pub fn execute(&mut self, code: u8, parameters: &[u8], now: u64) -> Option<Vec<u8>> {
        match (code, self.position()) {
            (command::READ_POSITION, Some(position)) => Some([&[DONE][..], &position].concat()),
            (command::READ_POSITION, None) => {
                Some([&[REFUSED][..], &[0; toc::POSITION_BYTES]].concat())
            }
            _ => self.controller.execute(code, parameters, now),
        }
    }

    /// Reads `count` sectors from `first` on.
    pub fn read_many(
        &mut self,
        first: u32,
        count: u32,
        format: SectorFormat,
    ) -> Result<Vec<u8>, DriveError> {
        let mut data = Vec::new();
        for index in 0..count {
            data.extend(self.read(first.wrapping_add(index), format)?);
        }
        Ok(data)
    }

    /// Asks something of the disc's file system, with no delay. A failure of the plugin also ends the run.
    pub fn with_files<T>(
        &mut self,
        second_layer: bool,
        ask: impl FnOnce(&mut FileSystem) -> Result<T, DiscError>,
    ) -> Option<T> {
        match FileSystem::open(&mut *self.plugin, second_layer)
            .and_then(|mut files| ask(&mut files))
        {
            Err(DiscError::Read(error)) => {
                self.error.get_or_insert(error);
                None
            }
            answer => answer.ok(),
        }
    }

    /// The table of contents: 1,024 bytes for a CD and 2,064 for a DVD.
    pub fn table_of_contents(&self) -> Result<Vec<u8>, DriveError> {
        self.disc().map(toc::table_of_contents).ok_or(DriveError::NoDisc)
    }

    pub fn take_error(&mut self) -> Option<plugin_api::Error> {
        self.error.take()
    }

    fn speed(&self) -> Speed {
        if self.disc().is_some_and(|disc| disc.medium == Medium::Dvd) {
            DVD_SPEED
        } else {
            CD_SPEED
        }
    }
}
