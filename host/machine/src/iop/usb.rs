//! The OHCI USB controller, with nothing plugged into its two ports: enough for a driver to start.

use clock::EE_CLOCK;

const HC_REVISION: u32 = 0x00;
const HC_COMMAND_STATUS: u32 = 0x08;
const HC_INTERRUPT_STATUS: u32 = 0x0C;
const HC_FM_NUMBER: u32 = 0x3C;
const HC_RH_DESCRIPTOR_A: u32 = 0x48;
const HC_RH_STATUS: u32 = 0x50;
const HC_RH_PORT_STATUS_1: u32 = 0x54;
const HC_RH_PORT_STATUS_2: u32 = 0x58;

/// The value of a register that does not simply keep what was written.
pub fn read(address: u32, now: u64) -> Option<u32> {
    const OHCI_1_0: u32 = 0x10;
    const TWO_PORTS_ALWAYS_POWERED: u32 = 0x202;
    const PORT_POWERED: u32 = 1 << 8;
    match address & 0xFC {
        HC_REVISION => Some(OHCI_1_0),
        // Commands end at once, and nothing happens.
        HC_COMMAND_STATUS | HC_INTERRUPT_STATUS | HC_RH_STATUS => Some(0),
        // A USB frame is a millisecond.
        HC_FM_NUMBER => Some((now / (EE_CLOCK / 1000)) as u16 as u32),
        HC_RH_DESCRIPTOR_A => Some(TWO_PORTS_ALWAYS_POWERED),
        HC_RH_PORT_STATUS_1 | HC_RH_PORT_STATUS_2 => Some(PORT_POWERED),
        _ => None,
    }
}
