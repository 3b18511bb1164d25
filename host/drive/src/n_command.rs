//! The N commands: their codes and their parameters.

use crate::saved;
use crate::sector::SectorFormat;

const NOP: u8 = 0x00;
const NOP_SYNC: u8 = 0x01;
const STANDBY: u8 = 0x02;
const STOP: u8 = 0x03;
const PAUSE: u8 = 0x04;
const SEEK: u8 = 0x05;
const READ_CD: u8 = 0x06;
const READ_CDDA: u8 = 0x07;
const READ_DVD: u8 = 0x08;
const GET_TOC: u8 = 0x09;
const READ_KEY: u8 = 0x0C;
const SET_SPINDLE: u8 = 0x0F;

/// A command that keeps the drive busy until it ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NCommand {
    Nop,
    NopSync,
    /// Spins the disc up, and moves the head to its start.
    Standby,
    Stop,
    Pause,
    /// Moves the head to this LSN.
    Seek(u32),
    /// ReadCd, ReadCDDA or ReadDvd, according to the format.
    Read(Read),
    GetToc,
    /// Has the Mechacon work out these parts of the disc's key.
    ReadKey(u32),
    SetSpindle,
    Unknown(u8),
}

/// A run of sectors to read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Read {
    /// The logical sector number of the first.
    pub lsn: u32,
    pub sectors: u32,
    pub format: SectorFormat,
}

impl NCommand {
    /// Parameters that were not given are zero.
    pub fn decode(code: u8, parameters: &[u8]) -> Self {
        let byte = |at: usize| parameters.get(at).copied().unwrap_or(0);
        let word = |at: usize| u32::from_le_bytes(std::array::from_fn(|index| byte(at + index)));
        let read = |format| Self::Read(Read { lsn: word(0), sectors: word(4), format });
        let data_pattern = byte(10);
        match code {
            NOP => Self::Nop,
            NOP_SYNC => Self::NopSync,
            STANDBY => Self::Standby,
            STOP => Self::Stop,
            PAUSE => Self::Pause,
            SEEK => Self::Seek(word(0)),
            READ_CD => read(SectorFormat::of_data(data_pattern)),
            READ_CDDA => read(SectorFormat::of_cdda(data_pattern)),
            READ_DVD => read(SectorFormat::Dvd),
            GET_TOC => Self::GetToc,
            READ_KEY => Self::ReadKey(word(3)),
            SET_SPINDLE => Self::SetSpindle,
            _ => Self::Unknown(code),
        }
    }

    /// What the N command register shows of it.
    pub(crate) fn code(self) -> u8 {
        use SectorFormat::*;
        match self {
            Self::Nop => NOP,
            Self::NopSync => NOP_SYNC,
            Self::Standby => STANDBY,
            Self::Stop => STOP,
            Self::Pause => PAUSE,
            Self::Seek(_) => SEEK,
            Self::Read(read) => match read.format {
                Data | AfterSubheader | AfterSync => READ_CD,
                Raw | RawWithSubQ | RawWithSubchannels => READ_CDDA,
                Dvd => READ_DVD,
            },
            Self::GetToc => GET_TOC,
            Self::ReadKey(_) => READ_KEY,
            Self::SetSpindle => SET_SPINDLE,
            Self::Unknown(code) => code,
        }
    }
}

impl Read {
    pub fn save(&self) -> saved::Read {
        let Self { lsn, sectors, format } = *self;
        saved::Read { lsn, sectors, sector_size: format.bytes() }
    }

    pub fn restore(saved: saved::Read) -> Result<Self, state::Error> {
        let saved::Read { lsn, sectors, sector_size } = saved;
        let format = SectorFormat::of_size(sector_size);
        state::check(format.is_some(), "size of a sector")?;
        Ok(Self { lsn, sectors, format: format.unwrap_or_default() })
    }
}
