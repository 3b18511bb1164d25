//! The disc drive.
