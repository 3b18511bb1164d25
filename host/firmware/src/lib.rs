//! The built-in EE kernel and IOP modules.
