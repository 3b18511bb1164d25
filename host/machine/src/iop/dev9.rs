//! DEV9, the expansion bay, with neither a network adaptor nor a hard disk in it.

// Words from 0x1F801460 on. The register that matters is the upper half of each.
const PRESENCE: u32 = 0x00;
const REVISION: u32 = 0x0C;

/// The value of a word that does not simply keep what was written.
pub fn read(address: u32) -> Option<u32> {
    const NOTHING_ATTACHED: u32 = 1;
    /// The early consoles' PC card slot is 0x20.
    const EXPANSION_BAY: u32 = 0x30;
    match address & 0x1C {
        PRESENCE => Some(NOTHING_ATTACHED << 16),
        REVISION => Some(EXPANSION_BAY << 16),
        _ => None,
    }
}
