//! The table of a `gs` plugin.

use std::ffi::{CStr, c_char};

use super::PsInstance;
use crate::gs::DisplayRegisters;

/// The name of `PsGsTable`.
pub const PS_GS_TABLE: &CStr = c"gs/1";

/// Every row of the frame is new.
pub const PS_SCAN_PROGRESSIVE: u32 = 0;
/// A half-height field that belongs on the even lines, with each line doubled.
pub const PS_SCAN_EVEN_FIELD: u32 = 1;
/// The same, for the odd lines.
pub const PS_SCAN_ODD_FIELD: u32 = 2;

/// The most pixels on either side of a frame.
pub const PS_MAX_FRAME_SIDE: u32 = 16_384;

/// A finished picture that fills the screen.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct PsFrame {
    /// Pixels in a row, scale included: at least 1.
    pub width: u32,
    /// Rows, scale included: at least 1.
    pub height: u32,
    /// Rows from top to bottom with no padding. A pixel's bytes in memory are R, G, B and 255.
    /// They belong to the plugin, and stay as they are until the instance's next call.
    pub pixels: *const u32,
    /// Rows per native line: 1, 2 or 4.
    pub scale: u32,
    /// A `PS_SCAN_` constant.
    pub scan: u32,
}

/// Collects a renderer's totals.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct PsCounterSink {
    /// The host's own. Plugins leave it alone.
    pub context: *mut (),
    /// Reports one total. The host copies `name`.
    /// [GS thread, within `PsGsTable.counters`]
    pub report: unsafe extern "C" fn(sink: *const PsCounterSink, name: *const c_char, total: u64),
}

/// A renderer. The host keeps the privileged registers, and raises SIGNAL, FINISH and LABEL
/// itself. A quadword is four `uint32_t`, and `path` is 0, 1 or 2 for PATH1 to PATH3.
/// Every pointer passed in belongs to the host, and is valid during the call.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct PsGsTable {
    /// Takes GIF data, which may be split between any two quadwords.
    /// [GS thread]
    pub transfer: Option<
        unsafe extern "C" fn(instance: PsInstance, path: u32, data: *const u32, quadwords: usize),
    >,
    /// Writes the next quadwords of a local-to-host transfer to `out`, and zeros past its end.
    /// [GS thread]
    pub read: Option<unsafe extern "C" fn(instance: PsInstance, out: *mut u32, quadwords: usize)>,
    /// Finishes all drawing, and fills in `frame` with the picture that `registers` describe.
    /// [GS thread]
    pub vsync: Option<
        unsafe extern "C" fn(
            instance: PsInstance,
            registers: *const DisplayRegisters,
            odd_field: bool,
            frame: *mut PsFrame,
        ),
    >,
    /// CSR.RESET: resets the registers, the paths and the transfer. Memory is kept.
    /// [GS thread]
    pub reset: Option<unsafe extern "C" fn(instance: PsInstance)>,
    /// GIF_CTRL.RST: forgets a half-read packet.
    /// [GS thread]
    pub reset_path: Option<unsafe extern "C" fn(instance: PsInstance, path: u32)>,
    /// Asks for frames 1, 2 or 4 times as wide and high. May be NULL, to stay at 1.
    /// [GS thread]
    pub set_scale: Option<unsafe extern "C" fn(instance: PsInstance, scale: u32)>,
    /// Reports totals since creation, such as "primitives", for the run's report. May be NULL.
    /// [GS thread]
    pub counters: Option<unsafe extern "C" fn(instance: PsInstance, sink: *const PsCounterSink)>,
}
