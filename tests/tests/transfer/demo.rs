//! The demo, and the ELF of it that is built into the binary.

use std::collections::BTreeSet;

use pad::Replay;
use plugstation_tests::{Guest, Speaker};
use plugstation_tools::guest;

/// Enough for it to set up and show its first pictures.
pub const FRAMES: u64 = 10;

pub fn committed() -> Guest {
    Guest::at(guest::project().join("demo/demo.elf"))
}

#[test]
fn the_demo_draws_the_same_rich_picture_through_vu1_every_way() {
    let outcome = committed().same_every_way(|run| run.frames(FRAMES));
    assert_eq!(outcome.error, None);
    let colours: BTreeSet<u32> = outcome.last_frame.unwrap().pixels.into_iter().collect();
    assert!(colours.len() > 20_000, "only {} colours", colours.len());
    assert!(outcome.summary.counts["vu1_programs"] > 1000);
}

#[test]
fn the_demo_has_music_and_answers_the_pad() {
    let last_frame = |input: &[u8]| {
        let pad = Box::new(Replay::parse(input).unwrap());
        let (speaker, sound) = Speaker::new();
        let run =
            committed().run().plugins(|plugins| (plugins.pad, plugins.audio) = (pad, speaker));
        let outcome = run.frames(40).finish();
        assert!(sound.try_iter().any(|[left, _]| left.unsigned_abs() > 500), "it is silent");
        outcome.summary.hashes.last_frame
    };
    assert_ne!(last_frame(b""), last_frame(b"0-39 left\n"));
}

#[test]
fn the_committed_elf_draws_what_the_source_does() {
    let sources = guest::files_in(&guest::project().join("demo"), "c").unwrap();
    let [built, committed] = [Guest::from_sources(&sources), committed()]
        .map(|guest| guest.run().frames(FRAMES).finish().summary.hashes.last_frame);
    assert_eq!(built, committed, "rebuild demo/demo.elf as demo/demo.c says");
}
