//! The `replay` plugin.

use super::format::{self, Line};
use plugin_api::pad::{CENTRE, MOST_PORTS, Pad, PadState};
use plugin_api::{Context, Error, Plugin, Result, Setting};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::ops::RangeInclusive;

/// Half a day of constant stick movement.
const MAX_RECORDING_BYTES: u64 = 128 << 20;

/// Plays a recording. What it reports depends on the frame alone, so it follows a loaded state.
#[derive(Default)]
pub struct Replay {
    ports: [Timeline; MOST_PORTS],
}

#[derive(Default)]
struct Timeline {
    changes: BTreeMap<u64, PadState>,
    holds: Vec<(RangeInclusive<u64>, PadState)>,
}

impl Replay {
    /// Reads the text of a recording. An error begins with its line's number.
    pub fn parse(text: &[u8]) -> Result<Self> {
        let mut replay = Self::default();
        for Line { frame, last_frame, port, state } in format::parse(text).map_err(Error::new)? {
            let timeline = &mut replay.ports[port];
            match last_frame {
                Some(last) => {
                    timeline.holds.push((frame..=last, state));
                    // A pad that is used at all is there from the start, unless a line says otherwise.
                    timeline.changes.entry(0).or_insert(PadState::IDLE);
                }
                None => _ = timeline.changes.insert(frame, state),
            }
        }
        Ok(replay)
    }
}

impl Plugin for Replay {
    const NAME: &'static str = "replay";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &'static str = "Plays recorded or written pad input";

    fn settings() -> Vec<Setting> {
        vec![Setting::path("path", "The recording to play")]
    }

    fn create(context: &Context) -> Result<Self> {
        let Some(path) = context.path("path") else {
            context.log().warn("there is no recording to play; name one with --input");
            return Ok(Self::default());
        };
        let read = || -> Result<Self> {
            let mut text = Vec::new();
            if File::open(&path)?.take(MAX_RECORDING_BYTES).read_to_end(&mut text)? as u64
                == MAX_RECORDING_BYTES
            {
                return Err(Error::new("it is too large to be a recording"));
            }
            Self::parse(&text)
        };
        read().map_err(|error| Error::new(format!("{}: {error}", path.display())))
    }
}

impl Pad for Replay {
    fn poll(&mut self, port: u32, frame: u64) -> Result<PadState> {
        let Some(timeline) = self.ports.get(port as usize) else { return Ok(PadState::ABSENT) };
        let standing = timeline
            .changes
            .range(..=frame)
            .next_back()
            .map_or(PadState::at_rest(port), |(_, state)| *state);
        let holds = timeline.holds.iter().filter(|(frames, _)| frames.contains(&frame));
        Ok(holds.fold(standing, |state, (_, held)| overlay(state, held)))
    }
}

fn overlay(below: PadState, above: &PadState) -> PadState {
    let stick = |below: [u8; 2], above: [u8; 2]| {
        [0, 1].map(|axis| if above[axis] == CENTRE { below[axis] } else { above[axis] })
    };
    PadState {
        connected: above.connected,
        buttons: std::array::from_fn(|button| below.buttons[button].max(above.buttons[button])),
        left: stick(below.left, above.left),
        right: stick(below.right, above.right),
    }
}
