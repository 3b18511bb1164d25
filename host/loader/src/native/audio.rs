//! An `audio` plugin's table as the safe trait.

use plugin_api::Result;
use plugin_api::abi::PsAudioTable;
use plugin_api::audio::{Audio, StereoSample};

use super::instance::Instance;

pub(super) struct Native {
    pub instance: Instance,
    pub table: PsAudioTable,
}

impl Audio for Native {
    fn play(&mut self, samples: &[StereoSample]) -> Result<()> {
        // SAFETY: a live instance, and that many pairs.
        self.instance.try_call(self.table.play, |play, this| unsafe {
            play(this, samples.as_ptr().cast(), samples.len())
        })
    }

    fn queued(&self) -> u32 {
        // SAFETY: a live instance.
        self.instance.call(self.table.queued, |queued, this| unsafe { queued(this) }).unwrap_or(0)
    }

    fn flush(&mut self) -> Result<()> {
        // SAFETY: a live instance.
        self.instance.try_call(self.table.flush, |flush, this| unsafe { flush(this) })
    }
}
