//! The system calls on the console as a whole: resets, the GS's IMR, COP0 and the OSD's settings.

use ee::cop0_number;

use drive::OsdConfig;

use super::call::{Answer, KernelCall};
use super::saved;

const GS_IMR: u32 = 0x1200_1010;

/// The DMA channels that `ResetEE` stops: all but the SIF's.
const RESET_CHCRS: [u32; 7] =
    [0x1000_8000, 0x1000_9000, 0x1000_A000, 0x1000_B000, 0x1000_B400, 0x1000_D000, 0x1000_D400];
const TIMER_MODES: [u32; 3] = [0x1000_0010, 0x1000_0810, 0x1000_1010];
const D_CTRL: u32 = 0x1000_E000;
const VIF0_FBRST: u32 = 0x1000_3810;
const VIF1_FBRST: u32 = 0x1000_3C10;
const GIF_CTRL: u32 = 0x1000_3000;
const IPU_CTRL: u32 = 0x1000_2010;

// The fields of COP0's Config.
const CONFIG_K0: u32 = 7;
const CONFIG_BPE: u32 = 1 << 12;
const CONFIG_NBE: u32 = 1 << 13;
const CONFIG_DCE: u32 = 1 << 16;
const CONFIG_DIE: u32 = 1 << 18;

bitflags::bitflags! {
    /// The argument of `ResetEE`.
    struct ResetFlags: u32 {
        const DMAC = 1 << 0;
        const VU1 = 1 << 1;
        const VIF1 = 1 << 2;
        const GIF = 1 << 3;
        const VU0 = 1 << 4;
        const VIF0 = 1 << 5;
        const IPU = 1 << 6;
    }
}

pub(super) struct System {
    /// The browser's settings, as `GetOsdConfigParam` gives them.
    osd_config: u32,
    /// Those that came later, as `GetOsdConfigParam2` gives them.
    osd_config2: [u8; 4],
    /// The GS's IMR cannot be read back.
    gs_imr: u32,
}

impl System {
    pub fn new(config: OsdConfig) -> Self {
        let osd_config2 = [0, 0, 2, config.language as u8];
        Self { osd_config: config.kernel_word(), osd_config2, gs_imr: 0xFF00 }
    }

    pub fn save(&self) -> saved::System {
        let Self { osd_config, osd_config2, gs_imr } = *self;
        saved::System { osd_config, osd_config2, gs_imr }
    }

    pub fn restore(saved::System { osd_config, osd_config2, gs_imr }: saved::System) -> Self {
        Self { osd_config, osd_config2, gs_imr }
    }
}

impl Default for System {
    fn default() -> Self {
        Self::new(OsdConfig::default())
    }
}

impl KernelCall<'_> {
    pub(super) fn reset_ee(&mut self, devices: u32) -> Answer {
        let devices = ResetFlags::from_bits_truncate(devices);
        if devices.contains(ResetFlags::DMAC) {
            for channel in RESET_CHCRS {
                self.hardware.write(channel, 0);
            }
            self.hardware.write(D_CTRL, 1);
        }
        for (device, fbrst) in [(ResetFlags::VU0, 1 << 1), (ResetFlags::VU1, 1 << 9)] {
            if devices.contains(device) {
                self.hardware.reset_vector_units(fbrst);
            }
        }
        for (device, register, value) in [
            (ResetFlags::VIF0, VIF0_FBRST, 1),
            (ResetFlags::VIF1, VIF1_FBRST, 1),
            (ResetFlags::GIF, GIF_CTRL, 1),
            (ResetFlags::IPU, IPU_CTRL, 1 << 30),
        ] {
            if devices.contains(device) {
                self.hardware.write(register, value);
            }
        }
        Some(0)
    }

    /// Stops timers 0 and 1. Games find timer 2 counting, and some never start it (Soulcalibur III).
    pub(super) fn reset_timers(&mut self) {
        /// EQUF and OVFF, which a write of 1 clears.
        const CLEAR_FLAGS: u32 = 0xC00;
        const CUE: u32 = 0x80;
        for (register, mode) in TIMER_MODES.into_iter().zip([0, 0, CUE]) {
            self.hardware.write(register, CLEAR_FLAGS | mode);
        }
    }

    /// Its three arguments are shorts.
    pub(super) fn set_gs_crt(&mut self) -> Answer {
        let [interlaced, mode, frame_mode] = self.arguments();
        self.hardware.set_crt(interlaced & 1 != 0, mode & 0xFFFF, frame_mode & 1 != 0);
        Some(0)
    }

    pub(super) fn gs_get_imr(&self) -> Answer {
        Some(self.kernel.system.gs_imr)
    }

    /// Returns the mask that was in force.
    pub(super) fn gs_put_imr(&mut self, mask: u32) -> Answer {
        self.hardware.write(GS_IMR, mask);
        Some(std::mem::replace(&mut self.kernel.system.gs_imr, mask))
    }

    pub(super) fn get_osd_config_param(&mut self, destination: u32) -> Answer {
        self.store(destination, self.kernel.system.osd_config).map(|()| 0)
    }

    pub(super) fn set_osd_config_param(&mut self, source: u32) -> Answer {
        self.kernel.system.osd_config = self.load(source)?;
        Some(0)
    }

    /// Copies the later settings to or from the guest's `(buffer, size, offset)`.
    pub(super) fn transfer_osd_config_param2(&mut self, from_guest: bool) -> Answer {
        let [buffer, size, offset] = self.arguments();
        let mut settings = self.kernel.system.osd_config2;
        let rest = settings.get_mut(offset as usize..)?;
        let length = rest.len().min(size as usize);
        if from_guest {
            self.cpu.read_virtual(self.hardware.memory(), buffer, &mut rest[..length])?;
        } else {
            self.store_bytes(buffer, &rest[..length])?;
        }
        self.kernel.system.osd_config2 = settings;
        Some(0)
    }

    /// Sets the bits of Config under `mask`, and returns what it held.
    fn change_config(&mut self, mask: u32, bits: u32) -> Answer {
        let old = self.cpu.cop0(cop0_number::CONFIG);
        self.cpu.set_cop0(cop0_number::CONFIG, old & !mask | bits & mask);
        Some(old)
    }

    /// Sets kseg0's cache mode.
    pub(super) fn kseg0(&mut self, mode: u32) -> Answer {
        self.change_config(CONFIG_K0, mode)
    }

    /// `EnableCache` and `DisableCache`. Bit 0 of `caches` is the data cache and bit 1 the instruction cache.
    pub(super) fn set_caches_enabled(&mut self, caches: u32, enabled: bool) -> Answer {
        self.change_config((caches & 3) * CONFIG_DCE, if enabled { u32::MAX } else { 0 })
    }

    /// Choices 0 to 2 switch on dual issue, non-blocking loads and branch prediction, 3 to 5 off.
    pub(super) fn cpu_config(&mut self, choice: u32) -> Answer {
        let bit = [CONFIG_DIE, CONFIG_NBE, CONFIG_BPE]
            .get((choice < 6).then_some(choice % 3)? as usize)?;
        self.change_config(*bit, if choice < 3 { u32::MAX } else { 0 })
            .map(|old| (old & bit != 0).into())
    }
}
