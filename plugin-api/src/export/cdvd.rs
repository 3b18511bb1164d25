//! Exports a [`Cdvd`] as the C table.
//!
//! Each function's caller is the host, which keeps the contract in [`crate::abi`]: that is the
//! promise that the safety comments rest on.

use std::ffi::c_char;
use std::slice;

use super::Export;
use super::descriptor::{describe, table};
use super::instance::Instance;
use crate::abi::{PS_CDVD_TABLE, PsCdvdTable, PsDisc, PsHost, PsInstance, text};
use crate::cdvd::{Cdvd, SECTOR_BYTES};
use crate::{Kind, Plugin};

type This = Instance<dyn Cdvd>;

impl Export {
    /// Exports `P` as a `cdvd` plugin.
    pub fn cdvd<P: Plugin + Cdvd>() -> Self {
        describe::<P>(Kind::Cdvd, &[table(PS_CDVD_TABLE, &TABLE)], create::<P>, This::destroy)
    }
}

unsafe extern "C" fn create<P: Plugin + Cdvd>(host: *const PsHost) -> PsInstance {
    // SAFETY: the host's table lasts until `destroy`.
    unsafe { This::create::<P>(host, |plugin| Box::new(plugin)) }
}

static TABLE: PsCdvdTable =
    PsCdvdTable { open: Some(open), read: Some(read), read_raw: Some(read_raw) };

unsafe extern "C" fn open(instance: PsInstance, path: *const c_char, disc: *mut PsDisc) -> bool {
    // SAFETY: a live instance, a C string, and a disc to write.
    unsafe {
        let opened = This::try_call(instance, |cdvd| cdvd.open(text::to_os_string(path).as_ref()));
        opened.map(|opened| disc.write((&opened).into())).is_some()
    }
}

unsafe extern "C" fn read(instance: PsInstance, first: u32, count: u32, out: *mut u8) -> bool {
    // SAFETY: a live instance, and room for `count` sectors.
    unsafe {
        let out = slice::from_raw_parts_mut(out, count as usize * SECTOR_BYTES);
        This::try_call(instance, |cdvd| cdvd.read(first, out)).is_some()
    }
}

unsafe extern "C" fn read_raw(
    instance: PsInstance,
    sector: u32,
    out: *mut u8,
    stored: *mut u8,
) -> bool {
    // SAFETY: a live instance, room for a raw sector, and a flag to write.
    unsafe {
        let found = This::try_call(instance, |cdvd| cdvd.read_raw(sector, &mut *out.cast()));
        found.map(|found| stored.write(found.into())).is_some()
    }
}
