//! The sound on its way out: the volume, and the WAV file beside the chosen output.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use loader::{CarryOn, Loaded};
use plugin_api::Result;
use plugin_api::audio::{Audio, StereoSample};

/// In percent. It outlasts any one machine.
#[derive(Clone)]
pub(crate) struct Volume(Arc<AtomicU32>);

impl Default for Volume {
    fn default() -> Self {
        Self(Arc::new(AtomicU32::new(100)))
    }
}

impl Volume {
    pub fn set(&self, percent: u32) {
        self.0.store(percent, Ordering::Relaxed);
    }
}

/// The chosen output, behind the volume.
pub(crate) struct VolumeControl {
    pub output: CarryOn<dyn Audio>,
    pub volume: Volume,
}

impl Audio for VolumeControl {
    fn play(&mut self, samples: &[StereoSample]) -> Result<()> {
        let percent = i64::from(self.volume.0.load(Ordering::Relaxed));
        if percent == 100 {
            return self.output.play(samples);
        }
        let scale = |level: i16| {
            (i64::from(level) * percent / 100).clamp(i16::MIN.into(), i16::MAX.into()) as i16
        };
        self.output.play(&samples.iter().map(|sample| sample.map(scale)).collect::<Vec<_>>())
    }

    fn queued(&self) -> u32 {
        self.output.queued()
    }

    fn flush(&mut self) -> Result<()> {
        self.output.flush()
    }
}

/// A failure of the file goes to its health, which ends the run: the user asked for that file.
pub(crate) struct WavTee {
    pub device: Option<VolumeControl>,
    pub file: Loaded<dyn Audio>,
}

impl WavTee {
    fn both(&mut self, call: impl Fn(&mut dyn Audio) -> Result<()>) -> Result<()> {
        if let Err(error) = call(self.file.plugin.as_mut()) {
            self.file.health.fail(error);
        }
        self.device.as_mut().map_or(Ok(()), |device| call(device))
    }
}

impl Audio for WavTee {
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
