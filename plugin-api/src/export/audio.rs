//! Exports an [`Audio`] as the C table.
//!
//! Each function's caller is the host, which keeps the contract in [`crate::abi`]: that is the
//! promise that the safety comments rest on.

use std::slice;

use super::Export;
use super::descriptor::{describe, table};
use super::instance::Instance;
use crate::abi::{PS_AUDIO_TABLE, PsAudioTable, PsHost, PsInstance};
use crate::audio::Audio;
use crate::{Kind, Plugin};

type This = Instance<dyn Audio>;

impl Export {
    /// Exports `P` as an `audio` plugin.
    pub fn audio<P: Plugin + Audio>() -> Self {
        describe::<P>(Kind::Audio, &[table(PS_AUDIO_TABLE, &TABLE)], create::<P>, This::destroy)
    }
}

unsafe extern "C" fn create<P: Plugin + Audio>(host: *const PsHost) -> PsInstance {
    // SAFETY: the host's table lasts until `destroy`.
    unsafe { This::create::<P>(host, |plugin| Box::new(plugin)) }
}

static TABLE: PsAudioTable =
    PsAudioTable { play: Some(play), queued: Some(queued), flush: Some(flush) };

unsafe extern "C" fn play(instance: PsInstance, samples: *const i16, count: usize) -> bool {
    // SAFETY: a live instance, and `count` pairs.
    unsafe {
        This::try_call(instance, |audio| audio.play(slice::from_raw_parts(samples.cast(), count)))
            .is_some()
    }
}

unsafe extern "C" fn queued(instance: PsInstance) -> u32 {
    // SAFETY: a live instance.
    unsafe { This::call(instance, |audio| audio.queued()) }
}

unsafe extern "C" fn flush(instance: PsInstance) -> bool {
    // SAFETY: a live instance.
    unsafe { This::try_call(instance, |audio| audio.flush()).is_some() }
}
