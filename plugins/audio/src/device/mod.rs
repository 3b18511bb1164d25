//! The `cpal` plugin.
//!
//! The emulation thread only pushes samples into a ring. The device's thread takes them out
//! ([`queue`]), and converts them to the device's rate ([`playback`]).

mod playback;
mod queue;
mod stream;

use plugin_api::audio::{Audio, SAMPLE_RATE, StereoSample};
use plugin_api::{Context, Plugin, Result, Setting};
use queue::Sender;
use std::time::{Duration, Instant};
use stream::DeviceStream;

/// The longest that closing waits for the queue to play out.
const PLAY_OUT_LIMIT: Duration = Duration::from_millis(250);

/// Plays on a sound device. Without one, it drops the samples.
pub struct Speaker {
    sender: Sender,
    output: Option<DeviceStream>,
}

impl Speaker {
    fn is_playing(&self) -> bool {
        self.output.as_ref().is_some_and(DeviceStream::is_alive)
    }
}

impl Plugin for Speaker {
    const NAME: &'static str = "cpal";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &'static str = "Plays the sound on one of the system's devices";

    fn settings() -> Vec<Setting> {
        vec![
            Setting::text("device", "", "The device's name or a part of it; empty for the default"),
            Setting::integer("buffer_ms", 32, 20..=200, "Sound kept in hand against late frames"),
        ]
    }

    fn create(context: &Context) -> Result<Self> {
        let target = context.integer("buffer_ms").max(1) as usize * SAMPLE_RATE as usize / 1000;
        let (sender, receiver) = queue::new(target);
        let log = context.log();
        let output = DeviceStream::open(&context.text("device"), receiver, &log)
            .inspect_err(|cause| log.warn(format_args!("running without sound: {cause}")));
        Ok(Self { sender, output: output.ok() })
    }
}

impl Audio for Speaker {
    fn play(&mut self, samples: &[StereoSample]) -> Result<()> {
        if self.is_playing() {
            self.sender.send(samples);
        }
        Ok(())
    }

    fn queued(&self) -> u32 {
        if self.is_playing() { self.sender.queued() as u32 } else { 0 }
    }

    fn flush(&mut self) -> Result<()> {
        self.sender.play_out();
        Ok(())
    }
}

impl Drop for Speaker {
    fn drop(&mut self) {
        self.sender.play_out();
        let start = Instant::now();
        while self.queued() > 0 && start.elapsed() < PLAY_OUT_LIMIT {
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}
