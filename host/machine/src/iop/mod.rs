//! The IOP with its memory and devices.
