//! Exports an [`Spu2`] as the C table.
//!
//! Each function's caller is the host, which keeps the contract in [`crate::abi`]: that is the
//! promise that the safety comments rest on.

use std::slice;

use super::Export;
use super::descriptor::{describe, table};
use super::instance::Instance;
use crate::abi::{
    PS_SPU2_TABLE, PS_STATE_TABLE, PsHost, PsInstance, PsSpu2Signals, PsSpu2Table, PsStateTable,
};
use crate::spu2::{Spu2, Spu2Signals};
use crate::{Kind, Plugin};

type This = Instance<dyn Spu2>;

impl Export {
    /// Exports `P` as an `spu2` plugin.
    pub fn spu2<P: Plugin + Spu2>() -> Self {
        describe::<P>(
            Kind::Spu2,
            &[table(PS_SPU2_TABLE, &TABLE), table(PS_STATE_TABLE, &STATE)],
            create::<P>,
            This::destroy,
        )
    }
}

unsafe extern "C" fn create<P: Plugin + Spu2>(host: *const PsHost) -> PsInstance {
    // SAFETY: the host's table lasts until `destroy`.
    unsafe { This::create::<P>(host, |plugin| Box::new(plugin)) }
}

static TABLE: PsSpu2Table = PsSpu2Table {
    read: Some(read),
    write: Some(write),
    dma_write: Some(dma_write),
    dma_read: Some(dma_read),
    run: Some(run),
    poll: Some(poll),
};
static STATE: PsStateTable = PsStateTable { save: Some(save), load: Some(load) };

unsafe extern "C" fn read(instance: PsInstance, offset: u32) -> u16 {
    // SAFETY: a live instance.
    unsafe { This::call(instance, |chip| chip.read(offset)) }
}

unsafe extern "C" fn write(instance: PsInstance, offset: u32, value: u16) {
    // SAFETY: a live instance.
    unsafe { This::call(instance, |chip| chip.write(offset, value)) }
}

unsafe extern "C" fn dma_write(
    instance: PsInstance,
    core: u32,
    data: *const u16,
    count: usize,
) -> usize {
    // SAFETY: a live instance, and `count` halfwords.
    unsafe { This::call(instance, |chip| chip.dma_write(core, slice::from_raw_parts(data, count))) }
}

unsafe extern "C" fn dma_read(instance: PsInstance, core: u32, data: *mut u16, count: usize) {
    // SAFETY: a live instance, and room for `count` halfwords.
    unsafe {
        This::call(instance, |chip| chip.dma_read(core, slice::from_raw_parts_mut(data, count)))
    }
}

unsafe extern "C" fn run(instance: PsInstance, output: *mut i16, count: usize) {
    // SAFETY: a live instance, and room for `count` pairs.
    unsafe {
        This::call(instance, |chip| chip.run(slice::from_raw_parts_mut(output.cast(), count)))
    }
}

unsafe extern "C" fn poll(instance: PsInstance, signals: *mut PsSpu2Signals) {
    // SAFETY: a live instance, and signals to write.
    unsafe {
        This::call(instance, |chip| {
            let Spu2Signals { interrupt, quiet_samples } = chip.poll();
            signals.write(PsSpu2Signals { interrupt: interrupt.into(), quiet_samples });
        });
    }
}

unsafe extern "C" fn save(instance: PsInstance, state: *mut ()) {
    // SAFETY: a live instance, and a `Spu2State`.
    unsafe { This::call(instance, |chip| chip.save(&mut *state.cast())) }
}

unsafe extern "C" fn load(instance: PsInstance, state: *const ()) {
    // SAFETY: a live instance, and a `Spu2State`.
    unsafe { This::call(instance, |chip| chip.load(&*state.cast())) }
}
