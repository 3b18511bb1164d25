//! `--wav`: sends the sound to a file as well as to the chosen output.

use loader::{CarryOn, Loaded};
use plugin_api::Result;
use plugin_api::audio::{Audio, StereoSample};

/// A failure of the file goes to its health, which ends the run: the user asked for that file.
pub(super) struct Outputs {
    pub device: Option<CarryOn<dyn Audio>>,
    pub file: Loaded<dyn Audio>,
}

impl Outputs {
    fn both(&mut self, call: impl Fn(&mut dyn Audio) -> Result<()>) -> Result<()> {
        if let Err(error) = call(self.file.plugin.as_mut()) {
            self.file.health.fail(error);
        }
        self.device.as_mut().map_or(Ok(()), |device| call(device))
    }
}

impl Audio for Outputs {
    fn play(&mut self, samples: &[StereoSample]) -> Result<()> {
        self.both(|output| output.play(samples))
    }

    fn queued(&self) -> u32 {
        self.device.as_ref().map_or(0, Audio::queued)
    }

    fn flush(&mut self) -> Result<()> {
        self.both(|output| output.flush())
    }
}
