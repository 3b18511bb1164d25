//! Streaming, in which the drive reads ahead into a ring that the program drains.
//!
//! The ring's contents are never visible, so only its level is kept, as a function of time.

use crate::iop::module::Os;
use drive::{DriveError, SectorFormat};
use serde::{Deserialize, Serialize};

/// All of the IOP's memory.
const MAX_SECTORS: u32 = 1024;

#[derive(Default, Serialize, Deserialize)]
pub struct Stream {
    capacity: u32,
    /// The next sector that the program gets, while the stream is started.
    sector: Option<u32>,
    /// When the drive began on that sector.
    began: u64,
}

impl Stream {
    pub fn set_capacity(&mut self, sectors: u32) {
        *self = Self { capacity: sectors.min(MAX_SECTORS), ..Self::default() };
    }

    pub fn capacity(&self) -> u32 {
        self.capacity
    }

    pub fn is_started(&self) -> bool {
        self.sector.is_some()
    }

    /// Starts at `sector`, with an empty ring.
    pub fn start(&mut self, os: &mut Os, sector: u32) {
        self.sector = Some(sector);
        self.began = os.now() + os.peripherals().drive.seek(sector);
    }

    pub fn stop(&mut self) {
        self.sector = None;
    }

    /// How many sectors are in the ring.
    pub fn level(&self, os: &mut Os) -> u32 {
        let passed = os.now().saturating_sub(self.began) / os.peripherals().drive.read_time(1);
        self.sector.map_or(0, |_| passed.min(self.capacity.into()) as u32)
    }

    /// The cycles until the drive will have read this many sectors.
    pub fn time_until(&self, os: &mut Os, sectors: u32) -> u64 {
        let ready = self.began + os.peripherals().drive.read_time(sectors.min(MAX_SECTORS));
        self.sector.map_or(0, |_| ready.saturating_sub(os.now()))
    }

    /// Takes sectors, which the caller has waited for.
    pub fn take(&mut self, os: &mut Os, sectors: u32) -> Result<Vec<u8>, DriveError> {
        let Some(first) = self.sector else { return Ok(Vec::new()) };
        let (sectors, now) = (sectors.min(MAX_SECTORS), os.now());
        let drive = &mut os.peripherals().drive;
        // The drive has rested for as long as the ring was full.
        let rested_until = now.saturating_sub(drive.read_time(self.capacity.max(sectors)));
        self.began = self.began.max(rested_until) + drive.read_time(sectors);
        self.sector = Some(first.wrapping_add(sectors));
        drive.read_many(first, sectors, SectorFormat::Data)
    }
}
