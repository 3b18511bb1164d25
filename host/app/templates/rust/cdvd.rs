//! Reads plain ISO images.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use plugin_api::cdvd::{Cdvd, Disc, Medium, SECTOR_BYTES, Track, TrackKind};
use plugin_api::{Context, Error, Export, Plugin, Result, Setting};

plugin_api::export!([Export::cdvd::<Iso>()]);

struct Iso {
    medium: Medium,
    open: Option<(File, Disc)>,
}

impl Plugin for Iso {
    const NAME: &'static str = "@NAME@";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &'static str = "Reads plain ISO images";

    fn settings() -> Vec<Setting> {
        vec![Setting::choice("medium", &["dvd", "cd"], "What the drive says that the disc is")]
    }

    fn create(context: &Context) -> Result<Self> {
        let medium = if context.text("medium") == "cd" { Medium::Cd } else { Medium::Dvd };
        Ok(Self { medium, open: None })
    }
}

impl Cdvd for Iso {
    fn open(&mut self, path: &Path) -> Result<Disc> {
        self.open = None;
        let file = File::open(path)?;
        let sectors = u32::try_from(file.metadata()?.len() / SECTOR_BYTES as u64)?;
        let tracks = vec![Track { kind: TrackKind::Mode1, start: 0, sectors }];
        let disc = Disc { medium: self.medium, sectors, second_layer: 0, tracks };
        self.open = Some((file, disc.clone()));
        Ok(disc)
    }

    fn disc(&self) -> Option<Disc> {
        self.open.as_ref().map(|(_, disc)| disc.clone())
    }

    fn read(&mut self, first: u32, out: &mut [u8]) -> Result<()> {
        let (file, _) = self.open.as_mut().ok_or_else(|| Error::new("the drive is empty"))?;
        file.seek(SeekFrom::Start(u64::from(first) * SECTOR_BYTES as u64))?;
        Ok(file.chain(io::repeat(0)).read_exact(out)?)
    }
}
