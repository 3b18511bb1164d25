//! Keeps a game going when its input or its sound output fails.

use plugin_api::audio::{Audio, StereoSample};
use plugin_api::pad::{Pad, PadState};
use plugin_api::{Log, Result};

/// Logs a plugin's first error, and answers for it with an idle pad or silence whenever it fails.
pub struct CarryOn<T: ?Sized> {
    plugin: Box<T>,
    log: Option<Log>,
}

impl<T: ?Sized> CarryOn<T> {
    /// Wraps an input or audio plugin.
    pub fn new(plugin: Box<T>, log: Log) -> Self {
        Self { plugin, log: Some(log) }
    }

    fn or<R>(&mut self, result: Result<R>, fallback: R, without: &str) -> Result<R> {
        Ok(result.unwrap_or_else(|error| {
            if let Some(log) = self.log.take() {
                log.warn(format!("{error}; going on without {without}"));
            }
            fallback
        }))
    }
}

impl Pad for CarryOn<dyn Pad> {
    fn poll(&mut self, port: u32, frame: u64) -> Result<PadState> {
        let polled = self.plugin.poll(port, frame);
        self.or(polled, PadState::at_rest(port), "input")
    }

    fn key(&mut self, name: &str, pressed: bool) {
        self.plugin.key(name, pressed);
    }

    fn rumble(&mut self, port: u32, small: u8, large: u8) {
        self.plugin.rumble(port, small, large);
    }
}

impl Audio for CarryOn<dyn Audio> {
    fn play(&mut self, samples: &[StereoSample]) -> Result<()> {
        let played = self.plugin.play(samples);
        self.or(played, (), "sound")
    }

    fn queued(&self) -> u32 {
        self.plugin.queued()
    }

    fn flush(&mut self) -> Result<()> {
        let flushed = self.plugin.flush();
        self.or(flushed, (), "sound")
    }
}
