//! The drive as a whole, and what is asked of it outside the N command sequencer.

use std::ops::Range;

use plugin_api::cdvd::{Cdvd, Disc, SECTOR_BYTES};

use crate::disc::iso9660::FileSystem;
use crate::disc::{self, DiscError};
use crate::mechacon::{Mechacon, Nvm};
use crate::mechanics::{Mechanics, Tray};
use crate::n_command::Read;
use crate::registers::Registers;
use crate::sector::SectorFormat;
use crate::sequencer::Sequencer;
use crate::status::{DiscType, DriveError};
use crate::stream::Stream;
use crate::{saved, toc};

/// How the drive is set up.
pub struct Setup {
    /// The Unix time that the RTC starts from.
    pub clock_start: i64,
    pub nvm: Nvm,
    /// Whether the drive is faster than the console's.
    pub fast_load: bool,
}

/// The drive. Every `now` is in EE cycles.
pub struct Drive {
    pub mechacon: Mechacon,
    pub(crate) mechanics: Mechanics,
    pub(crate) sequencer: Sequencer,
    pub(crate) registers: Registers,
    pub(crate) stream: Stream,
    /// The S commands that have been reported as unknown.
    pub(crate) reported: Vec<u8>,
}

impl Drive {
    pub fn new(plugin: Box<dyn Cdvd>, setup: Setup) -> Self {
        Self {
            mechacon: Mechacon::new(setup.clock_start, setup.nvm),
            mechanics: Mechanics::new(plugin, setup.fast_load),
            sequencer: Sequencer::default(),
            registers: Registers::default(),
            stream: Stream::default(),
            reported: Vec::new(),
        }
    }

    /// The disc, if there is one and the tray is closed.
    pub fn disc(&self) -> Option<&Disc> {
        self.mechanics.disc()
    }

    pub fn disc_type(&self) -> DiscType {
        self.mechanics.disc_type()
    }

    pub fn is_tray_open(&self) -> bool {
        self.mechanics.tray.is_open
    }

    /// Whether the tray has moved since the S command `TRAY_REQ_STATE`.
    pub fn has_tray_moved(&self) -> bool {
        self.mechanics.tray.has_moved
    }

    /// Opens the tray, and closes it a second later on whatever `plugin` has open.
    pub fn change_disc(&mut self, plugin: Box<dyn Cdvd>) {
        self.mechanics.change_disc(plugin);
    }

    /// Call it as each vertical blank starts.
    pub fn vblank(&mut self, now: u64) {
        self.mechanics.vblank();
        self.mechacon.rtc.latch(now);
    }

    /// Runs an S command and returns its result, or `None` if there is no such command.
    pub fn s_command(&mut self, code: u8, parameters: &[u8], now: u64) -> Option<Vec<u8>> {
        self.mechacon.execute(code, parameters, now, &mut self.mechanics)
    }

    /// The table of contents: 1,024 bytes for a CD and 2,064 for a DVD.
    pub fn toc(&self) -> Result<Vec<u8>, DriveError> {
        self.disc().map(toc::toc).ok_or(DriveError::NoDisc)
    }

    /// Has the Mechacon work out the disc's key. `request` says which parts of it are wanted.
    pub fn read_key(&mut self, request: u32) {
        let serial = self.with_files(false, disc::serial);
        self.mechacon.key.read(&serial.flatten().unwrap_or_default(), request);
    }

    /// Reads `length` bytes of data from `offset` in the sector `lsn` on, for a caller that blocks.
    /// It gets them at once, with the cycles that it has to sleep. One that still has the first
    /// sector `is_cached`, and pays for no seek.
    pub fn read_blocking(
        &mut self,
        lsn: u32,
        offset: u32,
        length: u32,
        is_cached: bool,
    ) -> Result<(Vec<u8>, u64), DriveError> {
        let seek_time = if length > 0 && !is_cached { self.mechanics.seek(lsn) } else { 0 };
        let read_time = self.mechanics.read_time(length) / SECTOR_BYTES as u64;
        let sectors = (offset + length).div_ceil(SECTOR_BYTES as u32);
        let data = self.read_sectors(Read { lsn, sectors, format: SectorFormat::Data })?;
        Ok((data[offset as usize..][..length as usize].to_vec(), seek_time + read_time))
    }

    /// Reads and decrypts sectors, and leaves the head after them.
    pub(crate) fn read_sectors(&mut self, read: Read) -> Result<Vec<u8>, DriveError> {
        let mut data = Vec::new();
        for index in 0..read.sectors {
            data.extend(self.mechanics.read(read.lsn.wrapping_add(index), read.format)?);
        }
        self.mechacon.key.decrypt(&mut data);
        Ok(data)
    }

    /// Asks something of the disc's file system, in no emulated time.
    pub fn with_files<T>(
        &mut self,
        second_layer: bool,
        ask: impl FnOnce(&mut FileSystem) -> Result<T, DiscError>,
    ) -> Option<T> {
        self.mechanics.with_files(second_layer, ask)
    }

    /// The disc's sectors, in no emulated time.
    pub fn plugin(&mut self) -> &mut dyn Cdvd {
        self.mechanics.plugin()
    }

    /// The plugin's first failure since the last call.
    pub fn take_plugin_error(&mut self) -> Option<plugin_api::Error> {
        self.mechanics.take_plugin_error()
    }
}

/// A saved drive that has been validated, and awaits [`Drive::restore`].
pub struct Restored {
    mechacon: Mechacon,
    sequencer: Sequencer,
    registers: Registers,
    stream: Stream,
    tray: Tray,
    head: Option<u32>,
    disc_sectors: Option<u32>,
}

impl Restored {
    /// The state was saved at one of `times`.
    pub fn new(saved: saved::Drive, times: &Range<u64>) -> Result<Self, state::Error> {
        let saved::Drive { registers, sequencer, mechacon, stream, tray, head, disc_sectors } =
            saved;
        let saved::Tray { is_open, has_moved, closes_in } = tray;
        Ok(Self {
            mechacon: Mechacon::restore(mechacon)?,
            sequencer: Sequencer::restore(sequencer)?,
            registers: Registers::restore(registers)?,
            stream: Stream::restore(stream, times)?,
            tray: Tray { is_open, has_moved, closes_in },
            head,
            disc_sectors,
        })
    }
}

impl Drive {
    pub fn save(&self) -> saved::Drive {
        let Self { mechacon, mechanics, sequencer, registers, stream, reported: _ } = self;
        let Tray { is_open, has_moved, closes_in } = mechanics.tray;
        saved::Drive {
            registers: registers.save(),
            sequencer: sequencer.save(),
            mechacon: mechacon.save(),
            stream: stream.save(),
            tray: saved::Tray { is_open, has_moved, closes_in },
            head: mechanics.head,
            disc_sectors: mechanics.disc_sectors(),
        }
    }

    /// Keeps its own disc, and says whether the state was saved with another.
    pub fn restore(&mut self, restored: Restored) -> bool {
        let Restored { mechacon, sequencer, registers, stream, tray, head, disc_sectors } =
            restored;
        (self.mechacon, self.sequencer) = (mechacon, sequencer);
        (self.registers, self.stream) = (registers, stream);
        (self.mechanics.tray, self.mechanics.head) = (tray, head);
        disc_sectors != self.mechanics.disc_sectors()
    }
}
