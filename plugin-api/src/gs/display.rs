//! What the host tells a renderer at each vertical blank.

/// The privileged registers that shape the picture, as the guest last wrote them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct DisplayRegisters {
    /// PMODE.
    pub pmode: u64,
    /// SMODE1.
    pub smode1: u64,
    /// SMODE2.
    pub smode2: u64,
    /// DISPFB1 and DISPFB2.
    pub dispfb: [u64; 2],
    /// DISPLAY1 and DISPLAY2.
    pub display: [u64; 2],
    /// BGCOLOR.
    pub bgcolor: u64,
}
