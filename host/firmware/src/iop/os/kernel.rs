//! The kernel's data.

use serde::{Deserialize, Serialize};

use super::Journal;
use super::agenda::Agenda;
use super::heaps::Heaps;
use super::interrupts::{ExceptionHandler, Interrupts, Timer, Vblank};
use super::io::{Devices, Tables};
use super::memory::SystemMemory;
use super::modules::{Libraries, ModuleList};
use super::objects::Objects;
use super::reboot::Reboot;
use super::sif::{Commands, Rpc};
use super::threads::Threads;
use crate::iop::abi::Release;

/// The kernel's state, but for the tables that it keeps in guest memory.
#[derive(Default, Serialize, Deserialize)]
pub struct Kernel {
    pub journal: Journal,
    pub release: Release,
    pub reboot: Reboot,
    pub agenda: Agenda,
    pub libraries: Libraries,
    pub devices: Devices,
    pub commands: Commands,
    pub memory: SystemMemory,
    pub heaps: Heaps,
    pub exceptions: Vec<ExceptionHandler>,
    pub interrupts: Interrupts,
    pub timers: [Timer; 5],
    pub threads: Threads,
    pub objects: Objects,
    pub vblank: Vblank,
    pub modules: ModuleList,
    pub io: Tables,
    pub libc: Libc,
    pub rpc: Rpc,
}

/// The C library's own data.
#[derive(Default, Serialize, Deserialize)]
pub struct Libc {
    pub character_classes: u32,
    /// Where `strtok` goes on.
    pub token_rest: u32,
}
