//! Modules that make sound through the ROM's LIBSD, and what comes out of the machine.

use plugin_api::audio::StereoSample;
use plugstation_tests::{Guest, Run, Speaker};

/// Has the EE's program load `module`.
fn loading(run: Run, module: &Guest) -> Run {
    let name = module.path().file_name().unwrap().to_str().unwrap();
    run.host_folder(module.path().parent().unwrap()).argument(&format!("host:{name}"))
}

/// Runs a module that has to pass its own checks, and returns its sound from the first sample heard.
#[track_caller]
fn listen(name: &str) -> Vec<StereoSample> {
    let (speaker, samples) = Speaker::new();
    let run = loading(Guest::build("sound/host").run(), &Guest::module(name));
    let outcome = run.plugins(|plugins| plugins.audio = speaker).finish();
    assert_eq!((outcome.exit_code, outcome.error), (Some(0), None), "{}", outcome.text);
    assert_eq!(outcome.summary.unimplemented, [""; 0]);
    samples.try_iter().skip_while(|&sample| sample == [0, 0]).collect()
}

#[test]
fn library_calls_drive_the_chip() {
    assert!(listen("sound/library").is_empty(), "nothing there has both a wave and a volume");
}

#[test]
fn streamed_samples_all_arrive_in_order() {
    let heard = listen("sound/stream");
    assert!(heard.len() > 14_000);
    for (index, [left, right]) in heard[..14_000].iter().enumerate() {
        // Two volumes of just under one lie on the way.
        let sent = 16 * (index as i16 % 1000 + 1);
        assert!(left.abs_diff(sent) <= 2 && right.abs_diff(-sent) <= 2, "at sample {index}");
    }
}

#[test]
fn note_has_its_pitch_and_comes_back_as_an_echo() {
    let left: Vec<i16> = listen("sound/echo").into_iter().map(|[left, _]| left).collect();
    let cycles = left[..4480].windows(2).filter(|pair| pair[0] < 0 && pair[1] >= 0).count();
    assert!(cycles.abs_diff(4480 / 28 * 3 / 2) <= 1, "{cycles} cycles");
    // The left side's delay is 32 steps of 32 units of 4 samples at 24 kHz.
    let echo = (5000..left.len()).find(|&at| left[at].abs() > 1000).unwrap();
    assert!(echo.abs_diff(8192) < 100, "the echo came at {echo}");
}

#[test]
fn sound_is_the_same_with_and_without_threads_and_recompilers() {
    let hashes = ["sound/stream", "sound/echo"].map(|name| {
        let module = Guest::module(name);
        Guest::build("sound/host").same_every_way(|run| loading(run, &module)).summary.hashes.audio
    });
    assert_ne!(hashes[0], hashes[1]);
}

#[test]
fn null_chip_paces_a_stream_as_the_real_one_does() {
    let run = || loading(Guest::build("sound/host").run(), &Guest::module("sound/stream"));
    let silent = run().plugins(|plugins| plugins.spu2 = Box::<null::NullSpu2>::default()).finish();
    assert_eq!((silent.exit_code, silent.summary.frames), (Some(0), run().finish().summary.frames));
}
