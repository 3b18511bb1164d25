//! VU1 as VU0 and the EE's COP2 instructions see it.

use vu::{Control, Quad, Status, Vu1Link};

use super::Hub;
use super::transfer_ports::Ports;

/// Where VU1's bits start in VPU_STAT and FBRST.
const VU1_SHIFT: u32 = 8;

impl Hub {
    fn split(&mut self) -> (&mut transfer::Transfer, Ports<'_>) {
        (&mut self.transfer, Ports { board: &mut self.board, vu0: None })
    }
}

impl Vu1Link for Hub {
    fn status(&mut self) -> Status {
        Status::from_bits_truncate((self.transfer.vu1_status() >> VU1_SHIFT) as u8)
    }

    fn control(&mut self, control: Control) {
        let (transfer, mut ports) = self.split();
        transfer.vu1_control(&mut ports, u32::from(control.bits()) << VU1_SHIFT);
    }

    fn start(&mut self, index: u16) {
        let (transfer, mut ports) = self.split();
        transfer.vu1_start(&mut ports, u32::from(index) * 8);
    }

    fn read_mapped(&mut self, index: usize) -> Quad {
        let (transfer, mut ports) = self.split();
        transfer.vu1_register(&mut ports, index as u32)
    }

    fn write_mapped(&mut self, index: usize, value: Quad) {
        let (transfer, mut ports) = self.split();
        transfer.set_vu1_register(&mut ports, index as u32, value);
    }
}
