//! GS dumps in PCSX2's format: everything that a renderer was told, to replay without the game.
//!
//! A dump is a header, the GS's state, a block of privileged registers, and packets to the end,
//! optionally inside xz or zstd. docs/dumps.md gives the layout.

mod compression;
mod frozen;
mod header;
mod packet;
mod replayer;
mod writer;

use std::io;
use std::path::{Path, PathBuf};

pub use replayer::Replayer;
pub use writer::Writer;

/// Whether a file is a GS dump, or xz or zstd data that can be nothing else, by its first bytes.
pub fn is_dump(path: &Path) -> bool {
    let mut start = [0; 8];
    let read =
        std::fs::File::open(path).and_then(|mut file| io::Read::read_exact(&mut file, &mut start));
    read.is_ok()
        && (compression::Compression::of_content(&start).is_some() || header::is_header(start))
}

/// Why a dump cannot be recorded or replayed.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The file could not be created.
    #[error("cannot create the GS dump {}: {cause}", path.display())]
    Create {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The file is unreadable, or not what it should be.
    #[error("cannot replay the GS dump {}: {fault}", path.display())]
    Replay {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        fault: Fault,
    },
    /// The renderer failed.
    #[error(transparent)]
    Pipeline(#[from] threads::Error),
}

/// What is wrong with a dump.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// Reading or decompressing failed.
    #[error("{0}")]
    Unreadable(io::Error),
    /// It ends within the named part.
    #[error("it is truncated within {0}")]
    Truncated(&'static str),
    /// Its header is not a dump's.
    #[error("it does not begin as a GS dump does")]
    NotADump,
    /// Its state is laid out in a way that is not known.
    #[error("its state has the unknown version {0}; versions 4 to 9 can be read")]
    Version(u32),
    /// A packet has an unknown first byte.
    #[error("it is corrupt: there is no packet of type {0}")]
    PacketType(u8),
    /// A transfer names an unknown path.
    #[error("it is corrupt: there is no GIF path {0}")]
    Path(u8),
}

impl Fault {
    fn of(error: io::Error, part: &'static str) -> Self {
        if error.kind() == io::ErrorKind::UnexpectedEof {
            Self::Truncated(part)
        } else {
            Self::Unreadable(error)
        }
    }
}

/// Fills `bytes`, naming the part of the dump in case it ends there.
fn read_part(reader: &mut dyn io::Read, bytes: &mut [u8], part: &'static str) -> Result<(), Fault> {
    reader.read_exact(bytes).map_err(|error| Fault::of(error, part))
}
