//! abi_stable's record of the ABI's layout, which a Rust plugin may export as one more table.

use std::ffi::CStr;

use abi_stable::StableAbi;
use abi_stable::abi_stability::abi_checking::check_layout_compatibility;
use abi_stable::type_layout::TypeLayout;

use super::{
    PsAudioTable, PsCdvdTable, PsGsTable, PsPadTable, PsPlugin, PsSpu2Table, PsStateTable,
};
use crate::{Error, Result, gs, spu2};

/// The name of the table, which is a `TypeLayout` as that release of abi_stable defines it.
///
/// cbindgen:ignore
pub const LAYOUT_TABLE: &CStr = c"layout/abi_stable-0.11";

/// Reaches every type of version 1. Later tables get a record of their own.
#[derive(StableAbi)]
#[repr(C)]
struct Version1 {
    plugin: PsPlugin,
    gs: PsGsTable,
    spu2: PsSpu2Table,
    audio: PsAudioTable,
    pad: PsPadTable,
    cdvd: PsCdvdTable,
    state: PsStateTable,
    gs_state: *const gs::State,
    spu2_state: *const spu2::Spu2State,
}

/// The record of this build.
pub fn record() -> *const () {
    std::ptr::from_ref(Version1::LAYOUT).cast()
}

/// Compares a plugin's record with this build's.
///
/// # Safety
/// `record` is the table that a library which is never unloaded names [`LAYOUT_TABLE`].
pub unsafe fn check(record: *const ()) -> Result<()> {
    // A plugin that is linked in has this very record.
    if record == self::record() {
        return Ok(());
    }
    // SAFETY: the caller's promise.
    let theirs = unsafe { &*record.cast::<TypeLayout>() };
    check_layout_compatibility(Version1::LAYOUT, theirs)
        .map_err(|_| Error::new("it was built against a plugin-api whose tables were altered"))
}
