//! The IOP's resident modules.
