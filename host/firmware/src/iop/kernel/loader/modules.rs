//! The list of modules, which programs walk in guest memory from address 0x800.

use std::collections::BTreeMap;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

use super::irx::{Irx, IrxError};
use super::link;
use crate::iop::kernel::sysmem::FIRST_BLOCK;
use crate::iop::kernel::{KernelError, Placement};
use crate::iop::module::Os;

/// The record that precedes each module's text.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct Record {
    pub next: u32,
    pub name: u32,
    pub version: u16,
    pub options: u16,
    pub id: u16,
    flags: u16,
    pub entry: u32,
    pub gp: u32,
    pub text: u32,
    pub text_size: u32,
    pub data_size: u32,
    pub bss_size: u32,
    reserved: [u32; 2],
}

pub const RECORD_SIZE: u32 = size_of::<Record>() as u32;
/// In a record's options.
pub const CLEAR_AT_UNLOAD: u16 = 0x40;

/// The bss of a built-in module, which has room for the I/O manager's tables.
const BUILT_IN_BSS: u32 = 0x150;

impl Record {
    pub fn read(os: &Os, address: u32) -> Self {
        bytemuck::pod_read_unaligned(&os.read_bytes(address, RECORD_SIZE))
    }

    /// The addresses of the module's text, data and bss.
    pub fn extent(&self) -> Range<u32> {
        let sizes = [self.text_size, self.data_size, self.bss_size];
        self.text..sizes.into_iter().fold(self.text, u32::saturating_add)
    }
}

/// Where a module is to go.
#[derive(Clone, Copy)]
pub enum Site {
    /// In a block of its own.
    Block(Placement),
    /// So far into an area from `AllocLoadMemory`.
    Area { start: u32, offset: u32 },
}

impl Site {
    pub const ANYWHERE: Self = Self::Block(Placement::Lowest);

    /// As the calls that take an address and an offset mean them.
    pub fn at(address: u32, offset: u32) -> Self {
        match (iop::physical(address), offset) {
            (0, _) => Self::ANYWHERE,
            (address, 0) => Self::Block(Placement::At(address)),
            (start, offset) => Self::Area { start, offset },
        }
    }
}

/// How far a module has come.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stage {
    Loaded,
    Running,
    Resident,
    /// It is resident, and has said that it can be stopped.
    Removable,
    Stopped,
}

/// What the kernel knows of the modules, beyond their records.
#[derive(Default, Serialize, Deserialize)]
pub struct ModuleList {
    /// The address of each one's record, and its stage, by id.
    pub by_id: BTreeMap<u32, (u32, Stage)>,
    last_id: u16,
    /// The size of each area from `AllocLoadMemory`, by its address.
    pub areas: BTreeMap<u32, u32>,
    /// The address of what `GetLoadcoreInternalData` gives.
    pub internals: u32,
    /// An IRX is being run by itself, so that its end or its crash ends the run.
    pub runs_alone: bool,
    /// A crash has been logged.
    pub has_crashed: bool,
}

impl ModuleList {
    pub fn get(&self, id: u32) -> Result<(u32, Stage), KernelError> {
        self.by_id.get(&id).copied().ok_or(KernelError::UnknownModule)
    }

    pub fn set_stage(&mut self, id: u32, stage: Stage) {
        self.by_id.entry(id).and_modify(|module| module.1 = stage);
    }
}

/// Gives the record at `address` an id and the last place in the list.
pub fn enlist(os: &mut Os, address: u32, mut record: Record, stage: Stage) -> u32 {
    let list = &mut os.kernel.modules;
    list.last_id = list.last_id % 0x7FFF + 1;
    (record.id, record.next) = (list.last_id, 0);
    list.by_id.insert(record.id.into(), (address, stage));
    if let Some(&last) = os.list(FIRST_BLOCK, 0).last() {
        os.write_u32(last, address);
    }
    os.write_bytes(address, bytemuck::bytes_of(&record));
    record.id.into()
}

