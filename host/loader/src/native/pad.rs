//! A `pad` plugin's table as the safe trait.

use plugin_api::Result;
use plugin_api::abi::{PsPadState, PsPadTable, text};
use plugin_api::pad::{Pad, PadState};

use super::instance::Instance;

pub(super) struct Native {
    pub instance: Instance,
    pub table: PsPadTable,
    /// The plugin never hears of the ports from here on.
    pub ports: u32,
}

impl Pad for Native {
    fn poll(&mut self, port: u32, frame: u64) -> Result<PadState> {
        if port >= self.ports {
            return Ok(PadState::ABSENT);
        }
        let mut state = PsPadState::from(PadState::at_rest(port));
        // SAFETY: a live instance, and a state to write.
        self.instance.try_call(self.table.poll, |poll, this| unsafe {
            poll(this, port, frame, &mut state)
        })?;
        Ok(state.into())
    }

    fn key(&mut self, name: &str, pressed: bool) {
        let name = text::to_c(name);
        // SAFETY: a live instance, and a C string.
        self.instance
            .call(self.table.key, |key, this| unsafe { key(this, name.as_ptr(), pressed) });
    }

    fn rumble(&mut self, port: u32, small: u8, large: u8) {
        if port >= self.ports {
            return;
        }
        // SAFETY: a live instance.
        self.instance
            .call(self.table.rumble, |rumble, this| unsafe { rumble(this, port, small, large) });
    }
}
