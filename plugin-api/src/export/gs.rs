//! Exports a [`Renderer`] as the C table.
//!
//! Each function's caller is the host, which keeps the contract in [`crate::abi`]: that is the
//! promise that the safety comments rest on.

use std::slice;

use super::Export;
use super::descriptor::{describe, table};
use super::instance::Instance;
use crate::abi::{
    PS_GS_TABLE, PS_STATE_TABLE, PsCounterSink, PsFrame, PsGsTable, PsHost, PsInstance,
    PsStateTable, text,
};
use crate::gs::{DisplayRegisters, Frame, Path, Renderer};
use crate::{Kind, Plugin};

type This = Instance<dyn Renderer>;

impl Export {
    /// Exports `P` as a `gs` plugin.
    pub fn gs<P: Plugin + Renderer>() -> Self {
        describe::<P>(
            Kind::Gs,
            &[table(PS_GS_TABLE, &TABLE), table(PS_STATE_TABLE, &STATE)],
            create::<P>,
            This::destroy,
        )
    }
}

unsafe extern "C" fn create<P: Plugin + Renderer>(host: *const PsHost) -> PsInstance {
    // SAFETY: the host's table lasts until `destroy`.
    unsafe { This::create::<P>(host, |plugin| Box::new(plugin)) }
}

static TABLE: PsGsTable = PsGsTable {
    transfer: Some(transfer),
    read: Some(read),
    vsync: Some(vsync),
    reset: Some(reset),
    reset_path: Some(reset_path),
    set_scale: Some(set_scale),
    counters: Some(counters),
};
static STATE: PsStateTable = PsStateTable { save: Some(save), load: Some(load) };

unsafe extern "C" fn transfer(instance: PsInstance, path: u32, data: *const u32, quadwords: usize) {
    let Some(&path) = Path::ALL.get(path as usize) else { return };
    // SAFETY: a live instance, and that many quadwords.
    unsafe {
        This::call(instance, |gs| gs.transfer(path, slice::from_raw_parts(data.cast(), quadwords)))
    }
}

unsafe extern "C" fn read(instance: PsInstance, out: *mut u32, quadwords: usize) {
    // SAFETY: a live instance, and room for that many quadwords.
    unsafe { This::call(instance, |gs| gs.read(slice::from_raw_parts_mut(out.cast(), quadwords))) }
}

unsafe extern "C" fn vsync(
    instance: PsInstance,
    registers: *const DisplayRegisters,
    odd_field: bool,
    frame: *mut PsFrame,
) {
    // SAFETY: a live instance, its registers, and a frame to write.
    unsafe { This::call(instance, |gs| frame.write(lend(gs.vsync(&*registers, odd_field)))) }
}

/// The host reads `width * height` pixels, so a frame with fewer must not reach it.
fn lend(Frame { width, height, pixels, scale, scan }: Frame<'_>) -> PsFrame {
    let needed = u64::from(width) * u64::from(height);
    assert!(pixels.len() as u64 >= needed, "a {width}x{height} frame has {} pixels", pixels.len());
    PsFrame { width, height, pixels: pixels.as_ptr(), scale, scan: scan as u32 }
}

unsafe extern "C" fn reset(instance: PsInstance) {
    // SAFETY: a live instance.
    unsafe { This::call(instance, |gs| gs.reset()) }
}

unsafe extern "C" fn reset_path(instance: PsInstance, path: u32) {
    let Some(&path) = Path::ALL.get(path as usize) else { return };
    // SAFETY: a live instance.
    unsafe { This::call(instance, |gs| gs.reset_path(path)) }
}

unsafe extern "C" fn set_scale(instance: PsInstance, scale: u32) {
    // SAFETY: a live instance.
    unsafe { This::call(instance, |gs| gs.set_scale(scale)) }
}

unsafe extern "C" fn counters(instance: PsInstance, sink: *const PsCounterSink) {
    // SAFETY: a live instance, and a sink that is valid during this call.
    unsafe {
        let mut report =
            |name: &str, total: u64| ((*sink).report)(sink, text::to_c(name).as_ptr(), total);
        This::call(instance, |gs| gs.counters(&mut report));
    }
}

unsafe extern "C" fn save(instance: PsInstance, state: *mut ()) {
    // SAFETY: a live instance, and a `State`.
    unsafe { This::call(instance, |gs| gs.save(&mut *state.cast())) }
}

unsafe extern "C" fn load(instance: PsInstance, state: *const ()) {
    // SAFETY: a live instance, and a `State`.
    unsafe { This::call(instance, |gs| gs.load(&*state.cast())) }
}
