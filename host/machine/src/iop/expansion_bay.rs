//! DEV9, the expansion bay, with neither a network adaptor nor a hard disk in it.

/// The value of a word that does not simply keep what was written. Each is two registers.
pub fn read(address: u32) -> Option<u32> {
    const NOTHING_ATTACHED: u32 = 1;
    /// The early consoles' PC card slot is 0x20.
    const EXPANSION_BAY: u32 = 0x30;
    match address & 0x1C {
        0x00 => Some(NOTHING_ATTACHED << 16),
        0x0C => Some(EXPANSION_BAY << 16),
        _ => None,
    }
}
