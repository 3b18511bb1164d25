//! The OHCI USB controller, with nothing plugged into its two ports: enough for a driver to start.

use clock::EE_CLOCK;

/// The value of a register that does not simply keep what was written.
pub fn read(address: u32, now: u64) -> Option<u32> {
    const PORT_POWERED: u32 = 1 << 8;
    match address & 0xFC {
        // HcRevision: OHCI 1.0.
        0x00 => Some(0x10),
        // HcCommandStatus, HcInterruptStatus and HcRhStatus: commands end at once, and nothing happens.
        0x08 | 0x0C | 0x50 => Some(0),
        // HcFmNumber counts milliseconds.
        0x3C => Some((now / (EE_CLOCK / 1000)) as u16 as u32),
        // HcRhDescriptorA: two ports, always powered.
        0x48 => Some(0x202),
        0x54 | 0x58 => Some(PORT_POWERED),
        _ => None,
    }
}
