//! The built-in modules in a save state.

use serde::{Deserialize, Serialize};

use crate::iop::services::fileio;
use crate::iop::{card, cdvd, files, libsd, pad};

#[derive(Serialize, Deserialize)]
pub struct Modules {
    /// The open files of `host:`.
    pub(super) host: Vec<files::saved::HostFile>,
    pub(super) rom: files::saved::Rom,
    pub(super) fileio: fileio::saved::FileIo,
    pub(super) disc: cdvd::saved::Cdvd,
    pub(super) pads: pad::saved::Pads,
    pub(super) cards: card::saved::Cards,
    pub(super) libsd: libsd::saved::Libsd,
}
