//! Everything that the EE's bus reaches.
//!
//! It is owned in three layers, so that each chip can be lent the rest of the console: the EE gets
//! the [`Console`], VU0 the [`Hub`], and the DMAC with its VIFs and GIF the [`Board`].

mod bus;
mod events;
mod kernel_access;
mod memory_controller;
mod saved;
mod transfer_ports;
mod vu1_link;
mod whereabouts;

use ee::Memory;
use ipu::Ipu;
use threads::Pipeline;
use transfer::Transfer;
use vu::Vu0;

use crate::intc::Intc;
use crate::iop::IopSide;
use crate::scheduler::Scheduler;
use crate::timer::Timer;
use crate::video::Video;
use events::Event;
use memory_controller::MemoryController;
pub use saved::{PendingRam, Saved};

/// Receives the guest's text.
pub type TextSink = Box<dyn FnMut(&[u8]) + Send>;

pub struct Console {
    vu0: Vu0,
    hub: Hub,
}

struct Hub {
    transfer: Transfer,
    board: Board,
}

pub struct Board {
    /// The EE's cycle count when it last touched a device or stopped.
    now: u64,
    scheduler: Scheduler<Event>,
    intc: Intc,
    timers: [Timer; 4],
    ipu: Ipu,
    memory_controller: MemoryController,
    pub memory: Memory,
    pub video: Video,
    /// Vertical blanks so far.
    pub fields: u64,
    pub iop: IopSide,
    pub pipeline: Pipeline,
    text: TextSink,
}

impl Console {
    pub fn new(
        memory: Memory,
        vu0: Vu0,
        transfer: Transfer,
        iop: IopSide,
        pipeline: Pipeline,
        text: TextSink,
    ) -> Self {
        let board = Board {
            now: 0,
            scheduler: Scheduler::default(),
            intc: Intc::default(),
            timers: Default::default(),
            ipu: Ipu::default(),
            memory_controller: MemoryController::default(),
            memory,
            video: Video::new(transfer.video_mode()),
            fields: 0,
            iop,
            pipeline,
            text,
        };
        let mut console = Self { vu0, hub: Hub { transfer, board } };
        console.schedule_field();
        console.run_iop();
        console
    }

    pub fn board(&self) -> &Board {
        &self.hub.board
    }

    pub fn board_mut(&mut self) -> &mut Board {
        &mut self.hub.board
    }
}
