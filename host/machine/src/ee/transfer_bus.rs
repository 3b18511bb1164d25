//! The console as the DMAC, the VIFs and the GIF see it.

use transfer::{Graphics, Interrupt, Peripheral, Quad, Transfer};
use vu::Vu0;

use super::events::Event;
use super::intc::Cause;
use super::memory_map::write_vu0_code;
use super::{EeBus, EeDevices};

pub(super) struct TransferView<'a> {
    pub devices: &'a mut EeDevices,
    /// `None` while VU0 is itself the caller. Those calls concern VU1 alone.
    pub vu0: Option<&'a mut Vu0>,
}

impl EeBus {
    pub(super) fn with_transfer<T>(
        &mut self,
        act: impl FnOnce(&mut Transfer, &mut TransferView) -> T,
    ) -> T {
        act(
            &mut self.vu0_bus.transfer,
            &mut TransferView { devices: &mut self.vu0_bus.devices, vu0: Some(&mut self.vu0) },
        )
    }
}

impl transfer::TransferBus for TransferView<'_> {
    fn now(&self) -> u64 {
        self.devices.now
    }

    fn schedule(&mut self, event: transfer::Event, at: u64) {
        self.devices.scheduler.schedule(Event::Transfer(event), at);
    }

    fn raise(&mut self, interrupt: Interrupt) {
        self.devices.intc.raise(match interrupt {
            Interrupt::Gs => Cause::Gs,
            Interrupt::Vif0 => Cause::Vif0,
            Interrupt::Vif1 => Cause::Vif1,
            Interrupt::Vu1 => Cause::Vu1,
        });
    }

    fn memory(&mut self) -> transfer::Memory<'_> {
        let (ram, scratchpad) = self.devices.memory.for_devices();
        transfer::Memory { ram, scratchpad }
    }

    fn wrote_ram(&mut self, address: u32, bytes: u32) {
        self.devices.memory.invalidate(address, bytes as usize);
    }

    fn push(&mut self, to: Peripheral, data: &[Quad]) -> usize {
        let devices = &mut *self.devices;
        match to {
            Peripheral::Sif1 => {
                devices.iop.run_until(devices.now);
                let accepted = data.len().min(devices.iop.sif1_room());
                devices.iop.sif1_push(&data[..accepted]);
                devices.schedule_iop();
                accepted
            }
            Peripheral::ToIpu => {
                let accepted = devices.ipu.push(data);
                devices.forward_ipu_interrupt();
                accepted
            }
            _ => 0,
        }
    }

    fn pull(&mut self, from: Peripheral, data: &mut [Quad]) -> usize {
        let devices = &mut *self.devices;
        match from {
            Peripheral::Sif0 if devices.iop.sif0_len() > 0 => {
                let given = data
                    .iter_mut()
                    .map_while(|slot| devices.iop.sif0_pop().map(|quad| *slot = quad))
                    .count();
                devices.schedule_iop();
                given
            }
            Peripheral::FromIpu => {
                let given = devices.ipu.pull(data);
                devices.forward_ipu_interrupt();
                given
            }
            _ => 0,
        }
    }

    fn vu0_running(&mut self) -> bool {
        self.vu0.as_ref().is_none_or(|vu0| vu0.unit.is_running())
    }

    fn vu0_data(&mut self) -> &mut [Quad] {
        self.vu0.as_mut().map_or(&mut [], |vu0| vu0.unit.data_mut())
    }

    fn vu0_code(&mut self) -> &[u64] {
        self.vu0.as_ref().map_or(&[], |vu0| vu0.unit.code())
    }

    fn vu0_upload(&mut self, address: u32, code: &[u32]) {
        if let Some(vu0) = &mut self.vu0 {
            write_vu0_code(vu0, address as usize, bytemuck::cast_slice(code));
        }
    }

    fn vu0_start(&mut self, address: Option<u32>, itop: u32) {
        if let Some(vu0) = &mut self.vu0 {
            vu0.unit.set_itop(itop as u16);
            vu0.start(address.map(|address| (address / 8) as u16), self.devices.now);
            self.devices.schedule_vu0();
        }
    }

    fn graphics(&mut self) -> &mut dyn Graphics {
        &mut self.devices.pipeline
    }
}
