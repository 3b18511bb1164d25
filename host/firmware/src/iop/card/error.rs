//! MCMAN's error codes.

use crate::iop::module::Errno;
use memcard::FsError;

pub type Result<T> = std::result::Result<T, McError>;

/// The SDK has each of these with `sceMcRes` in front.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum McError {
    /// The card is not the one that was there when last asked.
    ChangedCard = -1,
    NoFormat = -2,
    FullDevice = -3,
    NoEntry = -4,
    DeniedPermit = -5,
    NotEmpty = -6,
    UpLimitHandle = -7,
    /// The card is damaged, or its file cannot be written.
    FailReplace = -8,
    FailDetect = -12,
}

/// A result as the guest gets it.
pub fn code(result: Result<u32>) -> u32 {
    result.unwrap_or_else(|error| error as i32 as u32)
}

impl From<FsError> for McError {
    fn from(error: FsError) -> Self {
        match error {
            FsError::Unformatted => Self::NoFormat,
            FsError::Damaged(_) => Self::FailReplace,
            // Programs take this code from making a folder to mean that it is there already.
            FsError::NotFound | FsError::Exists | FsError::BadName => Self::NoEntry,
            FsError::NotEmpty => Self::NotEmpty,
            FsError::Full => Self::FullDevice,
        }
    }
}

impl From<McError> for Errno {
    fn from(error: McError) -> Self {
        const ENXIO: Errno = Errno(6);
        const EFORMAT: Errno = Errno(47);
        match error {
            McError::ChangedCard | McError::FailDetect => ENXIO,
            McError::NoFormat => EFORMAT,
            McError::FullDevice => Self::ENOSPC,
            McError::NoEntry => Self::ENOENT,
            McError::DeniedPermit => Self::EACCES,
            McError::NotEmpty => Self::EEXIST,
            McError::UpLimitHandle => Self::EMFILE,
            McError::FailReplace => Self::EIO,
        }
    }
}
