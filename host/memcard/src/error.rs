//! What can go wrong with a card.

use std::io;
use std::path::PathBuf;

/// Why an operation on a card's file system failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FsError {
    /// The card has no superblock.
    #[error("the card is not formatted")]
    Unformatted,
    /// The file system contradicts itself.
    #[error("the card is damaged: {0}")]
    Damaged(&'static str),
    /// The path leads nowhere, or to the wrong kind of entry.
    #[error("there is no such file or folder on the card")]
    NotFound,
    /// The name is taken.
    #[error("the name is already on the card")]
    Exists,
    /// The name is empty, reserved or has a forbidden character.
    #[error("the name is not allowed on a card")]
    BadName,
    /// The folder to delete holds something.
    #[error("the folder is not empty")]
    NotEmpty,
    /// Too few clusters are free.
    #[error("the card is full")]
    Full,
}

/// Why a card's file could not be opened or written. The file is left as it was.
#[derive(Debug, thiserror::Error)]
#[error("memory card {}: {fault}", path.display())]
pub struct CardError {
    /// The card's file.
    pub path: PathBuf,
    /// What is wrong.
    pub fault: Fault,
}

/// The cause of a [`CardError`].
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// No card has a file of this length.
    #[error(
        "its size, {0} bytes, is wrong: a card holds 8, 16, 32 or 64 MiB (8 MiB is 8650752 bytes \
         with ECC and 8388608 without)"
    )]
    WrongSize(u64),
    /// The file has the size of a PlayStation card.
    #[error(
        "its size, 128 KiB, is that of a PlayStation 1 card; only PlayStation 2 cards work here"
    )]
    PlayStation,
    /// The path is a folder, as PCSX2's and Play!'s folder cards are.
    #[error("it is a folder, not a card image; convert it to a .ps2 file")]
    Folder,
    /// The file has a card's size but not its contents.
    #[error("it is not blank and has no PlayStation 2 card's superblock")]
    Unrecognised,
    /// The superblock or the allocation table makes no sense.
    #[error(transparent)]
    FileSystem(FsError),
    /// Another instance has written to the card and is still running.
    #[error("it is in use by another instance of plugstation")]
    InUse,
    /// Writing would undo what another program stored.
    #[error("another program changed it after it was opened here")]
    Changed,
    /// The user has protected the file.
    #[error("the file is read-only")]
    ReadOnly,
    /// Reading failed.
    #[error("cannot read it: {0}")]
    Read(io::Error),
    /// Writing failed.
    #[error("cannot write it: {0}")]
    Write(io::Error),
}
