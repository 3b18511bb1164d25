//! The table of a `pad` plugin.

use std::ffi::{CStr, c_char};

use super::PsInstance;
use crate::pad::PadState;

/// The name of `PsPadTable`.
pub const PS_PAD_TABLE: &CStr = c"pad/1";

/// The index of Select in `PsPadState.buttons`.
pub const PS_BUTTON_SELECT: usize = 0;
/// The index of L3 in `PsPadState.buttons`.
pub const PS_BUTTON_L3: usize = 1;
/// The index of R3 in `PsPadState.buttons`.
pub const PS_BUTTON_R3: usize = 2;
/// The index of Start in `PsPadState.buttons`.
pub const PS_BUTTON_START: usize = 3;
/// The index of Up in `PsPadState.buttons`.
pub const PS_BUTTON_UP: usize = 4;
/// The index of Right in `PsPadState.buttons`.
pub const PS_BUTTON_RIGHT: usize = 5;
/// The index of Down in `PsPadState.buttons`.
pub const PS_BUTTON_DOWN: usize = 6;
/// The index of Left in `PsPadState.buttons`.
pub const PS_BUTTON_LEFT: usize = 7;
/// The index of L2 in `PsPadState.buttons`.
pub const PS_BUTTON_L2: usize = 8;
/// The index of R2 in `PsPadState.buttons`.
pub const PS_BUTTON_R2: usize = 9;
/// The index of L1 in `PsPadState.buttons`.
pub const PS_BUTTON_L1: usize = 10;
/// The index of R1 in `PsPadState.buttons`.
pub const PS_BUTTON_R1: usize = 11;
/// The index of Triangle in `PsPadState.buttons`.
pub const PS_BUTTON_TRIANGLE: usize = 12;
/// The index of Circle in `PsPadState.buttons`.
pub const PS_BUTTON_CIRCLE: usize = 13;
/// The index of Cross in `PsPadState.buttons`.
pub const PS_BUTTON_CROSS: usize = 14;
/// The index of Square in `PsPadState.buttons`.
pub const PS_BUTTON_SQUARE: usize = 15;

/// What one port reports.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct PsPadState {
    /// 1 if a pad is plugged in, else 0.
    pub connected: u8,
    /// The pressure on each `PS_BUTTON_`: 0 is released, 255 fully pressed.
    pub buttons: [u8; 16],
    /// The left stick's x and y: 0 is left or up, 128 at rest.
    pub left: [u8; 2],
    /// The right stick's x and y.
    pub right: [u8; 2],
}

/// Input. The host speaks the DualShock 2 protocol.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct PsPadTable {
    /// Reports port 0 or 1. Called once per port at each vertical blank; `frame` counts from 0.
    /// `state` belongs to the host, and is valid during the call. It arrives with nothing pressed,
    /// connected for port 0 only. To fail, call `host->error` and return false.
    /// [emulation thread]
    pub poll: Option<
        unsafe extern "C" fn(
            instance: PsInstance,
            port: u32,
            frame: u64,
            state: *mut PsPadState,
        ) -> bool,
    >,
    /// A key went down or up in the window. `name` is its W3C code ("ArrowUp", "KeyX", "Enter"),
    /// valid during the call. Held keys are released when the window loses the focus. May be NULL.
    /// [emulation thread]
    pub key: Option<unsafe extern "C" fn(instance: PsInstance, name: *const c_char, pressed: bool)>,
    /// The guest set a pad's two motors. 0 is off. May be NULL.
    /// [emulation thread]
    pub rumble: Option<
        unsafe extern "C" fn(instance: PsInstance, port: u32, small_motor: u8, large_motor: u8),
    >,
}

impl From<PadState> for PsPadState {
    fn from(PadState { connected, buttons, left, right }: PadState) -> Self {
        Self { connected: connected.into(), buttons, left, right }
    }
}

impl From<PsPadState> for PadState {
    fn from(PsPadState { connected, buttons, left, right }: PsPadState) -> Self {
        Self { connected: connected != 0, buttons, left, right }
    }
}
