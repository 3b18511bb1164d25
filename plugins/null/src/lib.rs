//! Plugins of every kind that do as little as a guest can live with.

mod gs;
mod spu2;

use std::path::Path;

use plugin_api::audio::{Audio, StereoSample};
use plugin_api::cdvd::{Cdvd, Disc};
use plugin_api::pad::{Pad, PadState};
use plugin_api::{Context, Error, Export, Plugin, Result};

pub use gs::NullGs;
pub use spu2::NullSpu2;

/// The five plugins, each named `null`.
pub fn plugins() -> Vec<Export> {
    vec![
        Export::gs::<NullGs>(),
        Export::spu2::<NullSpu2>(),
        Export::audio::<NullAudio>(),
        Export::pad::<NullPad>(),
        Export::cdvd::<NullCdvd>(),
    ]
}

macro_rules! null_plugin {
    ($plugin:ty, $description:literal) => {
        impl Plugin for $plugin {
            const NAME: &'static str = "null";
            const VERSION: &'static str = env!("CARGO_PKG_VERSION");
            const DESCRIPTION: &'static str = $description;

            fn create(_: &Context) -> Result<Self> {
                Ok(Self::default())
            }
        }
    };
}

null_plugin!(NullGs, "Draws nothing");
null_plugin!(NullSpu2, "A sound chip that stays silent");
null_plugin!(NullAudio, "Drops all sound");
null_plugin!(NullPad, "A pad that nobody touches");
null_plugin!(NullCdvd, "An empty drive");

/// Drops all sound.
#[derive(Default)]
pub struct NullAudio;

impl Audio for NullAudio {
    fn play(&mut self, _: &[StereoSample]) -> Result<()> {
        Ok(())
    }
}

/// A pad in the first port that nobody touches.
#[derive(Default)]
pub struct NullPad;

impl Pad for NullPad {
    fn poll(&mut self, port: u32, _: u64) -> Result<PadState> {
        Ok(PadState::at_rest(port))
    }
}

/// An empty drive.
#[derive(Default)]
pub struct NullCdvd;

impl Cdvd for NullCdvd {
    fn open(&mut self, _: &Path) -> Result<Disc> {
        Err(Error::new("this drive takes no discs"))
    }

    fn disc(&self) -> Option<Disc> {
        None
    }

    fn read(&mut self, _: u32, _: &mut [u8]) -> Result<()> {
        Err(Error::new("the drive is empty"))
    }
}
