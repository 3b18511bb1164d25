//! An audio plugin that writes raw samples to a file or a named pipe, for an encoder or a player:
//! `ffmpeg -f s16le -ar 48000 -ac 2 -i PIPE game.flac`.

use std::fs::File;
use std::io::{BufWriter, Write};

use plugin_api::audio::{Audio, StereoSample};
use plugin_api::{Context, Error, Export, Plugin, Result, Setting};

plugin_api::export!([Export::audio::<Pcm>()]);

struct Pcm {
    output: BufWriter<File>,
    gain: f64,
}

impl Plugin for Pcm {
    const NAME: &'static str = "pcm";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &'static str = "Writes raw 16-bit little-endian stereo at 48 kHz";

    fn settings() -> Vec<Setting> {
        vec![
            Setting::path("path", "The file or named pipe to write"),
            Setting::number("gain", 1.0, 0.0..=4.0, "Multiplies every sample"),
        ]
    }

    fn create(context: &Context) -> Result<Self> {
        let path = context.path("path").ok_or_else(|| Error::new("set plugin.pcm.path"))?;
        let file = File::create(&path)
            .map_err(|cause| Error::new(format!("cannot write {}: {cause}", path.display())))?;
        Ok(Self { output: BufWriter::new(file), gain: context.number("gain") })
    }
}

impl Audio for Pcm {
    fn play(&mut self, samples: &[StereoSample]) -> Result<()> {
        for &value in samples.as_flattened() {
            // The cast saturates, so too much gain clips rather than wraps.
            let scaled = (f64::from(value) * self.gain) as i16;
            self.output.write_all(&scaled.to_le_bytes())?;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        Ok(self.output.flush()?)
    }
}
