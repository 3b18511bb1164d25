//! Everything between the EE's bus and the picture that a guest can see: the DMA controller, both
//! VIFs, the GIF unit and the GS's privileged registers.
//!
//! All of it runs on the EE's thread. VU1 and the renderer lie behind [`Graphics`], which may run
//! them elsewhere; nothing here can tell.

mod bus;
mod console;
mod dmac;
mod engine;
mod gif;
mod graphics;
mod gs;
mod output;
mod ports;
mod vif;
mod vu1;

use serde::{Deserialize, Serialize};

pub use console::{Console, Event, Interrupt, Memory, Peripheral};
pub use dmac::ChannelId;
pub use gif::{PacketReader, RegisterWrite, Scan, Tag};
pub use graphics::{Graphics, Horizon, Vu1Command, Vu1Place, Vu1Report, Vu1Start};
pub use gs::{GsEvent, Standard, VideoMode, VideoRegisters};
pub use vif::{Fill, Unpack};

use dmac::Dmac;
use output::Output;
use vif::{Unit, Vif};

/// Sixteen bytes, the unit of every transfer.
pub type Quad = [u32; 4];

/// No time or count gets this far, so adding to one that is below it cannot overflow.
const NEVER_REACHED: u64 = 1 << 63;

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

/// The DMAC, the VIFs, the GIF unit and the GS's privileged registers, wired together.
#[derive(Serialize, Deserialize)]
pub struct Transfer {
    #[serde(skip)]
    timing: Timing,
    dmac: Dmac,
    vif0: Vif,
    /// VIF1's counterpart lives with VU1, where its unpacks run.
    vif0_fill: Fill,
    vif1: Vif,
    output: Output,
    /// Holds data on its way between memory and a peripheral, since the console lends one at a time.
    #[serde(skip)]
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
            output: Output::default(),
            staging: Vec::new(),
        }
    }

    /// Whether a run could have led here. A save state may hold anything.
    pub fn is_possible(&self) -> bool {
        self.dmac.is_possible()
            && self.vif0.is_possible(Unit::Vif0)
            && self.vif1.is_possible(Unit::Vif1)
            && self.output.gif.is_possible()
            && self.output.vu1.is_possible()
    }

    /// Takes over from a saved one, and keeps its own options.
    pub fn restore(&mut self, saved: Self) {
        *self = Self { timing: self.timing, ..saved };
    }

    /// What a frame would be made from now: the registers, and whether the field is odd.
    pub fn display(&self) -> (VideoRegisters, bool) {
        (self.output.gs.video, self.output.gs.odd_field)
    }

    /// Acts on an event that has come due.
    pub fn handle(&mut self, console: &mut dyn Console, event: Event) {
        match event {
            Event::SliceEnd(id) => self.dmac[id].busy = false,
            Event::Vu1Deadline => self.output.pass_deadline(console),
            Event::Vu1Resume => self.output.resume_vu1(console),
            Event::Vu0Poll | Event::Path3Grace => {}
        }
        self.pump(console);
    }

    /// A peripheral has data or room again.
    pub fn peripheral_ready(&mut self, console: &mut dyn Console, peripheral: Peripheral) {
        if self.dmac.can_run(ChannelId::of(peripheral)) {
            self.pump(console);
        }
    }

    /// The guest has nothing to do until something happens, which may be an event that VU1 kicked.
    pub fn idle(&mut self, console: &mut dyn Console) {
        // While DMA moves, that is what the guest waits for, and VU1 can go on beside it.
        if !self.dmac.any_busy() {
            self.output.settle(console);
        }
    }

    /// The level of the EE's INT1 line.
    pub fn int1(&self) -> bool {
        self.dmac.int1()
    }

    /// The condition that BC0T and BC0F test.
    pub fn cop0_condition(&self) -> bool {
        self.dmac.cop0_condition()
    }

    /// A horizontal blank begins.
    pub fn hsync(&mut self, console: &mut dyn Console) {
        self.output.gs.hsync(console);
    }

    /// Whether [`Self::hsync`] would change anything.
    pub fn wants_hsync(&self) -> bool {
        self.output.gs.wants_hsync()
    }

    /// A vertical blank begins, which ends the frame.
    pub fn vblank(&mut self, console: &mut dyn Console) {
        self.output.gs.vblank(console);
    }

    /// The vertical sync, a few lines into the blank, which is when CSR shows it.
    pub fn vsync(&mut self, console: &mut dyn Console) {
        self.output.gs.vsync(console);
    }

    /// The signal that the GS is set to produce.
    pub fn video_mode(&self) -> VideoMode {
        self.output.gs.video.mode()
    }

    /// The kernel's `SetGsCrt`.
    pub fn set_crt(&mut self, interlaced: bool, mode: u32, frame_mode: bool) {
        self.output.gs.video.set_crt(interlaced, mode, frame_mode);
    }

    /// VU1's half of VPU_STAT, in bits 8 to 15. Never waits for VU1.
    pub fn vu1_status(&self) -> u32 {
        u32::from(self.output.vu1.status) << 8
    }

    /// Starts a microprogram at a byte address, as a write to CMSAR1 does.
    pub fn vu1_start(&mut self, console: &mut dyn Console, address: u32) {
        if !self.output.vu1.suspended {
            let (top, itop) = self.vif1.tops_in_use();
            self.output.start_vu1(console, Some((address / 8) as u16), top, itop);
        }
    }

    /// Applies VU1's half of FBRST, bits 8 to 11.
    pub fn vu1_control(&mut self, console: &mut dyn Console, fbrst: u32) {
        let was_suspended = self.output.vu1.suspended;
        self.output.control_vu1(console, (fbrst >> 8) as u8);
        // VU0 is in use during this call, so the VIFs go on from an event.
        if was_suspended && !self.output.vu1.suspended {
            console.schedule(Event::Vu1Resume, console.now());
        }
    }

    /// One of VU1's registers, by its quadword in VU0's window onto them.
    pub fn vu1_register(&mut self, console: &mut dyn Console, index: u32) -> Quad {
        self.read_vu1(console, Vu1Place::Register(index as u8))
    }

    /// Writes one of VU1's registers through VU0's window.
    pub fn set_vu1_register(&mut self, console: &mut dyn Console, index: u32, value: Quad) {
        let place = Vu1Place::Register(index as u8);
        console.graphics().vu1(Vu1Command::Write { place, offset: 0, bytes: 16 }, &value);
    }

    fn read_vu1(&mut self, console: &mut dyn Console, place: Vu1Place) -> Quad {
        self.output.settle(console);
        console.graphics().read_vu1(place)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn saved_values_that_no_run_leaves_are_impossible() {
        let damages: [fn(&mut Transfer); 4] = [
            |it| it.dmac[ChannelId::ToScratchpad].scratchpad_address = 0x4010,
            |it| it.dmac[ChannelId::Gif].bus_time = u64::MAX,
            |it| it.vif0 = Vif::new(Unit::Vif1),
            |it| it.output.vu1.started = u64::MAX,
        ];
        for damage in damages {
            let mut transfer = Transfer::new(Options::default());
            assert!(transfer.is_possible());
            damage(&mut transfer);
            assert!(!transfer.is_possible());
        }
    }

    #[test]
    fn a_command_without_a_write_length_or_beyond_its_quadword_is_impossible() {
        let write = |offset| Vu1Command::Write { place: Vu1Place::Row, offset, bytes: 8 };
        assert_eq!([8, 9, 255].map(|offset| write(offset).is_possible()), [true, false, false]);
        assert!(!Vu1Command::Unpack(Unpack::default()).is_possible());
    }
}
