//! VU1 as VU0 and the EE's COP2 instructions see it.

use vu::{Fbrst, Quad, VpuStat, Vu1Link};

use super::Vu0Bus;
use super::transfer_bus::TransferView;

/// Where VU1's bits start in VPU_STAT and FBRST.
const VU1_SHIFT: u32 = 8;

impl Vu0Bus {
    fn split(&mut self) -> (&mut transfer::Transfer, TransferView<'_>) {
        (&mut self.transfer, TransferView { devices: &mut self.devices, vu0: None })
    }
}

impl Vu1Link for Vu0Bus {
    fn vpu_stat(&mut self) -> VpuStat {
        VpuStat::from_bits_truncate((self.transfer.vu1_status() >> VU1_SHIFT) as u8)
    }

    fn write_fbrst(&mut self, fbrst: Fbrst) {
        let (transfer, mut bus) = self.split();
        transfer.vu1_control(&mut bus, u32::from(fbrst.bits()) << VU1_SHIFT);
    }

    fn start(&mut self, index: u16) {
        let (transfer, mut bus) = self.split();
        transfer.vu1_start(&mut bus, u32::from(index) * 8);
    }

    fn read_mapped(&mut self, index: usize) -> Quad {
        let (transfer, mut bus) = self.split();
        transfer.vu1_register(&mut bus, index as u32)
    }

    fn write_mapped(&mut self, index: usize, value: Quad) {
        let (transfer, mut bus) = self.split();
        transfer.set_vu1_register(&mut bus, index as u32, value);
    }
}
