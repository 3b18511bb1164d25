//! The `wav` plugin.

use hound::{SampleFormat, WavSpec, WavWriter};
use plugin_api::audio::{Audio, SAMPLE_RATE, StereoSample};
use plugin_api::{Context, Error, Plugin, Result, Setting};
use std::fmt::Display;
use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};

const FORMAT: WavSpec = WavSpec {
    channels: 2,
    sample_rate: SAMPLE_RATE,
    bits_per_sample: 16,
    sample_format: SampleFormat::Int,
};
/// A WAV file states its size in 32 bits, which is a little over six hours.
const MAX_SAMPLES: usize = (u32::MAX as usize - 0x100) / size_of::<StereoSample>();

/// Writes every sample to a file.
pub struct WavFile {
    path: PathBuf,
    writer: WavWriter<BufWriter<File>>,
}

fn cannot_write(path: &Path, cause: impl Display) -> Error {
    Error::new(format!("cannot write {}: {cause}", path.display()))
}

impl Plugin for WavFile {
    const NAME: &'static str = "wav";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &'static str = "Writes the sound to a 48 kHz 16-bit stereo WAV file";

    fn settings() -> Vec<Setting> {
        vec![Setting::path("path", "The file to write")]
    }

    fn create(context: &Context) -> Result<Self> {
        let no_path = || Error::new("no file to write: give --wav PATH, or set plugin.wav.path");
        let path = context.path("path").ok_or_else(no_path)?;
        let writer =
            WavWriter::create(&path, FORMAT).map_err(|cause| cannot_write(&path, cause))?;
        Ok(Self { path, writer })
    }
}

impl Audio for WavFile {
    fn play(&mut self, samples: &[StereoSample]) -> Result<()> {
        let before = self.writer.duration();
        if before as usize + samples.len() > MAX_SAMPLES {
            return Err(cannot_write(&self.path, "a WAV file holds no more than 4 GiB"));
        }
        let values = samples.as_flattened();
        let mut writer = self.writer.get_i16_writer(values.len() as u32);
        values.iter().for_each(|&value| writer.write_sample(value));
        writer.flush().map_err(|cause| cannot_write(&self.path, cause))?;
        // With its header renewed each second, the file plays even if the process is killed.
        let new_second = self.writer.duration() / SAMPLE_RATE != before / SAMPLE_RATE;
        if new_second { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        self.writer.flush().map_err(|cause| cannot_write(&self.path, cause))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn file_is_whole_after_each_flush() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.wav");
        let mut file = WavFile::create(&Context::of::<WavFile>().with("path", &path)).unwrap();
        let mut expected = Vec::new();
        for samples in [[[1, -1], [i16::MAX, i16::MIN]], [[3, 4], [5, 6]]] {
            file.play(&samples).unwrap();
            file.flush().unwrap();
            expected.extend_from_slice(samples.as_flattened());
            let mut reader = hound::WavReader::open(&path).unwrap();
            assert_eq!(reader.spec(), FORMAT);
            assert_eq!(reader.samples().flatten().collect::<Vec<i16>>(), expected);
        }
    }

    #[test]
    fn missing_or_unwritable_path_is_named() {
        let refusal = |context: Context| WavFile::create(&context).err().unwrap().to_string();
        assert!(refusal(Context::of::<WavFile>()).contains("plugin.wav.path"));
        let context = Context::of::<WavFile>().with("path", "no/such/folder.wav");
        assert!(refusal(context).starts_with("cannot write no/such/folder.wav: "));
    }
}
