//! An audio plugin that lets a test hear a run.

use std::sync::mpsc::{self, Receiver, Sender};

use plugin_api::audio::{Audio, StereoSample};

/// Passes on every sample.
pub struct Speaker(Sender<StereoSample>);

impl Speaker {
    /// The plugin, and where its samples arrive.
    pub fn new() -> (Box<Self>, Receiver<StereoSample>) {
        let (sender, samples) = mpsc::channel();
        (Box::new(Self(sender)), samples)
    }
}

impl Audio for Speaker {
    fn play(&mut self, samples: &[StereoSample]) -> plugin_api::Result<()> {
        samples.iter().try_for_each(|&sample| self.0.send(sample))?;
        Ok(())
    }
}
