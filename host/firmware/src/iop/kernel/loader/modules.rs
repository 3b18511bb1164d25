//! The list of modules, which programs walk in guest memory from address 0x800.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::iop::os::Os;
use crate::iop::os::memory::FIRST_BLOCK;
use crate::iop::os::modules::ModuleState;

/// The record that precedes each module's text: ps2sdk's `ModuleInfo_t`.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct ModuleInfo {
    pub next: u32,
    pub name: u32,
    pub version: u16,
    pub newflags: u16,
    pub id: u16,
    pub flags: u16,
    pub entry: u32,
    pub gp: u32,
    pub text: u32,
    pub text_size: u32,
    pub data_size: u32,
    pub bss_size: u32,
    pub reserved: [u32; 2],
}

pub const MODULE_INFO_SIZE: u32 = size_of::<ModuleInfo>() as u32;
/// In `newflags`.
pub const CLEAR_AT_UNLOAD: u16 = 0x40;

/// The bss of a built-in module, which has room for the I/O manager's tables.
const BUILT_IN_BSS: u32 = 0x150;

impl ModuleInfo {
    pub fn read(os: &Os, address: u32) -> Self {
        bytemuck::pod_read_unaligned(&os.read_bytes(address, MODULE_INFO_SIZE))
    }

    /// The addresses of the module's text, data and bss.
    pub fn extent(&self) -> Range<u32> {
        let sizes = [self.text_size, self.data_size, self.bss_size];
        self.text..sizes.into_iter().fold(self.text, u32::saturating_add)
    }
}

/// Gives the record at `address` an id and the last place in the list.
pub fn register(os: &mut Os, address: u32, mut record: ModuleInfo, state: ModuleState) -> u32 {
    let list = &mut os.kernel.module_list;
    list.last_id = list.last_id % 0x7FFF + 1;
    (record.id, record.next) = (list.last_id, 0);
    list.by_id.insert(record.id.into(), (address, state));
    if let Some(&last) = os.list(FIRST_BLOCK, 0).last() {
        os.write_u32(last, address);
    }
    os.write_bytes(address, bytemuck::bytes_of(&record));
    record.id.into()
}

/// Takes the record at `address` out of the list.
pub fn release(os: &mut Os, address: u32) {
    os.kernel.module_list.by_id.retain(|_, &mut (record, _)| record != address);
    if let Some(before) = os.list(FIRST_BLOCK, 0).into_iter().find(|&at| os.read_u32(at) == address)
    {
        os.write_u32(before, os.read_u32(address));
    }
}

/// Lists a built-in module, and gives the address of its blank text.
pub fn add_built_in(os: &mut Os, name: &str, version: u16, text_size: u32) -> Option<u32> {
    let data_size = (name.len() as u32 + 1).next_multiple_of(4);
    let address = os.allocate(MODULE_INFO_SIZE + text_size + data_size + BUILT_IN_BSS)?;
    let text = address + MODULE_INFO_SIZE;
    os.write_string(text + text_size, name.as_bytes());
    let (name, bss_size) = (text + text_size, BUILT_IN_BSS);
    let record =
        ModuleInfo { name, version, text, text_size, data_size, bss_size, ..ModuleInfo::default() };
    register(os, address, record, ModuleState::Resident);
    Some(text)
}

/// The address and contents of each record.
pub fn records(os: &Os) -> Vec<(u32, ModuleInfo)> {
    os.list(FIRST_BLOCK, 0).into_iter().map(|at| (at, ModuleInfo::read(os, at))).collect()
}

/// The record of the module that holds `address`.
pub fn around(os: &Os, address: u32) -> Option<(u32, ModuleInfo)> {
    records(os).into_iter().find(|(_, record)| record.extent().contains(&iop::physical(address)))
}

/// The record of the module called `name`.
pub fn named(os: &Os, name: &[u8]) -> Option<ModuleInfo> {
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
