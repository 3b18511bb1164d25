//! The kernel's data.

use super::Journal;
use super::heaps::Heaps;
use super::interrupts::{ExceptionHandler, HardTimer, Interrupts, VblankHandlers};
use super::io::{Devices, IoTables};
use super::memory::SystemMemory;
use super::modules::{Libraries, ModuleList};
use super::objects::Objects;
use super::reboot::Reboot;
use super::sif::{SifCmd, SifRpc};
use super::threads::Threads;
use super::timer_queue::TimerQueue;
use crate::iop::abi::Release;

/// The kernel's state, but for the tables that it keeps in guest memory.
#[derive(Default)]
pub struct Kernel {
    pub journal: Journal,
    pub release: Release,
    pub reboot: Reboot,
    pub timer_queue: TimerQueue,
    pub libraries: Libraries,
    pub devices: Devices,
    pub sif_cmd: SifCmd,
    pub memory: SystemMemory,
    pub heaps: Heaps,
    pub exception_handlers: Vec<ExceptionHandler>,
    pub interrupts: Interrupts,
    pub hard_timers: [HardTimer; 5],
    pub threads: Threads,
    pub objects: Objects,
    pub vblank: VblankHandlers,
    pub module_list: ModuleList,
    pub ioman: IoTables,
    pub sysclib: SysclibData,
    pub sif_rpc: SifRpc,
}

/// The C library's own data.
#[derive(Default)]
pub struct SysclibData {
    pub ctype_table: u32,
    /// Where `strtok` goes on.
    pub strtok_next: u32,
}
