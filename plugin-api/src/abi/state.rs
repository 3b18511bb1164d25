//! Saving and loading, for the kinds that hold part of the console's state.

use std::ffi::CStr;

use super::PsInstance;

/// The name of `PsStateTable`.
pub const PS_STATE_TABLE: &CStr = c"state/1";

/// Moves a chip's state between plugins. `state` is a `PsGsState` for a renderer and a
/// `PsSpu2State` for a sound chip. It belongs to the host, and is valid during the call.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct PsStateTable {
    /// Finishes all work, and fills in the whole of `state`.
    /// [the thread of the plugin's kind]
    pub save: Option<unsafe extern "C" fn(instance: PsInstance, state: *mut ())>,
    /// Takes over from a state that any plugin of this kind saved. It may come from a damaged
    /// file, so every bit pattern has to be accepted.
    /// [the thread of the plugin's kind]
    pub load: Option<unsafe extern "C" fn(instance: PsInstance, state: *const ())>,
}
