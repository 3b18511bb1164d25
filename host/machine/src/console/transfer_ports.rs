//! The console as the DMAC, the VIFs and the GIF unit see it.

use transfer::{Graphics, Interrupt, Peripheral, Quad, Transfer};
use vu::Vu0;

use super::bus::write_vu0_code;
use super::events::Event;
use super::{Board, Console};
use crate::intc::Cause;

pub(super) struct Ports<'a> {
    pub board: &'a mut Board,
    /// `None` while VU0 is itself the caller. Those calls concern VU1 alone.
    pub vu0: Option<&'a mut Vu0>,
}

impl Console {
    pub(super) fn with_transfer<T>(
        &mut self,
        act: impl FnOnce(&mut Transfer, &mut Ports) -> T,
    ) -> T {
        act(
            &mut self.hub.transfer,
            &mut Ports { board: &mut self.hub.board, vu0: Some(&mut self.vu0) },
        )
    }
}

impl transfer::Console for Ports<'_> {
    fn now(&self) -> u64 {
        self.board.now
    }

    fn schedule(&mut self, event: transfer::Event, at: u64) {
        self.board.scheduler.schedule(Event::Transfer(event), at);
    }

    fn raise(&mut self, interrupt: Interrupt) {
        self.board.intc.raise(match interrupt {
            Interrupt::Gs => Cause::Gs,
            Interrupt::Vif0 => Cause::Vif0,
            Interrupt::Vif1 => Cause::Vif1,
            Interrupt::Vu1 => Cause::Vu1,
        });
    }

    fn memory(&mut self) -> transfer::Memory<'_> {
        let (ram, scratchpad) = self.board.memory.for_devices();
        transfer::Memory { ram, scratchpad }
    }

    fn wrote_ram(&mut self, address: u32, bytes: u32) {
        self.board.memory.invalidate(address, bytes as usize);
    }

    fn push(&mut self, to: Peripheral, data: &[Quad]) -> usize {
        let board = &mut *self.board;
        match to {
            Peripheral::Sif1 => {
                board.iop.run_until(board.now);
                let accepted = data.len().min(board.iop.sif1_room());
                board.iop.sif1_push(&data[..accepted]);
                board.watch_iop();
                accepted
            }
            Peripheral::ToIpu => {
                let accepted = board.ipu.push(data);
                board.hear_ipu();
                accepted
            }
            _ => 0,
        }
    }

    fn pull(&mut self, from: Peripheral, data: &mut [Quad]) -> usize {
        let board = &mut *self.board;
        match from {
            Peripheral::Sif0 if board.iop.sif0_len() > 0 => {
                let given = data
                    .iter_mut()
                    .map_while(|slot| board.iop.sif0_pop().map(|quad| *slot = quad))
                    .count();
                board.watch_iop();
                given
            }
            Peripheral::FromIpu => {
                let given = board.ipu.pull(data);
                board.hear_ipu();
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
            vu0.start(address.map(|address| (address / 8) as u16), self.board.now);
            self.board.watch_vu0();
        }
    }

    fn graphics(&mut self) -> &mut dyn Graphics {
        &mut self.board.pipeline
    }
}
