//! SIO2MAN, PADMAN and XMTAPMAN in a save state.

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Pads {
    pub(super) sio2man: Sio2man,
    pub(super) padman: Padman,
    pub(super) mtapman: Mtapman,
}

#[derive(Serialize, Deserialize)]
pub struct Sio2man {
    /// The cycle at which the running transfer times out, or 0.
    pub busy_until: u64,
    /// The functions that `sio2_mtap_change_slot_set` and the three exports after it were given.
    pub mtap_hooks: [u32; 4],
}

#[derive(Serialize, Deserialize)]
pub struct Padman {
    /// Whether it was loaded as XPADMAN.
    pub extended: bool,
    /// By port and slot.
    pub ports: [[Option<Port>; 4]; 2],
    /// The address on the EE that `padInit` was given.
    pub connection_area: Option<u32>,
    pub frame: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Port {
    /// The address on the EE that `padPortOpen` was given.
    pub pad_area: u32,
    pub frame: u32,
    pub has_pad: bool,
    pub busy_frames: u8,
}

#[derive(Serialize, Deserialize)]
pub struct Mtapman {
    /// By port of the SIO2.
    pub open: [bool; 4],
}
