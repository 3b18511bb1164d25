//! Pads, memory cards and discs, as guests see them.

mod cards;
mod discs;
#[path = "../../../plugins/cdvd/tests/discs/pack.rs"]
mod pack;
mod pads;

use plugstation_tests::Outcome;

/// The text of a guest that passed its own checks and used nothing that is missing.
#[track_caller]
fn text(outcome: &Outcome) -> &str {
    assert_eq!((&outcome.error, outcome.exit_code), (&None, Some(0)), "{}", outcome.text);
    assert_eq!(outcome.summary.unimplemented, [""; 0]);
    &outcome.text
}
