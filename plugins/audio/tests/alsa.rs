//! The `cpal` plugin on ALSA devices that the tests define.
//!
//! ALSA takes its configuration from the environment, so each test runs itself again as a child.

#![cfg(all(feature = "device", target_os = "linux"))]

use audio::Speaker;
use plugin_api::audio::{Audio, StereoSample};
use plugin_api::{Context, Plugin};
use std::process::Command;
use std::time::Duration;

const CHILD: &str = "PLUGSTATION_ALSA_CHILD";

/// What a child left: its standard error, and the samples in the file named by `CAPTURE`.
struct Outcome {
    errors: String,
    captured: Vec<StereoSample>,
}

/// In the parent, runs the current test under `configuration`. In the child, runs `body`.
fn under_alsa(configuration: &str, body: impl FnOnce()) -> Option<Outcome> {
    if std::env::var_os(CHILD).is_some() {
        body();
        return None;
    }
    let folder = tempfile::tempdir().unwrap();
    let (file, capture) = (folder.path().join("alsa.conf"), folder.path().join("capture"));
    std::fs::write(&file, configuration.replace("CAPTURE", capture.to_str().unwrap())).unwrap();
    let output = Command::new(std::env::current_exe().unwrap())
        .args([std::thread::current().name().unwrap(), "--exact", "--nocapture"])
        .env(CHILD, "1")
        .env("ALSA_CONFIG_PATH", file)
        .output()
        .unwrap();
    let errors = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{errors}");
    let bytes = std::fs::read(capture).unwrap_or_default();
    let sample = |&[a, b, c, d]: &[u8; 4]| [i16::from_le_bytes([a, b]), i16::from_le_bytes([c, d])];
    Some(Outcome { errors, captured: bytes.as_chunks().0.iter().map(sample).collect() })
}

fn ramp() -> Vec<StereoSample> {
    (0..2000).map(|at| [at * 13 + 1, -at * 7]).collect()
}

fn play_ramp(device: &str) {
    let mut speaker = Speaker::create(&Context::of::<Speaker>().with("device", device)).unwrap();
    speaker.play(&ramp()).unwrap();
    speaker.flush().unwrap();
    while speaker.queued() > 0 {
        std::thread::sleep(Duration::from_millis(1));
    }
}

#[test]
fn named_device_receives_the_samples_bit_for_bit() {
    let configuration = r#"pcm.recorder {
        type file; slave.pcm { type null }; file "CAPTURE"; format raw
        hint.description "Test Recorder"
    }"#;
    let Some(outcome) = under_alsa(configuration, || play_ramp("test rec")) else { return };
    assert_eq!(outcome.errors, "");
    // The start is faded in, and the end may still be in the device when it closes.
    let middle = &ramp()[100..1000];
    assert!(outcome.captured.windows(middle.len()).any(|window| window == middle));
}

#[test]
fn no_device_means_silence_and_one_warning() {
    let Some(outcome) = under_alsa("", || play_ramp("")) else { return };
    assert_eq!(outcome.errors.lines().count(), 1, "{}", outcome.errors);
    assert!(outcome.errors.contains("running without sound"));
}

#[test]
fn unknown_device_is_named_beside_those_that_exist() {
    let configuration = r#"pcm.sink { type null; hint.description "Sink" }"#;
    let Some(outcome) = under_alsa(configuration, || play_ramp("tuba")) else { return };
    assert!(outcome.errors.contains("\"tuba\"; the system has sink"), "{}", outcome.errors);
}
