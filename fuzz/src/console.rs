//! A machine with nothing attached, for the targets that need one.

use config::Settings;
use machine::{Environment, Machine, Plugins};
use plugin_api::{Context, Log, Plugin};

pub fn plugin<P: Plugin>() -> Box<P> {
    let context = Context::of::<P>().with_log(Log::new(|_, _| ()));
    Box::new(P::create(&context).expect("a plugin with its defaults"))
}

/// It has no threads, so that an input's coverage is its own.
pub fn machine() -> Machine {
    let settings = Settings::with(&["threads.mtvu=false", "threads.mtgs=false"]).expect("settings");
    let plugins = Plugins {
        gs: plugin::<null::NullGs>(),
        spu2: plugin::<spu2::SoundChip>(),
        audio: plugin::<null::NullAudio>(),
        pad: plugin::<null::NullPad>(),
        cdvd: plugin::<null::NullCdvd>(),
    };
    let environment = Environment {
        text: Box::new(|_| ()),
        frames: Box::new(|_| ()),
        host_folder: None,
        cards: [None, None],
    };
    Machine::new(&settings, plugins, environment).expect("a machine")
}
