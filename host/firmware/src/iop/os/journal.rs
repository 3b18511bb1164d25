//! What the firmware has to tell the host.

use crate::Unimplemented;

/// How an IRX that was run alone has ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Its start function returned this.
    Returned(i32),
    /// It took an exception, which this describes.
    Crashed(String),
}

/// What the firmware has to tell the host. It outlasts a reset of the IOP.
#[derive(Default)]
pub struct Journal {
    /// Text that the guest has printed, and the host has yet to take.
    pub text: Vec<u8>,
    /// The calls that the guest made and the firmware lacks.
    pub unimplemented: Unimplemented,
    /// Set once an IRX that was run alone has ended.
    pub outcome: Option<Outcome>,
}
