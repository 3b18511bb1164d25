//! Exports a [`Pad`] as the C table.
//!
//! Each function's caller is the host, which keeps the contract in [`crate::abi`]: that is the
//! promise that the safety comments rest on.

use std::ffi::c_char;

use super::Export;
use super::descriptor::{describe, table};
use super::instance::Instance;
use crate::abi::{
    PS_MULTITAP_TABLE, PS_PAD_TABLE, PsHost, PsInstance, PsMultitapTable, PsPadState, PsPadTable,
    text,
};
use crate::pad::{MOST_PORTS, Pad};
use crate::{Kind, Plugin};

type This = Instance<dyn Pad>;

impl Export {
    /// Exports `P` as a `pad` plugin.
    pub fn pad<P: Plugin + Pad>() -> Self {
        describe::<P>(Kind::Pad, &[table(PS_PAD_TABLE, &TABLE)], create::<P>, This::destroy)
    }

    /// Exports `P` as a `pad` plugin that takes every port below [`MOST_PORTS`].
    pub fn pad_with_multitaps<P: Plugin + Pad>() -> Self {
        static MULTITAP: PsMultitapTable = PsMultitapTable { ports: MOST_PORTS as u32 };
        let tables = [table(PS_PAD_TABLE, &TABLE), table(PS_MULTITAP_TABLE, &MULTITAP)];
        describe::<P>(Kind::Pad, &tables, create::<P>, This::destroy)
    }
}

unsafe extern "C" fn create<P: Plugin + Pad>(host: *const PsHost) -> PsInstance {
    // SAFETY: the host's table lasts until `destroy`.
    unsafe { This::create::<P>(host, |plugin| Box::new(plugin)) }
}

static TABLE: PsPadTable = PsPadTable { poll: Some(poll), key: Some(key), rumble: Some(rumble) };

unsafe extern "C" fn poll(
    instance: PsInstance,
    port: u32,
    frame: u64,
    state: *mut PsPadState,
) -> bool {
    // SAFETY: a live instance, and a state to write.
    unsafe {
        let polled = This::try_call(instance, |pad| pad.poll(port, frame));
        polled.map(|polled| state.write(polled.into())).is_some()
    }
}

unsafe extern "C" fn key(instance: PsInstance, name: *const c_char, pressed: bool) {
    // SAFETY: a live instance, and a C string.
    unsafe { This::call(instance, |pad| pad.key(&text::to_string(name), pressed)) }
}

unsafe extern "C" fn rumble(instance: PsInstance, port: u32, small: u8, large: u8) {
    // SAFETY: a live instance.
    unsafe { This::call(instance, |pad| pad.rumble(port, small, large)) }
}
