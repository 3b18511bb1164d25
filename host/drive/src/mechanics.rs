//! The drive's moving parts: the tray, the spindle and the head, and the time that they take.

use clock::EE_CLOCK;
use plugin_api::cdvd::{Cdvd, Disc, Medium, TrackKind};

use crate::disc::DiscError;
use crate::disc::iso9660::FileSystem;
use crate::sector::{self, SectorFormat};
use crate::status::{DiscType, DriveError, Status};
use crate::toc::{self, SUBQ_BYTES};

const MILLISECOND: u64 = EE_CLOCK / 1000;
/// The time that the drive takes to accept an N command.
pub const COMMAND_TIME: u64 = MILLISECOND / 10;
const SPIN_UP_TIME: u64 = 333 * MILLISECOND;
const SPIN_DOWN_TIME: u64 = 166 * MILLISECOND;
const SHORT_SEEK_TIME: u64 = 30 * MILLISECOND;
const FULL_SEEK_TIME: u64 = 100 * MILLISECOND;
/// How many times faster the disc turns, and the head moves, with fast loading.
const FAST_READS: u64 = 4;
const FAST_SEEKS: u64 = 16;
/// How long a change of disc keeps the tray out: enough for a game that looks once in a while.
const DISC_CHANGE_FRAMES: u8 = 60;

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

#[derive(Clone, Copy, Default)]
pub struct Tray {
    pub is_open: bool,
    /// Whether it has moved since the guest last acknowledged that.
    pub has_moved: bool,
    /// Frames until it closes on a disc that the user has put in, or 0.
    pub closes_in: u8,
}

impl Tray {
    pub fn set_open(&mut self, open: bool) {
        self.has_moved |= self.is_open != open;
        self.is_open = open;
    }
}

/// The moving parts, and the plugin that supplies the disc.
pub struct Mechanics {
    pub tray: Tray,
    /// The LSN under the head, or `None` while the disc is still.
    pub head: Option<u32>,
    fast_load: bool,
    plugin: Box<dyn Cdvd>,
    disc: Option<Disc>,
    /// The plugin's first failure, which ends the run.
    plugin_error: Option<plugin_api::Error>,
}

impl Mechanics {
    pub fn new(plugin: Box<dyn Cdvd>, fast_load: bool) -> Self {
        // The console has spun the disc up to look at it before any program runs.
        let (head, disc) = (Some(0), plugin.disc());
        Self { tray: Tray::default(), head, fast_load, plugin, disc, plugin_error: None }
    }

    /// The disc, if there is one and the tray is closed.
    pub fn disc(&self) -> Option<&Disc> {
        self.disc.as_ref().filter(|_| !self.tray.is_open)
    }

    /// The length of the disc, wherever the tray is.
    pub fn disc_sectors(&self) -> Option<u32> {
        self.disc.as_ref().map(|disc| disc.sectors)
    }

    /// Any disc of data passes for a PlayStation 2's, so that homebrew can read it.
    pub fn disc_type(&self) -> DiscType {
        let Some(disc) = self.disc() else { return DiscType::NoDisc };
        let audio_tracks =
            disc.tracks.iter().filter(|track| track.kind == TrackKind::Audio).count();
        match disc.medium {
            Medium::Dvd => DiscType::Ps2Dvd,
            Medium::Cd if audio_tracks == 0 => DiscType::Ps2Cd,
            Medium::Cd if audio_tracks < disc.tracks.len() => DiscType::Ps2Cdda,
            Medium::Cd => DiscType::Cdda,
        }
    }

    pub fn change_disc(&mut self, plugin: Box<dyn Cdvd>) {
        self.disc = plugin.disc();
        self.plugin = plugin;
        self.tray.set_open(true);
        (self.head, self.tray.closes_in) = (None, DISC_CHANGE_FRAMES);
    }

    pub fn vblank(&mut self) {
        if self.tray.closes_in == 1 {
            self.tray.set_open(false);
            self.head = Some(0);
        }
        self.tray.closes_in = self.tray.closes_in.saturating_sub(1);
    }

    /// The status while the head neither seeks nor reads.
    pub fn resting_status(&self) -> Status {
        match self.disc().and(self.head) {
            Some(_) => Status::Pause,
            None if self.tray.is_open => Status::ShellOpen,
            None => Status::Stop,
        }
    }

    /// Moves the head to `lsn`, and returns the cycles that this takes.
    pub fn seek(&mut self, lsn: u32) -> u64 {
        let time = match self.head.replace(lsn).map(|head| head.abs_diff(lsn)) {
            None => SPIN_UP_TIME,
            Some(gap) if gap < self.speed().contiguous => return self.read_time(gap),
            Some(gap) if gap < self.speed().short_seek => SHORT_SEEK_TIME,
            Some(_) => FULL_SEEK_TIME,
        };
        if self.fast_load { time / FAST_SEEKS } else { time }
    }

    /// Stops the disc, and returns the cycles that this takes.
    pub fn spin_down(&mut self) -> u64 {
        self.head.take().map_or(COMMAND_TIME, |_| SPIN_DOWN_TIME)
    }

    /// The cycles in which this many sectors pass under the head.
    pub fn read_time(&self, sectors: u32) -> u64 {
        let rate = self.speed().sectors_per_second * if self.fast_load { FAST_READS } else { 1 };
        u64::from(sectors) * (EE_CLOCK / rate)
    }

    /// Reads one sector, and leaves the head after it.
    pub fn read(&mut self, lsn: u32, format: SectorFormat) -> Result<Vec<u8>, DriveError> {
        let disc = self.disc.as_ref().filter(|_| !self.tray.is_open).ok_or(DriveError::NoDisc)?;
        self.head = Some(lsn.wrapping_add(1));
        sector::read(&mut *self.plugin, disc, lsn, format).map_err(|error| {
            self.plugin_error.get_or_insert(error);
            DriveError::Read
        })
    }

    /// The Q subchannel under the head.
    pub fn subq(&self) -> Option<[u8; SUBQ_BYTES]> {
        toc::subq(self.disc()?, self.head?)
    }

    pub fn with_files<T>(
        &mut self,
        second_layer: bool,
        ask: impl FnOnce(&mut FileSystem) -> Result<T, DiscError>,
    ) -> Option<T> {
        let files = FileSystem::open(&mut *self.plugin, second_layer);
        match files.and_then(|mut files| ask(&mut files)) {
            Err(DiscError::Read(error)) => {
                self.plugin_error.get_or_insert(error);
                None
            }
            answer => answer.ok(),
        }
    }

    pub fn plugin(&mut self) -> &mut dyn Cdvd {
        &mut *self.plugin
    }

    pub fn take_plugin_error(&mut self) -> Option<plugin_api::Error> {
        self.plugin_error.take()
    }

    fn speed(&self) -> Speed {
        let is_dvd = self.disc().is_some_and(|disc| disc.medium == Medium::Dvd);
        if is_dvd { DVD_SPEED } else { CD_SPEED }
    }
}
