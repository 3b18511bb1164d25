//! What is on a disc: its files, its boot file and its identity.

mod boot;
mod identity;
pub mod iso9660;
mod system_cnf;

pub(crate) use boot::serial;
pub use boot::{BootFile, boot_file};
pub use identity::{Identity, Kind, Region, identify_disc, identify_program};

/// Why a disc cannot be read or booted.
#[derive(Debug, thiserror::Error)]
pub enum DiscError {
    /// Nothing is in the drive.
    #[error("there is no disc in the drive")]
    NoDisc,
    /// The plugin failed.
    #[error("{0}")]
    Read(plugin_api::Error),
    /// Sector 16 is not a volume descriptor.
    #[error("the disc has no ISO 9660 file system: it is corrupt, or not a PlayStation 2 disc")]
    NoFileSystem,
    /// A folder makes no sense.
    #[error("the disc's file system is corrupt at sector {0}")]
    Corrupt(u32),
    /// A file or folder lies past the end.
    #[error("the disc image is truncated: it has {sectors} sectors, but {name} needs {needed}")]
    Truncated {
        /// What is cut short.
        name: String,
        /// The image's length.
        sectors: u32,
        /// Where that file ends.
        needed: u64,
    },
    /// The root folder lacks the file that names the program.
    #[error("the disc has no SYSTEM.CNF, so there is nothing to boot")]
    NoSystemCnf,
    /// SYSTEM.CNF has `BOOT` in place of `BOOT2`.
    #[error("this is a PlayStation 1 disc (PS1); only PlayStation 2 discs run here")]
    PlayStation,
    /// SYSTEM.CNF names no program.
    #[error("the disc's SYSTEM.CNF has no BOOT2 line to name its program")]
    NoBootLine,
    /// The program that SYSTEM.CNF names is absent.
    #[error("the boot file {0}, named by SYSTEM.CNF, is not on the disc")]
    NoBootFile(String),
}
