//! The codes in which the drive reports, the same in its registers and in libcdvd.

/// What the drive holds, as `sceCdGetDiskType` gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DiscType {
    /// `SCECdNODISC`.
    NoDisc = 0x00,
    /// `SCECdPS2CD`: a CD of data.
    Ps2Cd = 0x12,
    /// `SCECdPS2CDDA`: a CD of data and audio.
    Ps2Cdda = 0x13,
    /// `SCECdPS2DVD`.
    Ps2Dvd = 0x14,
    /// `SCECdCDDA`: a CD of audio alone.
    Cdda = 0xFD,
}

/// What the drive is doing, as `sceCdStatus` gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// `SCECdStatStop`: the disc is still, or there is none.
    Stop = 0x00,
    /// `SCECdStatShellOpen`: the tray is out.
    ShellOpen = 0x01,
    /// `SCECdStatRead`.
    Read = 0x06,
    /// `SCECdStatPause`: the disc spins and the head rests.
    Pause = 0x0A,
    /// `SCECdStatSeek`.
    Seek = 0x12,
}

/// What went wrong with the last N command, as `sceCdGetError` gives it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DriveError {
    /// `SCECdErNO`.
    #[default]
    None = 0x00,
    /// `SCECdErABRT`: the guest broke it off.
    Aborted = 0x01,
    /// `SCECdErCMD`.
    UnknownCommand = 0x10,
    /// `SCECdErNODISC`.
    NoDisc = 0x12,
    /// `SCECdErREAD`.
    Read = 0x30,
}

impl DriveError {
    pub(crate) fn from_code(code: u8) -> Option<Self> {
        let all = [Self::None, Self::Aborted, Self::UnknownCommand, Self::NoDisc, Self::Read];
        all.into_iter().find(|&error| error as u8 == code)
    }
}
