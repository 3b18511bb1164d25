//! A `cdvd` plugin's table as the safe trait.

use std::path::Path;

use plugin_api::abi::{PsCdvdTable, PsDisc, text};
use plugin_api::cdvd::{Cdvd, Disc, RAW_SECTOR_BYTES, SECTOR_BYTES};
use plugin_api::{Error, Result};

use super::instance::Instance;

pub(super) struct Native {
    pub instance: Instance,
    pub table: PsCdvdTable,
    pub disc: Option<Disc>,
}

impl Native {
    /// Plugins are promised that they are read only while a disc is open.
    fn require_disc(&self) -> Result<()> {
        self.disc.as_ref().map(drop).ok_or_else(|| Error::new("the drive is empty"))
    }
}

impl Cdvd for Native {
    fn open(&mut self, path: &Path) -> Result<Disc> {
        self.disc = None;
        let (path, mut raw) = (text::to_c(path), PsDisc::default());
        // SAFETY: a live instance, a C string, and a disc to write.
        self.instance.try_call(self.table.open, |open, this| unsafe {
            open(this, path.as_ptr(), &mut raw)
        })?;
        let disc = Disc::try_from(&raw).map_err(|error| self.instance.disable(error))?;
        Ok(self.disc.insert(disc).clone())
    }

    fn disc(&self) -> Option<Disc> {
        self.disc.clone()
    }

    fn read(&mut self, first: u32, out: &mut [u8]) -> Result<()> {
        self.require_disc()?;
        let count = u32::try_from(out.len() / SECTOR_BYTES)?;
        // SAFETY: a live instance, and room for `count` sectors.
        self.instance.try_call(self.table.read, |read, this| unsafe {
            read(this, first, count, out.as_mut_ptr())
        })
    }

    fn read_raw(&mut self, sector: u32, out: &mut [u8; RAW_SECTOR_BYTES]) -> Result<bool> {
        self.require_disc()?;
        let mut stored = 0;
        // SAFETY: a live instance, room for a raw sector, and a flag to write.
        self.instance.try_call(self.table.read_raw, |read, this| unsafe {
            read(this, sector, out.as_mut_ptr(), &mut stored)
        })?;
        Ok(stored != 0)
    }
}
