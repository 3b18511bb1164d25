//! The whole kernel.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use state::Error;

use super::convert::{Save, field_by_field};
use super::interrupts::{ExceptionHandler, HardTimer, Interrupts, Vblank};
use super::io::{Devices, Ioman};
use super::journal::Journal;
use super::memory::{Arena, Heap};
use super::modules::{Libraries, ModuleList, Reboot};
use super::objects::Objects;
use super::sif::{SifCmd, SifRpc};
use super::threads::Threads;
use super::timer_queue::TimerQueue;
use crate::iop::os::kernel;

/// All that the kernel does not keep in guest memory.
#[derive(Serialize, Deserialize)]
pub struct Kernel {
    release: u16,
    memory: Arena,
    heaps: BTreeMap<u32, Heap>,
    module_list: ModuleList,
    libraries: Libraries,
    reboot: Reboot,
    exception_handlers: Vec<ExceptionHandler>,
    interrupts: Interrupts,
    hard_timers: [HardTimer; 5],
    vblank: Vblank,
    timer_queue: TimerQueue,
    threads: Threads,
    objects: Objects,
    ioman: Ioman,
    devices: Devices,
    sysclib: Sysclib,
    sif_cmd: SifCmd,
    sif_rpc: SifRpc,
    journal: Journal,
}

field_by_field!(kernel::Kernel => Kernel {
    release, memory, heaps, module_list, libraries, reboot, exception_handlers, interrupts,
    hard_timers, vblank, timer_queue, threads, objects, ioman, devices, sysclib, sif_cmd, sif_rpc,
    journal
});

#[derive(Serialize, Deserialize)]
pub struct Sysclib {
    ctype_table: u32,
    strtok_next: u32,
}

field_by_field!(kernel::SysclibData => Sysclib { ctype_table, strtok_next });
