//! Pads, memory cards and discs, as guests see them.

mod cards;
mod discs;
mod game;
mod pads;

use memcard::{Card, Location, Volume};
use plugstation_tests::{Outcome, pack};
use std::path::Path;

/// The text of a guest that passed its own checks and used nothing that is missing.
#[track_caller]
fn text(outcome: &Outcome) -> &str {
    assert_eq!((&outcome.error, outcome.exit_code), (&None, Some(0)), "{}", outcome.text);
    assert_eq!(outcome.summary.unimplemented, [""; 0]);
    &outcome.text
}

/// A file on a card that has to be sound.
fn saved_file(path: &Path, file: &[u8]) -> Vec<u8> {
    let card = Card::open(path).unwrap();
    let volume = Volume::mount(card.flash()).unwrap();
    assert_eq!(memcard::check(&volume), [""; 0]);
    volume.read(volume.find(Location::ROOT, file).unwrap(), 0, u32::MAX).unwrap()
}
