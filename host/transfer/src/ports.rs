//! What each VIF is wired to.

use plugin_api::gs::Path;

use crate::output::Output;
use crate::vif::Port;
use crate::{Console, Event, Fill, Interrupt, Quad, Unpack, Vu1Command};

/// How often VIF0 looks whether VU0 has stopped.
const VU0_POLL_CYCLES: u64 = 128;

/// VU0, which runs on this thread.
pub struct Vif0Port<'a> {
    pub console: &'a mut dyn Console,
    pub fill: &'a mut Fill,
}

impl Port for Vif0Port<'_> {
    fn interrupt(&mut self) {
        self.console.raise(Interrupt::Vif0);
    }

    fn vu_is_idle(&mut self) -> bool {
        let running = self.console.vu0_running();
        if running {
            self.console.schedule(Event::Vu0Poll, self.console.now() + VU0_POLL_CYCLES);
        }
        !running
    }

    fn start(&mut self, instruction: Option<u16>, _top: u16, itop: u16) -> bool {
        self.console.vu0_start(instruction.map(|index| u32::from(index) * 8), itop.into());
        true
    }

    fn upload(&mut self, instruction: u16, code: &[u32]) {
        self.console.vu0_upload(u32::from(instruction) * 8, code);
    }

    fn unpack(&mut self, unpack: Unpack, words: &[u32]) {
        unpack.run(words, self.fill, self.console.vu0_data());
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
    pub console: &'a mut dyn Console,
    pub output: &'a mut Output,
}

impl Port for Vif1Port<'_> {
    fn interrupt(&mut self) {
        self.console.raise(Interrupt::Vif1);
    }

    fn is_backed_up(&self) -> bool {
        self.output.vu1.backlog
    }

    fn vu_is_idle(&mut self) -> bool {
        self.output.vu1.fence(self.console);
        !self.output.vu1.suspended
    }

    fn start(&mut self, instruction: Option<u16>, top: u16, itop: u16) -> bool {
        let may_kick = !self.output.is_held() && self.output.gif.request(Path::One, false);
        if may_kick {
            self.output.start_vu1(self.console, instruction, top, itop);
        }
        may_kick
    }

    fn upload(&mut self, instruction: u16, code: &[u32]) {
        self.output.queue_for_vu1(self.console, Vu1Command::Upload { instruction }, code);
    }

    fn unpack(&mut self, unpack: Unpack, words: &[u32]) {
        self.output.queue_for_vu1(self.console, Vu1Command::Unpack(unpack), words);
    }

    fn set_row(&mut self, row: Quad) {
        self.output.queue_for_vu1(self.console, Vu1Command::SetRow, &row);
    }

    fn set_column(&mut self, column: Quad) {
        self.output.queue_for_vu1(self.console, Vu1Command::SetColumn, &column);
    }

    fn direct(&mut self, data: &[Quad], spare_images: bool) -> usize {
        self.output.send_path2(self.console, data, spare_images)
    }

    fn mask_path3(&mut self, masked: bool) -> bool {
        // On the console the geometry between two releases outlasts the first packet. Here it takes
        // no time, so the second release waits, or it would fall within that packet and be lost.
        let gif = &mut self.output.gif;
        let too_early = !masked && gif.is_masked_by_vif() && gif.path3_is_sending();
        if !too_early {
            gif.mask_by_vif(self.console, masked);
        }
        !too_early
    }

    fn path3_is_idle(&self) -> bool {
        !self.output.gif.path3_is_requesting()
    }
}
