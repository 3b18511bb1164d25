//! How far a reboot of the IOP has come.

use crate::iop::abi::Release;

/// A file, by the name that it was asked for.
#[derive(Debug, PartialEq, Eq)]
pub struct NamedFile {
    pub name: Vec<u8>,
    pub contents: Vec<u8>,
}

/// What is to happen after a restart.
#[derive(Default)]
pub struct Plan {
    pub release: Release,
    /// The images still to be read, the next one last.
    pub paths: Vec<Vec<u8>>,
    /// The modules still to be started, the next one last.
    pub modules: Vec<NamedFile>,
}

/// A restart, from the request to its end.
#[derive(Default)]
pub struct Reboot {
    /// It comes when the running function returns.
    pub requested: Option<Plan>,
    pub plan: Plan,
    /// The images that have been read.
    pub images: Vec<NamedFile>,
}
