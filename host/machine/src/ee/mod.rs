//! Everything that the EE's bus reaches.
//!
//! It is owned in three layers, so that each chip can be lent all that lies beyond it:
//!
//! | chip | is lent | which holds |
//! | --- | --- | --- |
//! | the EE | [`EeBus`] | VU0, and the next layer |
//! | VU0 | [`Vu0Bus`] | the DMAC, the VIFs and the GIF, through which VU1 is reached, and the next |
//! | the DMAC | [`EeDevices`] | memory, INTC, timers, the IPU, the IOP, VU1 and the renderer |

mod events;
mod intc;
mod kernel_access;
mod memory_controller;
mod memory_map;
mod saved;
mod timer;
mod transfer_bus;
mod video_timing;
mod vu1_link;
mod whereabouts;

use ee::Memory;
use ipu::Ipu;
use threads::Pipeline;
use transfer::Transfer;
use vu::Vu0;

use crate::iop::IopSide;
use crate::scheduler::Scheduler;
use events::Event;
use intc::Intc;
use memory_controller::MemoryController;
pub use saved::{PendingRam, Restored};
use timer::{TIMERS, Timer};
use video_timing::VideoTiming;

/// Receives the guest's text.
pub type TextSink = Box<dyn FnMut(&[u8]) + Send>;

/// All that the EE reaches.
pub struct EeBus {
    vu0: Vu0,
    vu0_bus: Vu0Bus,
}

/// All that VU0 reaches.
struct Vu0Bus {
    transfer: Transfer,
    devices: EeDevices,
}

/// The scheduler, the memories and the devices that need nothing lent to them.
pub struct EeDevices {
    /// The EE's cycle count when it last touched a device or stopped.
    now: u64,
    scheduler: Scheduler<Event>,
    intc: Intc,
    timers: [Timer; TIMERS],
    ipu: Ipu,
    memory_controller: MemoryController,
    pub memory: Memory,
    pub video: VideoTiming,
    /// Vertical blanks so far.
    pub fields: u64,
    pub iop: IopSide,
    /// VU1 and the renderer.
    pub pipeline: Pipeline,
    text: TextSink,
}

impl EeBus {
    pub fn new(
        memory: Memory,
        vu0: Vu0,
        transfer: Transfer,
        iop: IopSide,
        pipeline: Pipeline,
        text: TextSink,
    ) -> Self {
        let devices = EeDevices {
            now: 0,
            scheduler: Scheduler::default(),
            intc: Intc::default(),
            timers: Default::default(),
            ipu: Ipu::default(),
            memory_controller: MemoryController::default(),
            memory,
            video: VideoTiming::new(transfer.video_mode()),
            fields: 0,
            iop,
            pipeline,
            text,
        };
        let mut bus = Self { vu0, vu0_bus: Vu0Bus { transfer, devices } };
        bus.schedule_field();
        bus.run_iop();
        bus
    }

    /// The cores that really run VU0 and VU1.
    pub fn vu_cores(&self) -> [vu::Core; 2] {
        [self.vu0.unit.core(), self.devices().pipeline.core()]
    }

    pub fn devices(&self) -> &EeDevices {
        &self.vu0_bus.devices
    }

    pub fn devices_mut(&mut self) -> &mut EeDevices {
        &mut self.vu0_bus.devices
    }
}
