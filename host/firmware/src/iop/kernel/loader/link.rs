//! Export and import tables. They live in guest memory in the console's layout, since modules
//! such as iomanX hook them.
//!
//! Either kind of table is a link, another link, a version, flags and a name. Addresses of
//! functions follow in an export table, and two-instruction stubs in an import table.

use std::ops::Range;

use super::modules;
use crate::iop::abi::KernelError::{self, *};
use crate::iop::abi::{Entry, FIRST_PRIVATE, RETURN, jump_to};
use crate::iop::os::Os;

const EXPORT_MAGIC: u32 = 0x41C0_0000;
const IMPORT_MAGIC: u32 = 0x41E0_0000;

/// The word of an export table that leads to the one registered before it.
const PREVIOUS: u32 = 0;
/// The word that leads from an export table to its first importer, and from each to the next.
const IMPORTERS: u32 = 1;
const VERSION: u32 = 8;
const FLAGS: u32 = 10;
const NAME: u32 = 12;
pub const HEADER_SIZE: u32 = 20;

/// On an export table: modules are not linked to it as they load.
const NO_AUTO_LINK: u16 = 1;
/// On an import table: it is linked.
const LINKED: u16 = 2;

/// `addiu zero, zero, ordinal`, the second instruction of an import stub.
const ORDINAL_MARK: u32 = 0x2400;
const MAX_ORDINALS: u32 = 512;

/// Each built-in export is a jump in RAM, with room for the quadword that a patch writes over it.
const THUNK_SIZE: u32 = 16;

/// What makes two tables the same library: the name and the major version.
#[derive(PartialEq, Eq)]
struct Identity(Vec<u8>, u8);

impl Identity {
    fn of(os: &Os, table: u32) -> Self {
        let mut name = os.read_bytes(table.wrapping_add(NAME), 8);
        name.truncate(name.iter().position(|&byte| byte == 0).unwrap_or(8));
        Self(name, (version(os, table) >> 8) as u8)
    }
}

fn version(os: &Os, table: u32) -> u16 {
    os.read_u16(table.wrapping_add(VERSION))
}

fn flags(os: &Os, table: u32) -> u16 {
    os.read_u16(table.wrapping_add(FLAGS))
}

/// Every registered export table, newest first.
fn export_tables(os: &Os) -> Vec<u32> {
    let newest = match os.kernel.module_list.internals {
        0 => os.kernel.libraries.newest_at_boot,
        internals => os.read_u32(internals),
    };
    os.list(newest, PREVIOUS)
}

fn set_newest(os: &mut Os, table: u32) {
    match os.kernel.module_list.internals {
        0 => os.kernel.libraries.newest_at_boot = table,
        internals => os.write_u32(internals, table),
    }
}

/// Moves the head of the list of libraries to `internals`.
pub fn publish(os: &mut Os, internals: u32) {
    os.kernel.module_list.internals = internals;
    set_newest(os, os.kernel.libraries.newest_at_boot);
}

/// The newest export table of the library that the table at `like` names.
pub fn find(os: &Os, like: u32) -> Option<u32> {
    let wanted = Identity::of(os, like);
    export_tables(os).into_iter().find(|&table| Identity::of(os, table) == wanted)
}

fn functions(os: &Os, table: u32) -> Vec<u32> {
    let slots = (0..MAX_ORDINALS).map(|index| os.field(table.wrapping_add(HEADER_SIZE), index));
    slots.take_while(|&function| function != 0).collect()
}

/// The address and ordinal of each stub of an import table.
fn stubs(os: &Os, table: u32) -> Vec<(u32, u32)> {
    let places = (0..MAX_ORDINALS).map(|index| table.wrapping_add(HEADER_SIZE + index * 8));
    let stubs = places.map(|stub| (stub, os.field(stub, 1)));
    let marked = stubs.take_while(|&(_, mark)| mark >> 16 == ORDINAL_MARK);
    marked.map(|(stub, mark)| (stub, mark & 0xFFFF)).collect()
}

fn link(os: &mut Os, imports: u32, exports: u32) {
    let functions = functions(os, exports);
    let built_in = os.kernel.libraries.built_in.iter().find(|(table, ..)| *table == exports);
    let built_in = built_in.map(|&(_, first, _)| first);
    for (stub, ordinal) in stubs(os, imports) {
        // An ordinal that a built-in library lacks still traps, so that it can be reported.
        let missing = built_in.map(|first| {
            first.with_ordinal(ordinal.min(u32::from(FIRST_PRIVATE - 1)) as u8).address()
        });
        let target = functions.get(ordinal as usize).copied().or(missing);
        os.write_u32(stub, target.map_or(RETURN, jump_to));
    }
    os.write_u16(imports.wrapping_add(FLAGS), flags(os, imports) | LINKED);
    os.set_field(imports, IMPORTERS, os.field(exports, IMPORTERS));
    os.set_field(exports, IMPORTERS, imports);
}

/// Links each import table in `text`, or gives the name of a library that is missing.
pub fn link_all(os: &mut Os, text: Range<u32>) -> Result<(), String> {
    for imports in text.clone().step_by(4) {
        let is_table = os.read_u32(imports) == IMPORT_MAGIC && flags(os, imports) & 7 == 0;
        if !is_table || stubs(os, imports).is_empty() {
            continue;
        }
        let wanted = Identity::of(os, imports);
        let found = export_tables(os).into_iter().find(|&table| {
            Identity::of(os, table) == wanted && flags(os, table) & NO_AUTO_LINK == 0
        });
        let Some(exports) = found else {
            unlink_all(os, text);
            return Err(format!("{} {}", String::from_utf8_lossy(&wanted.0), wanted.1));
        };
        link(os, imports, exports);
    }
    Ok(())
}

