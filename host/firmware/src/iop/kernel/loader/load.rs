//! Puts a module in memory, and takes it out.

use super::irx::{Irx, IrxError};
use super::modules::{self, CLEAR_AT_UNLOAD, MODULE_INFO_SIZE, ModuleInfo};
use super::{areas, link};
use crate::iop::os::modules::ModuleState;
use crate::iop::os::{AllocMode, Os};

/// Where a module is to go.
#[derive(Clone, Copy)]
pub enum Site {
    /// In a block of its own.
    Block(AllocMode),
    /// So far into an area from `AllocLoadMemory`.
    Area { start: u32, offset: u32 },
}

impl Site {
    pub const ANYWHERE: Self = Self::Block(AllocMode::First);

    /// As the calls that take an address and an offset mean them.
    pub fn at(address: u32, offset: u32) -> Self {
        match (iop::physical(address), offset) {
            (0, _) => Self::ANYWHERE,
            (address, 0) => Self::Block(AllocMode::Address(address)),
            (start, offset) => Self::Area { start, offset },
        }
    }
}

/// Puts a module in memory and links it. Gives its id.
pub fn load(os: &mut Os, irx: &Irx, site: Site) -> Result<u32, IrxError> {
    let address = irx.size.checked_add(MODULE_INFO_SIZE).and_then(|size| match site {
        Site::Block(mode) => os.alloc_sys_memory(size, mode),
        Site::Area { start, offset } => areas::room_in_area(os, start, offset, size),
    });
    let address = address.ok_or(IrxError::NoMemory)?;
    let record = install(os, irx, address + MODULE_INFO_SIZE);
    if let Err(library) = link::link_all(os, record.text..record.text + irx.text_size) {
        os.free(address);
        return Err(IrxError::MissingLibrary(library));
    }
    Ok(modules::register(os, address, record, ModuleState::Loaded))
}

/// Writes a module's text, data and bss from `text` on, and describes it.
pub fn install(os: &mut Os, irx: &Irx, text: u32) -> ModuleInfo {
    os.fill(text, irx.size, 0);
    os.write_bytes(text, &irx.relocated(text));
    os.spend(irx.size.min(iop::RAM_SIZE as u32).into());
    let [name, version] = irx.identity.map_or([0; 2], |at| os.read_words(text.wrapping_add(at)));
    ModuleInfo {
        name,
        version: version as u16,
        entry: text.wrapping_add(irx.entry),
        gp: text.wrapping_add(irx.gp),
        text,
        text_size: irx.text_size,
        data_size: irx.data_size,
        bss_size: irx.bss_size,
        ..ModuleInfo::default()
    }
}

/// Unlinks the module whose record is at `address`, and frees its memory.
pub fn unload(os: &mut Os, address: u32) {
    let record = ModuleInfo::read(os, address);
    link::unlink_all(os, record.extent());
    modules::release(os, address);
    if record.newflags & CLEAR_AT_UNLOAD != 0 {
        os.fill(record.text, record.extent().len() as u32, 0);
    }
    os.free(address);
}
