//! Sound output that measures how loud the game is.

use plugin_api::audio::{Audio, SAMPLE_RATE, StereoSample};
use plugin_api::{Context, Export, Log, Plugin, Result, Setting};

plugin_api::export!([Export::audio::<Meter>()]);

struct Meter {
    log: Log,
    gain: f64,
    samples: usize,
    peak: f64,
}

impl Plugin for Meter {
    const NAME: &'static str = "@NAME@";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &'static str = "Measures how loud the game is";

    fn settings() -> Vec<Setting> {
        vec![Setting::number("gain", 1.0, 0.0..=4.0, "Multiplies every sample")]
    }

    fn create(context: &Context) -> Result<Self> {
        Ok(Self { log: context.log(), gain: context.number("gain"), samples: 0, peak: 0.0 })
    }
}

impl Audio for Meter {
    fn play(&mut self, samples: &[StereoSample]) -> Result<()> {
        self.samples += samples.len();
        for &value in samples.as_flattened() {
            self.peak = self.peak.max(f64::from(value).abs() * self.gain / 32768.0);
        }
        Ok(())
    }

    /// Run plugstation with -v to see the message.
    fn flush(&mut self) -> Result<()> {
        let seconds = self.samples as f64 / f64::from(SAMPLE_RATE);
        self.log.info(format!("{seconds:.2} s of sound, with a peak of {:.2}", self.peak));
        Ok(())
    }
}
