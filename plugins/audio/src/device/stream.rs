//! Finding a device, and a stream on it that both sides can use.

use super::playback::Playback;
use super::queue::Receiver;
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, Device, ErrorKind, FromSample, SampleFormat, SizedSample, Stream, StreamConfig,
    SupportedBufferSize, SupportedStreamConfig,
};
use plugin_api::audio::SAMPLE_RATE;
use plugin_api::{Error, Log, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// How many times a second the device is asked to fetch samples. It holds two such periods.
const PERIODS_PER_SECOND: u32 = 180;

/// A running stream.
pub struct DeviceStream {
    _stream: Stream,
    lost: Arc<AtomicBool>,
}

impl DeviceStream {
    /// Starts playing from `receiver` on the device called `name`, or the default if it is empty.
    pub fn open(name: &str, receiver: Receiver, log: &Log) -> Result<Self> {
        // ALSA would print a dozen lines of its own about a missing card.
        #[cfg(target_os = "linux")]
        let _quiet = alsa::Output::local_error_handler();
        let device = find(name)?;
        let cannot_open = |cause| Error::new(format!("cannot open the sound device: {cause}"));
        let supported = choose_config(&device).map_err(cannot_open)?;
        let mut config = supported.config();
        if let SupportedBufferSize::Range { min, max } = *supported.buffer_size() {
            let period = config.sample_rate / PERIODS_PER_SECOND;
            config.buffer_size = BufferSize::Fixed(period.max(min).min(max));
        }
        let build = match supported.sample_format() {
            SampleFormat::U8 => build::<u8>,
            SampleFormat::U16 => build::<u16>,
            SampleFormat::I16 => build::<i16>,
            SampleFormat::I24 => build::<cpal::I24>,
            SampleFormat::I32 => build::<i32>,
            SampleFormat::F32 => build::<f32>,
            SampleFormat::F64 => build::<f64>,
            other => return Err(Error::new(format!("the device takes only {other} samples"))),
        };
        let playback = Playback::new(receiver, config.sample_rate)?;
        let watcher = Watcher { lost: Arc::default(), log: log.clone() };
        let lost = Arc::clone(&watcher.lost);
        let stream = build(&device, config, playback, watcher).map_err(cannot_open)?;
        stream.play().map_err(cannot_open)?;
        Ok(Self { _stream: stream, lost })
    }

    /// Whether the device is still there.
    pub fn is_alive(&self) -> bool {
        !self.lost.load(Ordering::Relaxed)
    }
}

/// Hears of a stream's errors.
struct Watcher {
    lost: Arc<AtomicBool>,
    log: Log,
}

impl Watcher {
    fn report(&self, error: &cpal::Error) {
        let passing = matches!(
            error.kind(),
            ErrorKind::Xrun | ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied
        );
        if !passing && !self.lost.swap(true, Ordering::Relaxed) {
            self.log.warn(format_args!("going on without sound: {error}"));
        }
    }
}

/// The device with this id or name, or else the first whose name contains it.
fn find(name: &str) -> Result<Device> {
    let host = cpal::default_host();
    if name.is_empty() {
        return host.default_output_device().ok_or_else(|| Error::new("there is no sound device"));
    }
    let id = |device: &Device| device.id().map(|id| id.id().to_owned()).unwrap_or_default();
    let mut devices: Vec<Device> = host.output_devices()?.collect();
    let exact = devices.iter().position(|device| id(device) == name || device.to_string() == name);
    let part = name.to_lowercase();
    let partial =
        || devices.iter().position(|each| each.to_string().to_lowercase().contains(&part));
    if let Some(index) = exact.or_else(partial) {
        return Ok(devices.swap_remove(index));
    }
    let known: Vec<String> = devices.iter().map(|each| format!("{} ({each})", id(each))).collect();
    let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
    Err(Error::new(format!("no sound device is called \"{name}\"; the system has {known}")))
}

/// The console's own format if the device takes it, and otherwise the device's favourite.
fn choose_config(device: &Device) -> std::result::Result<SupportedStreamConfig, cpal::Error> {
    let native = device
        .supported_output_configs()?
        .filter(|range| range.channels() == 2 && range.sample_format() == SampleFormat::I16)
        .find_map(|range| range.try_with_sample_rate(SAMPLE_RATE));
    native.map_or_else(|| device.default_output_config(), Ok)
}

fn build<T: SizedSample + FromSample<i16>>(
    device: &Device,
    config: StreamConfig,
    mut playback: Playback,
    watcher: Watcher,
) -> std::result::Result<Stream, cpal::Error> {
    let channels = usize::from(config.channels).max(1);
    let fill = move |output: &mut [T], _: &cpal::OutputCallbackInfo| {
        for frame in output.chunks_mut(channels) {
            let [left, right] = playback.next_sample();
            let sides = if channels == 1 { [left.midpoint(right); 2] } else { [left, right] };
            for (channel, value) in frame.iter_mut().enumerate() {
                *value = T::from_sample(sides.get(channel).copied().unwrap_or(0));
            }
        }
    };
    device.build_output_stream(config, fill, move |error| watcher.report(&error), None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::mpsc;

    #[test]
    fn unplugging_warns_once_and_an_underrun_not_at_all() {
        let (sender, warnings) = mpsc::channel();
        let log = Log::new(move |_, text| sender.send(text.to_owned()).unwrap());
        let watcher = Watcher { lost: Arc::default(), log };
        watcher.report(&ErrorKind::Xrun.into());
        assert!(!watcher.lost.load(Ordering::Relaxed));
        (0..3).for_each(|_| watcher.report(&ErrorKind::DeviceNotAvailable.into()));
        assert!(watcher.lost.load(Ordering::Relaxed));
        assert_eq!(warnings.try_iter().count(), 1);
    }
}
