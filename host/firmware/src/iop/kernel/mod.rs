//! The kernel: the libraries that every module may import.

pub mod agenda;
mod arena;
mod dmacman;
mod error;
mod exceptions;
mod heaplib;
mod interrupts;
pub mod ioman;
mod libc;
mod library;
pub mod loader;
mod secrman;
pub mod sif;
mod ssbusc;
pub mod sysmem;
pub mod threads;
mod timrman;
mod vblank;

use serde::{Deserialize, Serialize};

pub use error::KernelError;
pub use loader::image::Release;
pub use sysmem::Placement;

use super::Journal;
use super::files::device::Devices;
use super::module::{Call, Reply};
use super::os::Os;
use library::Library;

/// Every library, in the order in which they boot. Programs find the first two by their places.
const LIBRARIES: [&Library; 23] = [
    &sysmem::LIBRARY,
    &loader::loadcore::LIBRARY,
    &exceptions::LIBRARY,
    &interrupts::LIBRARY,
    &ssbusc::LIBRARY,
    &dmacman::LIBRARY,
    &timrman::LIBRARY,
    &libc::sysclib::LIBRARY,
    &heaplib::LIBRARY,
    &threads::thbase::LIBRARY,
    &threads::event_flags::LIBRARY,
    &threads::semaphores::LIBRARY,
    &threads::mailboxes::LIBRARY,
    &threads::fixed_pools::LIBRARY,
    &threads::variable_pools::LIBRARY,
    &vblank::LIBRARY,
    &ioman::LIBRARY,
    &loader::modload::LIBRARY,
    &libc::stdio::LIBRARY,
    &sif::dma::LIBRARY,
    &sif::command::LIBRARY,
    &secrman::LIBRARY,
    &agenda::LIBRARY,
];

/// The kernel's state, but for the tables that it keeps in guest memory.
#[derive(Default, Serialize, Deserialize)]
pub struct Kernel {
    pub journal: Journal,
    pub release: Release,
    pub reboot: loader::reboot::Reboot,
    pub agenda: agenda::Agenda,
    pub libraries: loader::link::Libraries,
    pub devices: Devices,
    pub commands: sif::command::Commands,
    pub(super) memory: sysmem::SystemMemory,
    pub(super) heaps: heaplib::Heaps,
    pub(super) exceptions: exceptions::Handlers,
    pub(super) interrupts: interrupts::Interrupts,
    pub(super) timers: timrman::Timers,
    pub(super) threads: threads::Threads,
    pub(super) objects: threads::Objects,
    pub(super) vblank: vblank::Vblank,
    pub(super) modules: loader::modules::ModuleList,
    pub(super) io: ioman::Tables,
    pub(super) libc: libc::sysclib::State,
    pub(super) rpc: sif::Rpc,
}

/// Sets up the kernel and exports its libraries.
pub fn boot(os: &mut Os) {
    os.fill(0, sysmem::FIRST_BLOCK, 0);
    for library in LIBRARIES {
        library.boot(os);
    }
    sysmem::reserve_kernel_space(os);
}

/// Runs a function of the kernel.
pub fn call(os: &mut Os, call: &mut Call) -> Reply {
    match LIBRARIES.get(usize::from(call.library)) {
        Some(library) => library.call(os, call),
        None => Reply::Unimplemented,
    }
}