/// Takes the record at `address` out of the list.
pub fn delist(os: &mut Os, address: u32) {
    os.kernel.modules.by_id.retain(|_, &mut (record, _)| record != address);
    if let Some(before) = os.list(FIRST_BLOCK, 0).into_iter().find(|&at| os.read_u32(at) == address)
    {
        os.write_u32(before, os.read_u32(address));
    }
}

/// Lists a built-in module, and gives the address of its blank text.
pub fn add_built_in(os: &mut Os, name: &str, version: u16, text_size: u32) -> Option<u32> {
    let data_size = (name.len() as u32 + 1).next_multiple_of(4);
    let address = os.allocate(RECORD_SIZE + text_size + data_size + BUILT_IN_BSS)?;
    let text = address + RECORD_SIZE;
    os.write_string(text + text_size, name.as_bytes());
    let (name, bss_size) = (text + text_size, BUILT_IN_BSS);
    let record =
        Record { name, version, text, text_size, data_size, bss_size, ..Record::default() };
    enlist(os, address, record, Stage::Resident);
    Some(text)
}

/// Puts a module in memory and links it. Gives its id.
pub fn load(os: &mut Os, irx: &Irx, site: Site) -> Result<u32, IrxError> {
    let address = irx.size.checked_add(RECORD_SIZE).and_then(|size| match site {
        Site::Block(placement) => os.allocate_placed(size, placement),
        Site::Area { start, offset } => super::placed::room_in_area(os, start, offset, size),
    });
    let address = address.ok_or(IrxError::NoMemory)?;
    let record = install(os, irx, address + RECORD_SIZE);
    if let Err(library) = link::link_all(os, record.text..record.text + irx.text_size) {
        os.free(address);
        return Err(IrxError::MissingLibrary(library));
    }
    Ok(enlist(os, address, record, Stage::Loaded))
}

/// Writes a module's text, data and bss from `text` on, and describes it.
pub fn install(os: &mut Os, irx: &Irx, text: u32) -> Record {
    os.fill(text, irx.size, 0);
    os.write_bytes(text, &irx.relocated(text));
    os.spend(irx.size.min(iop::RAM_SIZE as u32).into());
    let [name, version] = irx.identity.map_or([0; 2], |at| os.read_words(text.wrapping_add(at)));
    Record {
        name,
        version: version as u16,
        entry: text.wrapping_add(irx.entry),
        gp: text.wrapping_add(irx.gp),
        text,
        text_size: irx.text_size,
        data_size: irx.data_size,
        bss_size: irx.bss_size,
        ..Record::default()
    }
}

/// Unlinks the module whose record is at `address`, and frees its memory.
pub fn unload(os: &mut Os, address: u32) {
    let record = Record::read(os, address);
    link::unlink_all(os, record.extent());
    delist(os, address);
    if record.options & CLEAR_AT_UNLOAD != 0 {
        os.fill(record.text, record.extent().len() as u32, 0);
    }
    os.free(address);
}

/// The address and contents of each record.
pub fn records(os: &Os) -> Vec<(u32, Record)> {
    os.list(FIRST_BLOCK, 0).into_iter().map(|at| (at, Record::read(os, at))).collect()
}

/// The record of the module that holds `address`.
pub fn around(os: &Os, address: u32) -> Option<(u32, Record)> {
    records(os).into_iter().find(|(_, record)| record.extent().contains(&iop::physical(address)))
}

/// The record of the module called `name`.
pub fn named(os: &Os, name: &[u8]) -> Option<Record> {
    let mut records = records(os).into_iter().map(|(_, record)| record);
    records.find(|record| record.name != 0 && os.read_string(record.name) == name)
}

impl Os<'_> {
    /// Adds a row for a built-in module to the list that programs can search.
    pub fn announce(&mut self, name: &str, version: u16) {
        add_built_in(self, name, version, 0);
    }

    /// Which module `address` lies in, as words to follow it in a report.
    pub(in crate::iop) fn describe_address(&self, address: u32) -> String {
        around(self, address).map_or_else(String::new, |(_, record)| {
            let name =
                if record.name == 0 { b"module".into() } else { self.read_string(record.name) };
            let offset = iop::physical(address) - record.text;
            format!(" in {}+{offset:#x}", name[..name.len().min(64)].escape_ascii())
        })
    }
}
