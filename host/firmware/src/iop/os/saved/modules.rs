//! The module list, the built-in libraries, and a reboot that is under way.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use state::Error;

use super::convert::{Save, field_by_field};
use crate::iop::abi::{Entry, Release};
use crate::iop::os::{modules, reboot};

#[derive(Serialize, Deserialize)]
pub struct ModuleList {
    by_id: BTreeMap<u32, Module>,
    last_id: u16,
    /// The size of each area from `AllocLoadMemory`, by its address.
    areas: BTreeMap<u32, u32>,
    internals: u32,
    runs_alone: bool,
    has_crashed: bool,
}

field_by_field!(modules::ModuleList => ModuleList {
    by_id, last_id, areas, internals, runs_alone, has_crashed
});

#[derive(Serialize, Deserialize)]
pub struct Module {
    /// The address of its `ModuleInfo_t`.
    info: u32,
    state: ModuleState,
}

impl Save for (u32, modules::ModuleState) {
    type Saved = Module;

    fn save(&self) -> Module {
        let (info, state) = self;
        Module { info: info.save(), state: state.save() }
    }

    fn restore(saved: Module) -> Result<Self, Error> {
        Ok((Save::restore(saved.info)?, Save::restore(saved.state)?))
    }
}

#[derive(Serialize, Deserialize)]
pub enum ModuleState {
    Loaded,
    Running,
    Resident,
    Removable,
    Stopped,
}

impl Save for modules::ModuleState {
    type Saved = ModuleState;

    fn save(&self) -> ModuleState {
        match *self {
            Self::Loaded => ModuleState::Loaded,
            Self::Running => ModuleState::Running,
            Self::Resident => ModuleState::Resident,
            Self::Removable => ModuleState::Removable,
            Self::Stopped => ModuleState::Stopped,
        }
    }

    fn restore(saved: ModuleState) -> Result<Self, Error> {
        Ok(match saved {
            ModuleState::Loaded => Self::Loaded,
            ModuleState::Running => Self::Running,
            ModuleState::Resident => Self::Resident,
            ModuleState::Removable => Self::Removable,
            ModuleState::Stopped => Self::Stopped,
        })
    }
}

#[derive(Serialize, Deserialize)]
pub struct Libraries {
    built_in: Vec<Library>,
    newest_at_boot: u32,
}

field_by_field!(modules::Libraries => Libraries { built_in, newest_at_boot });

#[derive(Serialize, Deserialize)]
pub struct Library {
    /// The address of its export table.
    table: u32,
    /// The trap address of its ordinal 0.
    entry: u32,
    name: String,
}

impl Save for (u32, Entry, String) {
    type Saved = Library;

    fn save(&self) -> Library {
        let (table, entry, name) = self;
        Library { table: table.save(), entry: entry.save(), name: name.save() }
    }

    fn restore(saved: Library) -> Result<Self, Error> {
        Ok((Save::restore(saved.table)?, Save::restore(saved.entry)?, Save::restore(saved.name)?))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Reboot {
    requested: Option<Plan>,
    plan: Plan,
    images: Vec<NamedFile>,
}

field_by_field!(reboot::Reboot => Reboot { requested, plan, images });

/// What is still to be read and started, the next one last.
#[derive(Serialize, Deserialize)]
pub struct Plan {
    release: u16,
    paths: Vec<ByteBuf>,
    modules: Vec<NamedFile>,
}

field_by_field!(reboot::Plan => Plan { release, paths, modules });

#[derive(Serialize, Deserialize)]
pub struct NamedFile {
    name: ByteBuf,
    contents: ByteBuf,
}

field_by_field!(reboot::NamedFile => NamedFile { name, contents });

impl Save for Release {
    type Saved = u16;

    fn save(&self) -> u16 {
        self.0
    }

    fn restore(saved: u16) -> Result<Self, Error> {
        Ok(Self(saved))
    }
}
