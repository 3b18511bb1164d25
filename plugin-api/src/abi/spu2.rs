//! The table of an `spu2` plugin.

use std::ffi::CStr;

use super::PsInstance;

/// The name of `PsSpu2Table`.
pub const PS_SPU2_TABLE: &CStr = c"spu2/1";

/// What the chip asks of the host.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct PsSpu2Signals {
    /// 1 if the interrupt address was reached since the last poll, else 0.
    pub interrupt: u32,
    /// The chip will neither interrupt nor want more streamed input before the last of this many
    /// samples has run. At least 1; `UINT32_MAX` means never.
    pub quiet_samples: u32,
}

/// A sound chip. Its only clock is the samples that it is asked for: the host runs it up to the
/// present before any other call. Every pointer belongs to the host, and is valid during the call.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct PsSpu2Table {
    /// Reads the register at an even byte `offset`, below 0x800, from IOP address 0x1F900000.
    /// [emulation thread]
    pub read: Option<unsafe extern "C" fn(instance: PsInstance, offset: u32) -> u16>,
    /// Writes a register.
    /// [emulation thread]
    pub write: Option<unsafe extern "C" fn(instance: PsInstance, offset: u32, value: u16)>,
    /// DMA of `count` halfwords to core 0 or 1. Returns how many it took, and the host offers the
    /// rest later. It takes all, except for streamed input (the core's bit in ADMAS), which takes
    /// 256 left and 256 right each time a half of its buffer has played.
    /// [emulation thread]
    pub dma_write: Option<
        unsafe extern "C" fn(
            instance: PsInstance,
            core: u32,
            data: *const u16,
            count: usize,
        ) -> usize,
    >,
    /// DMA of `count` halfwords from a core's transfer address.
    /// [emulation thread]
    pub dma_read:
        Option<unsafe extern "C" fn(instance: PsInstance, core: u32, data: *mut u16, count: usize)>,
    /// Runs for `count` samples, and writes a left and a right value to `output` for each.
    /// [emulation thread]
    pub run: Option<unsafe extern "C" fn(instance: PsInstance, output: *mut i16, count: usize)>,
    /// Fills in `signals`. Called after each of the calls above, or each run of them.
    /// [emulation thread]
    pub poll: Option<unsafe extern "C" fn(instance: PsInstance, signals: *mut PsSpu2Signals)>,
}
