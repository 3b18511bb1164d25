//! The check of `state/1`.

use plugin_api::gs::State;
use plugin_api::spu2::Spu2State;

use super::exercise::exercise_chip;
use super::subject::{Subject, Verdict, require};
use crate::native::Plugin;

pub(super) fn round_trip(subject: &Subject<'_>) -> Verdict {
    let (mut original, mut copy) = (subject.create()?, subject.create()?);
    exercise_chip(&mut original, 0);
    let saved = snapshot(&mut original);
    require(
        snapshot_over(&mut original, 0xA5) == saved,
        "`save` leaves part of the state unwritten",
    )?;

    restore(&mut copy, &saved);
    require(snapshot(&mut copy) == saved, "a state that was loaded is saved differently")?;
    let same_output = exercise_chip(&mut original, 1) == exercise_chip(&mut copy, 1);
    let same_state = snapshot(&mut original) == snapshot(&mut copy);
    require(same_output && same_state, "an instance that loaded a state carries on differently")?;

    restore(&mut copy, &vec![0xFF; saved.len()]);
    exercise_chip(&mut copy, 2);
    Ok(())
}

/// A chip's state. Other kinds have none.
pub(super) fn snapshot(plugin: &mut Plugin) -> Vec<u8> {
    snapshot_over(plugin, 0)
}

fn snapshot_over(plugin: &mut Plugin, filler: u8) -> Vec<u8> {
    match plugin {
        Plugin::Gs(gs) => {
            let mut state = State::boxed();
            state.as_bytes_mut().fill(filler);
            gs.save(&mut state);
            state.as_bytes().to_vec()
        }
        Plugin::Spu2(chip) => {
            let mut state = Spu2State::boxed();
            state.as_bytes_mut().fill(filler);
            chip.save(&mut state);
            state.as_bytes().to_vec()
        }
        _ => Vec::new(),
    }
}

fn restore(plugin: &mut Plugin, bytes: &[u8]) {
    match (plugin, State::from_bytes(bytes), Spu2State::from_bytes(bytes)) {
        (Plugin::Gs(gs), Some(state), _) => gs.load(&state),
        (Plugin::Spu2(chip), _, Some(state)) => chip.load(&state),
        _ => {}
    }
}
