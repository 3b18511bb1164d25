//! What the kernel knows of modules and libraries, beyond their lists in guest memory.

use std::collections::BTreeMap;

use crate::iop::abi::{Entry, KernelError};

/// How far a module has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ModuleState {
    Loaded,
    Running,
    Resident,
    /// It is resident, and has said that it can be stopped.
    Removable,
    Stopped,
}

/// What the kernel knows of the modules, beyond their records.
#[derive(Default)]
pub struct ModuleList {
    /// The address of each one's record, and its state, by id.
    pub by_id: BTreeMap<u32, (u32, ModuleState)>,
    pub last_id: u16,
    /// The size of each area from `AllocLoadMemory`, by its address.
    pub areas: BTreeMap<u32, u32>,
    /// The address of what `GetLoadcoreInternalData` gives.
    pub internals: u32,
    /// An IRX is being run by itself, so that its end or its crash ends the run.
    pub runs_alone: bool,
    /// A crash has been logged.
    pub has_crashed: bool,
}

impl ModuleList {
    pub fn get(&self, id: u32) -> Result<(u32, ModuleState), KernelError> {
        self.by_id.get(&id).copied().ok_or(KernelError::KE_UNKNOWN_MODULE)
    }

    pub fn set_state(&mut self, id: u32, state: ModuleState) {
        self.by_id.entry(id).and_modify(|module| module.1 = state);
    }
}

/// The built-in libraries.
#[derive(Default)]
pub struct Libraries {
    /// The table, first entry and name of each.
    pub built_in: Vec<(u32, Entry, String)>,
    /// The newest export table, until loadcore has a place for it in guest memory.
    pub newest_at_boot: u32,
}

impl Libraries {
    /// The name of the library that `entry` is in, for a report.
    pub fn name_of(&self, entry: Entry) -> &str {
        let library = self.built_in.iter().find(|(_, first, _)| *first == entry.with_ordinal(0));
        library.map_or("iop firmware", |(.., name)| name)
    }
}
