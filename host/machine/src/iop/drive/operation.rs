//! An N command in progress.

use drive::{COMMAND_TIME, DiscDrive, DriveError, SectorFormat, Status};
use serde::{Deserialize, Serialize};

const NOP: u8 = 0x00;
const NOP_SYNC: u8 = 0x01;
const STANDBY: u8 = 0x02;
const STOP: u8 = 0x03;
const PAUSE: u8 = 0x04;
const SEEK: u8 = 0x05;
const READ_CD: u8 = 0x06;
const READ_AUDIO: u8 = 0x07;
const READ_DVD: u8 = 0x08;
const READ_TABLE_OF_CONTENTS: u8 = 0x09;
const READ_KEY: u8 = 0x0C;
const SET_SPINDLE: u8 = 0x0F;

const PARAMETER_BYTES: usize = 11;

/// A command's remaining work. It reads a sector when that is due and its buffer is empty, and
/// ends when there is none left to read.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Operation {
    due: u64,
    status: Option<Status>,
    sector: u32,
    sectors_left: u32,
    /// `None` for the table of contents, which is read as one sector.
    format: Option<SectorFormat>,
    /// What has been read and not yet taken by DMA.
    buffer: Vec<u8>,
    error: DriveError,
}

impl Operation {
    pub fn start(command: u8, mut parameters: Vec<u8>, now: u64, drive: &mut DiscDrive) -> Self {
        parameters.resize(PARAMETER_BYTES, 0);
        let [sector, sectors]: [u32; 2] = bytemuck::pod_read_unaligned(&parameters[..8]);
        let pattern = parameters[10];
        let idle = Self { due: now + COMMAND_TIME, ..Self::default() };
        let seek = |drive: &mut DiscDrive, sector| Self {
            due: now + COMMAND_TIME + drive.seek(sector),
            status: Some(Status::Seeking),
            sector,
            ..Self::default()
        };
        let read = |drive: &mut DiscDrive, format| {
            let sought = seek(drive, sector);
            Self {
                due: sought.due + drive.read_time(1),
                sectors_left: sectors,
                format: Some(format),
                ..sought
            }
        };
        match command {
            NOP | NOP_SYNC | PAUSE | SET_SPINDLE => idle,
            STOP => Self { due: now + drive.stop(), ..idle },
            STANDBY..=READ_DVD if drive.disc().is_none() => Self::failing(DriveError::NoDisc, now),
            STANDBY => seek(drive, 0),
            SEEK => seek(drive, sector),
            READ_CD => read(drive, SectorFormat::of_data(pattern)),
            READ_AUDIO => read(drive, SectorFormat::of_audio(pattern)),
            READ_DVD => read(drive, SectorFormat::Dvd),
            READ_TABLE_OF_CONTENTS => Self { sectors_left: 1, ..idle },
            READ_KEY => {
                drive.read_key(bytemuck::pod_read_unaligned(&parameters[3..7]));
                idle
            }
            _ => Self::failing(DriveError::UnknownCommand, now),
        }
    }

    pub fn failing(error: DriveError, now: u64) -> Self {
        Self { due: now + COMMAND_TIME, error, ..Self::default() }
    }

    /// The drive's status, if the command changes it.
    pub fn status(&self) -> Option<Status> {
        self.status
    }

    pub fn next_event(&self) -> Option<u64> {
        self.buffer.is_empty().then_some(self.due)
    }

    pub fn take_data(&mut self, out: &mut [u8], now: u64) -> usize {
        let length = out.len().min(self.buffer.len());
        out[..length].copy_from_slice(&self.buffer[..length]);
        self.buffer.drain(..length);
        if length > 0 {
            self.due = self.due.max(now);
        }
        length
    }

    /// Does what is due. Returns how the command ended, once it has.
    pub fn advance(&mut self, now: u64, drive: &mut DiscDrive) -> Option<DriveError> {
        self.next_event().filter(|&due| due <= now)?;
        if self.sectors_left == 0 {
            return Some(self.error);
        }
        let data = match self.format {
            Some(format) => drive.read(self.sector, format),
            None => drive.table_of_contents(),
        };
        match data {
            Ok(data) => self.buffer = data,
            Err(error) => return Some(error),
        }
        self.status = Some(Status::Reading);
        (self.sector, self.sectors_left) = (self.sector.wrapping_add(1), self.sectors_left - 1);
        self.due += drive.read_time(self.sectors_left.min(1));
        None
    }
}
