//! The console as the built-in EE kernel sees it.

use ee::Memory;

use super::EeBus;

/// VU0's control register that resets both units.
const FBRST: usize = 28;

impl firmware::ee::Hardware for EeBus {
    fn memory(&mut self) -> &mut Memory {
        &mut self.vu0_bus.devices.memory
    }

    fn read(&mut self, address: u32) -> u32 {
        self.read_device(address, size_of::<u32>()).unwrap_or(0) as u32
    }

    fn write(&mut self, address: u32, value: u32) {
        // The kernel names only registers that exist.
        let _ = self.write_device(address, size_of::<u32>(), value.into());
    }

    fn set_crt(&mut self, interlaced: bool, mode: u32, frame_mode: bool) {
        self.vu0_bus.transfer.set_crt(interlaced, mode, frame_mode);
    }

    fn reset_vector_units(&mut self, fbrst: u32) {
        self.vu0.write_control(FBRST, fbrst, &mut self.vu0_bus);
    }

    fn print(&mut self, text: &[u8]) {
        (self.vu0_bus.devices.text)(text);
    }
}
