//! The system calls on the console as a whole: resets, the GS's mask, COP0 and the user's settings.

use ee::cop0_number;

use drive::Preferences;
use serde::{Deserialize, Serialize};

use super::call::{Answer, Call};

const GS_IMR: u32 = 0x1200_1010;

/// The DMA channels that `ResetEE` stops: all but the SIF's.
const RESET_CHANNELS: [u32; 7] =
    [0x1000_8000, 0x1000_9000, 0x1000_A000, 0x1000_B000, 0x1000_B400, 0x1000_D000, 0x1000_D400];
const TIMER_MODES: [u32; 3] = [0x1000_0010, 0x1000_0810, 0x1000_1010];
const D_CTRL: u32 = 0x1000_E000;
const VIF0_FBRST: u32 = 0x1000_3810;
const VIF1_FBRST: u32 = 0x1000_3C10;
const GIF_CTRL: u32 = 0x1000_3000;
const IPU_CTRL: u32 = 0x1000_2010;

bitflags::bitflags! {
    /// The argument of `ResetEE`.
    struct Devices: u32 {
        const DMAC = 1 << 0;
        const VU1 = 1 << 1;
        const VIF1 = 1 << 2;
        const GIF = 1 << 3;
        const VU0 = 1 << 4;
        const VIF0 = 1 << 5;
        const IPU = 1 << 6;
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct System {
    /// The browser's settings, as `GetOsdConfigParam` gives them.
    settings: u32,
    /// Those that came later, as `GetOsdConfigParam2` gives them.
    more_settings: [u8; 4],
    /// The GS's IMR cannot be read back.
    gs_mask: u32,
}

impl System {
    pub fn new(preferences: Preferences) -> Self {
        let more_settings = [0, 0, 2, preferences.language as u8];
        Self { settings: preferences.kernel_word(), more_settings, gs_mask: 0xFF00 }
    }
}

impl Default for System {
    fn default() -> Self {
        Self::new(Preferences::default())
    }
}

impl Call<'_> {
    pub(super) fn reset_devices(&mut self, devices: u32) -> Answer {
        let devices = Devices::from_bits_truncate(devices);
        if devices.contains(Devices::DMAC) {
            for channel in RESET_CHANNELS {
                self.hardware.write(channel, 0);
            }
            self.hardware.write(D_CTRL, 1);
        }
        for (device, fbrst) in [(Devices::VU0, 1 << 1), (Devices::VU1, 1 << 9)] {
            if devices.contains(device) {
                self.hardware.reset_vector_units(fbrst);
            }
        }
        for (device, register, value) in [
            (Devices::VIF0, VIF0_FBRST, 1),
            (Devices::VIF1, VIF1_FBRST, 1),
            (Devices::GIF, GIF_CTRL, 1),
            (Devices::IPU, IPU_CTRL, 1 << 30),
        ] {
            if devices.contains(device) {
                self.hardware.write(register, value);
            }
        }
        Some(0)
    }

    /// Stops timers 0 and 1. Games find timer 2 counting, and some never start it (Soulcalibur III).
    pub(super) fn reset_timers(&mut self) {
        const CLEAR_FLAGS: u32 = 0xC00;
        const COUNTING: u32 = 0x80;
        for (register, mode) in TIMER_MODES.into_iter().zip([0, 0, COUNTING]) {
            self.hardware.write(register, CLEAR_FLAGS | mode);
        }
    }

    /// `SetGsCrt` takes three shorts.
    pub(super) fn set_crt(&mut self) -> Answer {
        let [interlaced, mode, frame_mode] = self.arguments();
        self.hardware.set_crt(interlaced & 1 != 0, mode & 0xFFFF, frame_mode & 1 != 0);
        Some(0)
    }

    pub(super) fn gs_mask(&self) -> Answer {
        Some(self.kernel.system.gs_mask)
    }

    /// Returns the mask that was in force.
    pub(super) fn set_gs_mask(&mut self, mask: u32) -> Answer {
        self.hardware.write(GS_IMR, mask);
        Some(std::mem::replace(&mut self.kernel.system.gs_mask, mask))
    }

    pub(super) fn get_settings(&mut self, destination: u32) -> Answer {
        self.store(destination, self.kernel.system.settings).map(|()| 0)
    }

    pub(super) fn set_settings(&mut self, source: u32) -> Answer {
        self.kernel.system.settings = self.load(source)?;
        Some(0)
    }

    /// Copies the later settings to or from the guest's `(buffer, size, offset)`.
    pub(super) fn transfer_more_settings(&mut self, from_guest: bool) -> Answer {
        let [buffer, size, offset] = self.arguments();
        let mut settings = self.kernel.system.more_settings;
        let rest = settings.get_mut(offset as usize..)?;
        let length = rest.len().min(size as usize);
        if from_guest {
            self.cpu.read_virtual(self.hardware.memory(), buffer, &mut rest[..length])?;
        } else {
            self.store_bytes(buffer, &rest[..length])?;
        }
        self.kernel.system.more_settings = settings;
        Some(0)
    }

    /// Writes 0 through each pointer: the picture is never shifted.
    pub(super) fn report_no_display_offset(&mut self, pointers: &[u32]) -> Answer {
        for &pointer in pointers {
            self.store(pointer, 0u32);
        }
        Some(0)
    }

    /// Sets the bits of Config under `mask`, and returns what it held.
    fn change_config(&mut self, mask: u32, bits: u32) -> Answer {
        let old = self.cpu.cop0(cop0_number::CONFIG);
        self.cpu.set_cop0(cop0_number::CONFIG, old & !mask | bits & mask);
        Some(old)
    }

    pub(super) fn set_kseg0_mode(&mut self, mode: u32) -> Answer {
        self.change_config(7, mode)
    }

    /// Bit 0 of `caches` is the data cache and bit 1 the instruction cache.
    pub(super) fn set_caches_enabled(&mut self, caches: u32, enabled: bool) -> Answer {
        self.change_config((caches & 3) << 16, if enabled { u32::MAX } else { 0 })
    }

    /// `CpuConfig`: 0 to 2 switch on dual issue, non-blocking loads and branch prediction, 3 to 5 off.
    pub(super) fn configure_cpu(&mut self, choice: u32) -> Answer {
        let bit = [1 << 18, 1 << 13, 1 << 12].get((choice < 6).then_some(choice % 3)? as usize)?;
        self.change_config(*bit, if choice < 3 { u32::MAX } else { 0 })
            .map(|old| (old & bit != 0).into())
    }
}
