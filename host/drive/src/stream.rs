//! Streaming, in which the drive reads ahead into a ring that the program drains.
//!
//! The ring's contents are never visible, so only its level is kept, as a function of time. The
//! drive stays free for N commands meanwhile.

use std::ops::Range;

use clock::EE_CLOCK;

use crate::drive::Drive;
use crate::n_command::Read;
use crate::saved;
use crate::sector::SectorFormat;
use crate::status::DriveError;

/// All of the IOP's memory.
const MAX_SECTORS: u32 = 1024;

#[derive(Default)]
pub(crate) struct Stream {
    /// The size of the ring, in sectors.
    capacity: u32,
    /// The next sector that the program gets, while the stream is started.
    lsn: Option<u32>,
    /// When the drive began on that sector.
    began: u64,
}

impl Drive {
    /// Stops any stream, and sets the size of the ring.
    pub fn init_stream(&mut self, sectors: u32) {
        self.stream = Stream { capacity: sectors.min(MAX_SECTORS), ..Stream::default() };
    }

    /// Starts at `lsn`, with an empty ring.
    pub fn start_stream(&mut self, lsn: u32, now: u64) {
        self.stream.lsn = Some(lsn);
        self.stream.began = now + self.mechanics.seek(lsn);
    }

    pub fn stop_stream(&mut self) {
        self.stream.lsn = None;
    }

    pub fn is_streaming(&self) -> bool {
        self.stream.lsn.is_some()
    }

    /// How many sectors the ring can hold.
    pub fn stream_capacity(&self) -> u32 {
        self.stream.capacity
    }

    /// How many sectors are in the ring.
    pub fn stream_level(&self, now: u64) -> u32 {
        let Stream { capacity, lsn, began } = self.stream;
        let passed = now.saturating_sub(began) / self.mechanics.read_time(1);
        lsn.map_or(0, |_| passed.min(capacity.into()) as u32)
    }

    /// The cycles until the drive will have read this many sectors.
    pub fn stream_wait(&self, sectors: u32, now: u64) -> u64 {
        let ready = self.stream.began + self.mechanics.read_time(sectors.min(MAX_SECTORS));
        self.stream.lsn.map_or(0, |_| ready.saturating_sub(now))
    }

    /// Takes sectors, which the caller has waited for.
    pub fn read_stream(&mut self, sectors: u32, now: u64) -> Result<Vec<u8>, DriveError> {
        let Self { stream, mechanics, .. } = self;
        let Some(lsn) = stream.lsn else { return Ok(Vec::new()) };
        let sectors = sectors.min(MAX_SECTORS);
        // The drive has rested for as long as the ring was full.
        let rested_until = now.saturating_sub(mechanics.read_time(stream.capacity.max(sectors)));
        stream.began = stream.began.max(rested_until) + mechanics.read_time(sectors);
        stream.lsn = Some(lsn.wrapping_add(sectors));
        self.read_sectors(Read { lsn, sectors, format: SectorFormat::Data })
    }
}

impl Stream {
    pub fn save(&self) -> saved::Stream {
        let Self { capacity, lsn, began } = *self;
        saved::Stream { capacity, lsn, began }
    }

    pub fn restore(saved: saved::Stream, times: &Range<u64>) -> Result<Self, state::Error> {
        let saved::Stream { capacity, lsn, began } = saved;
        // No seek takes a second.
        state::check(capacity <= MAX_SECTORS && began < times.end + EE_CLOCK, "stream")?;
        Ok(Self { capacity, lsn, began })
    }
}
