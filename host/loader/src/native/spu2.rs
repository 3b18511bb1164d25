//! An `spu2` plugin's tables as the safe trait.

use std::ptr;

use plugin_api::abi::{PsSpu2Signals, PsSpu2Table, PsStateTable};
use plugin_api::spu2::{Spu2, Spu2Signals, Spu2State, StereoSample};

use super::instance::Instance;

/// The bits of an offset and of a core's number that plugins are promised to see.
const OFFSET_MASK: u32 = 0x7FE;
const CORE_MASK: u32 = 1;

pub(super) struct Native {
    pub instance: Instance,
    pub table: PsSpu2Table,
    pub state: PsStateTable,
}

impl Spu2 for Native {
    fn read(&mut self, offset: u32) -> u16 {
        // SAFETY: a live instance, and an offset in range.
        let value = self
            .instance
            .call(self.table.read, |read, this| unsafe { read(this, offset & OFFSET_MASK) });
        value.unwrap_or(0)
    }

    fn write(&mut self, offset: u32, value: u16) {
        // SAFETY: a live instance, and an offset in range.
        self.instance.call(self.table.write, |write, this| unsafe {
            write(this, offset & OFFSET_MASK, value)
        });
    }

    fn dma_write(&mut self, core: u32, data: &[u16]) -> usize {
        // SAFETY: a live instance, and that many halfwords.
        let taken = self.instance.call(self.table.dma_write, |write, this| unsafe {
            write(this, core & CORE_MASK, data.as_ptr(), data.len())
        });
        taken.unwrap_or(usize::MAX).min(data.len())
    }

    fn dma_read(&mut self, core: u32, data: &mut [u16]) {
        // SAFETY: a live instance, and room for that many halfwords.
        self.instance.call(self.table.dma_read, |read, this| unsafe {
            read(this, core & CORE_MASK, data.as_mut_ptr(), data.len())
        });
    }

    fn run(&mut self, output: &mut [StereoSample]) {
        // SAFETY: a live instance, and room for that many pairs.
        self.instance.call(self.table.run, |run, this| unsafe {
            run(this, output.as_mut_ptr().cast(), output.len())
        });
    }

    fn poll(&mut self) -> Spu2Signals {
        let mut raw = PsSpu2Signals { interrupt: 0, quiet_samples: u32::MAX };
        // SAFETY: a live instance, and signals to write.
        self.instance.call(self.table.poll, |poll, this| unsafe { poll(this, &mut raw) });
        Spu2Signals { interrupt: raw.interrupt != 0, quiet_samples: raw.quiet_samples.max(1) }
    }

    fn save(&self, state: &mut Spu2State) {
        // SAFETY: a live instance, and the state of its kind, for which any bytes are valid.
        self.instance
            .call(self.state.save, |save, this| unsafe { save(this, ptr::from_mut(state).cast()) });
    }

    fn load(&mut self, state: &Spu2State) {
        // SAFETY: a live instance, and the state of its kind.
        self.instance
            .call(self.state.load, |load, this| unsafe { load(this, ptr::from_ref(state).cast()) });
    }
}