/// Takes every table in `text` out of the lists.
pub fn unlink_all(os: &mut Os, text: Range<u32>) {
    for exports in export_tables(os) {
        let mut last_kept = exports;
        for imports in os.list(os.field(exports, IMPORTERS), IMPORTERS) {
            if text.contains(&imports) {
                os.set_field(last_kept, IMPORTERS, os.field(imports, IMPORTERS));
                os.write_u16(imports.wrapping_add(FLAGS), flags(os, imports) & !LINKED);
            } else {
                last_kept = imports;
            }
        }
        if text.contains(&exports) {
            release(os, exports).ok();
        }
    }
}

/// Registers an export table. A newer version of a library takes over the importers of the older.
pub fn register(os: &mut Os, table: u32) -> Result<(), KernelError> {
    KE_ILLEGAL_LIBRARY.when(table == 0 || os.read_u32(table) != EXPORT_MAGIC)?;
    let older = find(os, table);
    KE_LIBRARY_FOUND.when(older.is_some_and(|older| version(os, older) >= version(os, table)))?;
    add(os, table, false);
    if let Some(older) = older {
        let importers = os.list(os.field(older, IMPORTERS), IMPORTERS);
        os.set_field(older, IMPORTERS, 0);
        for imports in importers {
            link(os, imports, table);
        }
    }
    Ok(())
}

/// Registers an export table that modules have to look up for themselves.
pub fn register_non_auto_link(os: &mut Os, table: u32) -> Result<(), KernelError> {
    KE_ILLEGAL_LIBRARY.when(table == 0 || os.read_u32(table) != EXPORT_MAGIC)?;
    add(os, table, true);
    Ok(())
}

/// Says whether modules are kept from being linked to an export table as they load.
pub fn set_locked(os: &mut Os, table: u32, locked: bool) {
    let others = flags(os, table) & !NO_AUTO_LINK;
    os.write_u16(table.wrapping_add(FLAGS), others | if locked { NO_AUTO_LINK } else { 0 });
}

fn add(os: &mut Os, table: u32, locked: bool) {
    let newest = export_tables(os).first().copied().unwrap_or(0);
    os.write_words(table, &[newest, 0]);
    set_locked(os, table, locked);
    set_newest(os, table);
}

/// Unregisters an export table that nothing imports.
pub fn release(os: &mut Os, table: u32) -> Result<(), KernelError> {
    let tables = export_tables(os);
    let place = tables.iter().position(|&each| each == table).ok_or(KE_LIBRARY_NOTFOUND)?;
    KE_LIBRARY_INUSE.when(os.field(table, IMPORTERS) != 0)?;
    let previous = os.field(table, PREVIOUS);
    match place.checked_sub(1) {
        Some(newer) => os.set_field(tables[newer], PREVIOUS, previous),
        None => set_newest(os, previous),
    }
    os.set_field(table, PREVIOUS, EXPORT_MAGIC);
    Ok(())
}

impl Os<'_> {
    /// Exports ordinals `0..count` of this module's `library`. Fails if a library of that name and
    /// no lower version is already there.
    pub fn export(&mut self, library: u8, name: &str, version: u16, count: u8) -> bool {
        self.export_from(None, Entry::of(self.owner, library, 0), name, version, count)
    }

    /// As [`Os::export`], with the table as the text of a new module, if `module` names one.
    pub(in crate::iop) fn export_from(
        &mut self,
        module: Option<(&str, u16)>,
        first: Entry,
        name: &str,
        version: u16,
        count: u8,
    ) -> bool {
        let table_size = HEADER_SIZE + (u32::from(count) + 1) * 4;
        let table = match module {
            Some((name, version)) => modules::add_built_in(self, name, version, table_size),
            None => self.allocate(table_size),
        };
        let (Some(table), Some(thunks)) = (table, self.allocate(u32::from(count) * THUNK_SIZE))
        else {
            return false;
        };
        self.write_words(table, &[EXPORT_MAGIC, 0, version.into()]);
        self.write_bytes(table + NAME, &name.as_bytes()[..name.len().min(8)]);
        for ordinal in 0..count {
            let thunk = thunks + u32::from(ordinal) * THUNK_SIZE;
            self.write_u32(thunk, jump_to(first.with_ordinal(ordinal).address()));
            self.set_field(table + HEADER_SIZE, ordinal.into(), thunk);
        }
        // A guest may have freed an earlier table that lay here.
        self.kernel.libraries.built_in.retain(|(earlier, ..)| *earlier != table);
        self.kernel.libraries.built_in.push((table, first, name.into()));
        let registered = register(self, table).is_ok();
        if !registered {
            self.kernel.libraries.built_in.pop();
            self.free(thunks);
            self.free(table);
        }
        registered
    }

    /// The function that a module would be linked to, whoever exports it.
    pub fn find_export(&self, name: &str, ordinal: u8) -> Option<u32> {
        let mut tables = export_tables(self).into_iter();
        let table = tables.find(|&table| Identity::of(self, table).0 == name.as_bytes())?;
        functions(self, table).get(usize::from(ordinal)).copied()
    }
}
