//! The registers that set up the video signal and the two display circuits.

use plugin_api::gs::DisplayRegisters;

const PMODE: usize = 0;
const SMODE1: usize = 1;
const SMODE2: usize = 2;
const SYNCV: usize = 6;
const DISPFB1: usize = 7;
const DISPLAY1: usize = 8;
const DISPFB2: usize = 9;
const DISPLAY2: usize = 10;
const BGCOLOR: usize = 14;

/// SMODE1's CMOD field, the colour subcarrier.
const CMOD_SHIFT: u32 = 13;
const CMOD_NTSC: u64 = 2;
const CMOD_PAL: u64 = 3;
/// SYNCV's front porch is an odd number of half lines when the signal is interlaced.
const SYNCV_HALF_LINE: u64 = 1;

/// `SetGsCrt`'s modes for the two standards. The kernel also takes 0 and 1 for them.
const GS_MODE_NTSC: u32 = 2;
const GS_MODE_PAL: u32 = 3;

/// The television standard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    /// 59.94 fields a second.
    Ntsc,
    /// 50 fields a second.
    Pal,
    /// 480p, VESA and DTV modes, all timed as 525 lines at 59.94 Hz.
    Progressive,
}

/// The signal that the GS produces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VideoMode {
    /// The standard.
    pub standard: Standard,
    /// Whether fields alternate.
    pub interlaced: bool,
}

/// The registers from PMODE to BGCOLOR, in the order of their addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VideoRegisters(pub [u64; 15]);

impl Default for VideoRegisters {
    /// Interlaced NTSC with nothing shown, as the console's menu leaves it.
    fn default() -> Self {
        let mut registers = Self([0; 15]);
        registers.set_crt(true, GS_MODE_NTSC, false);
        registers
    }
}

impl VideoRegisters {
    /// Those that shape the picture.
    pub fn display(&self) -> DisplayRegisters {
        DisplayRegisters {
            pmode: self.0[PMODE],
            smode1: self.0[SMODE1],
            smode2: self.0[SMODE2],
            dispfb: [self.0[DISPFB1], self.0[DISPFB2]],
            display: [self.0[DISPLAY1], self.0[DISPLAY2]],
            bgcolor: self.0[BGCOLOR],
        }
    }

    /// The signal that they select.
    pub fn mode(&self) -> VideoMode {
        let standard = match self.0[SMODE1] >> CMOD_SHIFT & 3 {
            CMOD_NTSC => Standard::Ntsc,
            CMOD_PAL => Standard::Pal,
            _ => Standard::Progressive,
        };
        VideoMode { standard, interlaced: self.0[SYNCV] & SYNCV_HALF_LINE != 0 }
    }

    /// Sets the signal up as the kernel's `SetGsCrt` does.
    pub(crate) fn set_crt(&mut self, interlaced: bool, mode: u32, frame_mode: bool) {
        let (smode1, syncv) = match (mode, interlaced) {
            (0 | GS_MODE_NTSC, true) => (0x7_4083_4504, 0x00C7_8006_01A0_1801),
            (0 | GS_MODE_NTSC, false) => (0x7_4083_4504, 0x00C7_8006_01A0_1802),
            (1 | GS_MODE_PAL, true) => (0x7_4083_6504, 0x00A9_0005_0210_1401),
            (1 | GS_MODE_PAL, false) => (0x7_4083_6504, 0x00A9_0005_0210_1404),
            _ => (0x17_4289_0504, 0x00C7_8C00_01E0_0006 | u64::from(interlaced)),
        };
        self.0[SMODE1] = smode1;
        self.0[SYNCV] = syncv;
        self.0[SMODE2] = u64::from(interlaced) | u64::from(interlaced && frame_mode) << 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mode_that_the_kernel_sets_is_the_mode_read_back() {
        let mut registers = VideoRegisters::default();
        for (mode, standard) in
            [(2, Standard::Ntsc), (3, Standard::Pal), (0x50, Standard::Progressive)]
        {
            for interlaced in [false, true] {
                registers.set_crt(interlaced, mode, false);
                assert_eq!(registers.mode(), VideoMode { standard, interlaced });
            }
        }
    }
}
