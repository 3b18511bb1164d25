//! What each VIF is wired to.

use plugin_api::gs::Path;

use super::gs_paths::GsPaths;
use crate::bus::{Event, Interrupt, TransferBus};
use crate::graphics::Vu1Command;
use crate::quad::Quad;
use crate::vif::{Fill, Port, Unpack};

/// How often VIF0 checks whether VU0 has stopped.
const VU0_POLL_CYCLES: u64 = 128;

/// VU0, which runs on this thread.
pub struct Vif0Port<'a> {
    pub bus: &'a mut dyn TransferBus,
    pub fill: &'a mut Fill,
}

impl Port for Vif0Port<'_> {
    fn interrupt(&mut self) {
        self.bus.raise(Interrupt::Vif0);
    }

    fn vu_is_idle(&mut self) -> bool {
        let running = self.bus.vu0_running();
        if running {
            self.bus.schedule(Event::Vu0Poll, self.bus.now() + VU0_POLL_CYCLES);
        }
        !running
    }

    fn start(&mut self, instruction: Option<u16>, _top: u16, itop: u16) -> bool {
        self.bus.vu0_start(instruction.map(|index| u32::from(index) * 8), itop.into());
        true
    }

    fn upload(&mut self, instruction: u16, code: &[u32]) {
        self.bus.vu0_upload(u32::from(instruction) * 8, code);
    }

    fn unpack(&mut self, unpack: Unpack, words: &[u32]) {
        unpack.run(words, self.fill, self.bus.vu0_data());
    }

    fn set_row(&mut self, row: Quad) {
        self.fill.row = row;
    }

    fn set_column(&mut self, column: Quad) {
        self.fill.column = column;
    }
}

/// VU1's queue, and the GIF.
pub struct Vif1Port<'a> {
    pub bus: &'a mut dyn TransferBus,
    pub paths: &'a mut GsPaths,
}

impl Port for Vif1Port<'_> {
    fn interrupt(&mut self) {
        self.bus.raise(Interrupt::Vif1);
    }

    fn is_backed_up(&self) -> bool {
        self.paths.vu1.backlog
    }

    fn vu_is_idle(&mut self) -> bool {
        self.paths.vu1.fence(self.bus);
        !self.paths.vu1.suspended
    }

    fn start(&mut self, instruction: Option<u16>, top: u16, itop: u16) -> bool {
        let may_kick = !self.paths.is_stalled() && self.paths.gif.request(Path::One, false);
        if may_kick {
            self.paths.start_vu1(self.bus, instruction, top, itop);
        }
        may_kick
    }

    fn upload(&mut self, instruction: u16, code: &[u32]) {
        self.paths.queue_for_vu1(self.bus, Vu1Command::Upload { instruction }, code);
    }

    fn unpack(&mut self, unpack: Unpack, words: &[u32]) {
        self.paths.queue_for_vu1(self.bus, Vu1Command::Unpack(unpack), words);
    }

    fn set_row(&mut self, row: Quad) {
        self.paths.queue_for_vu1(self.bus, Vu1Command::SetRow, &row);
    }

    fn set_column(&mut self, column: Quad) {
        self.paths.queue_for_vu1(self.bus, Vu1Command::SetColumn, &column);
    }

    fn direct(&mut self, data: &[Quad], direct_hl: bool) -> usize {
        self.paths.send_path2(self.bus, data, direct_hl)
    }

    fn mask_path3(&mut self, masked: bool) -> bool {
        // On the console the geometry between two releases outlasts the first packet. Here it takes
        // no time, so the second release waits, or it would fall within that packet and be lost.
        let gif = &self.paths.gif;
        let too_early = !masked && gif.m3p() && gif.path3_is_sending();
        if !too_early {
            self.paths.set_m3p(self.bus, masked);
        }
        !too_early
    }

    fn path3_is_idle(&self) -> bool {
        !self.paths.gif.path3_is_requesting()
    }
}
