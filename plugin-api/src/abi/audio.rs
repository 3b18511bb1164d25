//! The table of an `audio` plugin.

use std::ffi::CStr;

use super::PsInstance;

/// The name of `PsAudioTable`.
pub const PS_AUDIO_TABLE: &CStr = c"audio/1";

/// Samples a second.
pub const PS_SAMPLE_RATE: u32 = 48_000;

/// Sound output. A sample is two `int16_t`: left, then right.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct PsAudioTable {
    /// Queues `count` samples, without blocking. They come every few milliseconds of emulated
    /// time, at whatever speed the emulation runs. `samples` belongs to the host, and is valid
    /// during the call. To fail, call `host->error` and return false.
    /// [emulation thread]
    pub play: Option<
        unsafe extern "C" fn(instance: PsInstance, samples: *const i16, count: usize) -> bool,
    >,
    /// How many samples are queued and not yet heard. May be NULL, for none.
    /// [emulation thread]
    pub queued: Option<unsafe extern "C" fn(instance: PsInstance) -> u32>,
    /// No more samples will come for now (a pause, or the end): a file is made whole and a device
    /// plays out. More may follow. Fails as `play` does. May be NULL.
    /// [emulation thread]
    pub flush: Option<unsafe extern "C" fn(instance: PsInstance) -> bool>,
}
