//! MCMAN's error codes.

use crate::iop::module::Errno;
use memcard::FsError;

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The card is not the one that was there when last asked.
    Changed = -1,
    Unformatted = -2,
    Full = -3,
    NotFound = -4,
    Denied = -5,
    NotEmpty = -6,
    TooManyFiles = -7,
    /// The card is damaged, or its file cannot be written.
    Faulty = -8,
    NoCard = -12,
}

/// A result as the guest gets it.
pub fn code(result: Result<u32>) -> u32 {
    result.unwrap_or_else(|failure| failure as i32 as u32)
}

impl From<FsError> for Failure {
    fn from(error: FsError) -> Self {
        match error {
            FsError::Unformatted => Self::Unformatted,
            FsError::Damaged(_) => Self::Faulty,
            // Programs take this code from making a folder to mean that it is there already.
            FsError::NotFound | FsError::Exists | FsError::BadName => Self::NotFound,
            FsError::NotEmpty => Self::NotEmpty,
            FsError::Full => Self::Full,
        }
    }
}

impl From<Failure> for Errno {
    fn from(failure: Failure) -> Self {
        const NO_SUCH_UNIT: Errno = Errno(6);
        const UNFORMATTED: Errno = Errno(47);
        match failure {
            Failure::Changed | Failure::NoCard => NO_SUCH_UNIT,
            Failure::Unformatted => UNFORMATTED,
            Failure::Full => Self::NO_SPACE,
            Failure::NotFound => Self::NOT_FOUND,
            Failure::Denied => Self::ACCESS,
            Failure::NotEmpty => Self::EXISTS,
            Failure::TooManyFiles => Self::TOO_MANY_FILES,
            Failure::Faulty => Self::IO,
        }
    }
}
