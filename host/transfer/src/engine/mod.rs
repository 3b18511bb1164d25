//! Wires the DMAC, the VIFs, the GIF and the GS's privileged registers together, and runs them.

mod dma;
mod dma_memory;
mod dma_peripherals;
mod gs_paths;
mod mmio;
pub mod saved;
mod vif_ports;
mod vu1_tracker;

use gs_paths::GsPaths;

use crate::bus::{Event, Interrupt, Peripheral, TransferBus};
use crate::dmac::Dmac;
use crate::graphics::{Vu1Command, Vu1Place};
use crate::gs::{VideoMode, VideoRegisters};
use crate::quad::Quad;
use crate::vif::{Fill, Unit, Vif};

/// How long DMA takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Timing {
    /// A quadword per bus cycle, as on the console.
    #[default]
    Console,
    /// A transfer that nothing holds up has ended by the next instruction.
    Instant,
    /// Half the console's speed, as when the bus is contended.
    Slow,
}

/// The settings that reach this crate.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// `dma.timing`.
    pub timing: Timing,
}

/// The DMAC, the VIFs, the GIF and the GS's privileged registers, wired together.
pub struct Transfer {
    timing: Timing,
    dmac: Dmac,
    vif0: Vif,
    /// VIF1's counterpart lives with VU1, where its unpacks run.
    vif0_fill: Fill,
    vif1: Vif,
    paths: GsPaths,
    /// Holds data on its way between memory and a peripheral, since only one can be borrowed at a time.
    staging: Vec<Quad>,
}

impl Transfer {
    /// The state in which the console's kernel hands over to a program.
    pub fn new(options: Options) -> Self {
        Self {
            timing: options.timing,
            dmac: Dmac::new(),
            vif0: Vif::new(Unit::Vif0),
            vif0_fill: Fill::default(),
            vif1: Vif::new(Unit::Vif1),
            paths: GsPaths::default(),
            staging: Vec::new(),
        }
    }

    /// What a frame would be made from now: the registers, and whether the field is odd.
    pub fn display(&self) -> (VideoRegisters, bool) {
        (self.paths.gs.video, self.paths.gs.odd_field)
    }

    /// Acts on an event that has come due.
    pub fn handle(&mut self, bus: &mut dyn TransferBus, event: Event) {
        match event {
            Event::SliceEnd(id) => self.dmac[id].busy = false,
            Event::Vu1Deadline => self.paths.on_vu1_deadline(bus),
            Event::Vu1Resume => self.paths.resume_vu1(bus),
            Event::Vu0Poll | Event::Path3Grace => {}
        }
        self.pump(bus);
    }

    /// A peripheral has data or room again.
    pub fn peripheral_ready(&mut self, bus: &mut dyn TransferBus, peripheral: Peripheral) {
        if self.dmac.can_run(peripheral.channel()) {
            self.pump(bus);
        }
    }

    /// The guest has nothing to do until something happens, which may be an event that VU1 kicked.
    pub fn idle(&mut self, bus: &mut dyn TransferBus) {
        // While DMA moves, that is what the guest waits for, and VU1 can go on beside it.
        if !self.dmac.any_busy() {
            self.paths.sync_vu1(bus);
        }
    }

    /// The level of the EE's INT1 line.
    #[inline]
    pub fn int1(&self) -> bool {
        self.dmac.int1()
    }

    /// The condition that BC0T and BC0F test.
    pub fn cop0_condition(&self) -> bool {
        self.dmac.cop0_condition()
    }

    /// A horizontal blank begins.
    pub fn hsync(&mut self, bus: &mut dyn TransferBus) {
        bus.raise_if(self.paths.gs.hsync(), Interrupt::Gs);
    }

    /// Whether [`Self::hsync`] would change anything.
    pub fn wants_hsync(&self) -> bool {
        self.paths.gs.wants_hsync()
    }

    /// A vertical blank begins, which ends the frame.
    pub fn vblank(&mut self, bus: &mut dyn TransferBus) {
        let gs = &mut self.paths.gs;
        gs.vblank();
        bus.graphics().vsync(&gs.video, gs.odd_field);
    }

    /// The vertical sync, a few lines into the blank, which is when CSR shows it.
    pub fn vsync(&mut self, bus: &mut dyn TransferBus) {
        bus.raise_if(self.paths.gs.vsync(), Interrupt::Gs);
    }

    /// The signal that the GS is set to produce.
    pub fn video_mode(&self) -> VideoMode {
        self.paths.gs.video.mode()
    }

    /// The kernel's `SetGsCrt`.
    pub fn set_crt(&mut self, interlaced: bool, mode: u32, frame_mode: bool) {
        self.paths.gs.video.set_crt(interlaced, mode, frame_mode);
    }

    /// VU1's half of VPU_STAT, in bits 8 to 15. Never waits for VU1.
    #[inline]
    pub fn vu1_status(&self) -> u32 {
        u32::from(self.paths.vu1.status) << 8
    }

    /// Starts a microprogram at a byte address, as a write to CMSAR1 does.
    pub fn vu1_start(&mut self, bus: &mut dyn TransferBus, address: u32) {
        if !self.paths.vu1.suspended {
            let (top, itop) = self.vif1.top_and_itop();
            self.paths.start_vu1(bus, Some((address / 8) as u16), top, itop);
        }
    }

    /// Applies VU1's half of FBRST, bits 8 to 11.
    pub fn vu1_control(&mut self, bus: &mut dyn TransferBus, fbrst: u32) {
        let was_suspended = self.paths.vu1.suspended;
        self.paths.control_vu1(bus, (fbrst >> 8) as u8);
        // VU0 is in use during this call, so the VIFs go on from an event.
        if was_suspended && !self.paths.vu1.suspended {
            bus.schedule(Event::Vu1Resume, bus.now());
        }
    }

    /// One of VU1's registers, by its quadword where VU0's memory map has them.
    pub fn vu1_register(&mut self, bus: &mut dyn TransferBus, index: u32) -> Quad {
        self.read_vu1(bus, Vu1Place::Register(index as u8))
    }

    /// Writes one of VU1's registers through VU0's memory map.
    pub fn set_vu1_register(&mut self, bus: &mut dyn TransferBus, index: u32, value: Quad) {
        let place = Vu1Place::Register(index as u8);
        bus.graphics().vu1(Vu1Command::Write { place, offset: 0, bytes: 16 }, &value);
    }

    fn read_vu1(&mut self, bus: &mut dyn TransferBus, place: Vu1Place) -> Quad {
        self.paths.sync_vu1(bus);
        bus.graphics().read_vu1(place)
    }
}
