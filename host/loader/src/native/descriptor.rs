//! Checks a plugin's descriptor, and copies what the host needs of it.

use std::ffi::CStr;

use plugin_api::abi::{self, PsHost, PsInstance, PsPlugin, PsStateTable, PsTable, layout, text};
use plugin_api::audio::Audio;
use plugin_api::cdvd::Cdvd;
use plugin_api::gs::Renderer;
use plugin_api::pad::Pad;
use plugin_api::spu2::Spu2;
use plugin_api::{Context, Kind, Result};

use super::instance::Instance;
use super::{audio, cdvd, gs, pad, settings, spu2};
use crate::{Health, Info};

/// More entries than this in an array mean that its end marker was forgotten.
const MAX_ENTRIES: usize = 1024;

/// A plugin whose descriptor has passed every check.
pub(crate) struct Descriptor {
    pub info: Info,
    pub(super) create: unsafe extern "C" fn(*const PsHost) -> PsInstance,
    pub(super) destroy: unsafe extern "C" fn(PsInstance),
    tables: Tables,
}

enum Tables {
    Gs(abi::PsGsTable, PsStateTable),
    Spu2(abi::PsSpu2Table, PsStateTable),
    Audio(abi::PsAudioTable),
    /// With the number of ports that it takes.
    Pad(abi::PsPadTable, u32),
    Cdvd(abi::PsCdvdTable),
}

/// An instance of any kind.
pub enum Plugin {
    Gs(Box<dyn Renderer>),
    Spu2(Box<dyn Spu2>),
    Audio(Box<dyn Audio>),
    Pad(Box<dyn Pad>),
    Cdvd(Box<dyn Cdvd>),
}

impl Descriptor {
    /// # Safety
    /// `raw` is a descriptor of some version of the ABI, in a library that is never unloaded.
    pub(super) unsafe fn read(raw: *const PsPlugin) -> Result<Self, String> {
        // SAFETY: every version starts with this field.
        let version = unsafe { raw.cast::<u32>().read() };
        if !(1..=abi::PS_ABI_VERSION).contains(&version) {
            let age = if version == 0 { "an unknown" } else { "a newer" };
            let ours = abi::PS_ABI_VERSION;
            return Err(format!(
                "it is for {age} plugin ABI: version {version}, and this host's is {ours}"
            ));
        }
        // SAFETY: at this version it is a `PsPlugin`, whose strings are NULL or end in a NUL.
        let (raw, name) = unsafe { (&*raw, text::to_string((*raw).name)) };
        if !is_a_name(&name) {
            return Err(format!("its name, {name:?}, is not made of letters, digits, `-` and `_`"));
        }
        // SAFETY: the caller's promise.
        unsafe { Self::read_named(raw, &name) }.map_err(|cause| format!("plugin `{name}`: {cause}"))
    }

    unsafe fn read_named(raw: &PsPlugin, name: &str) -> Result<Self, String> {
        let kind = Kind::from_abi(raw.kind).ok_or(format!("its kind, {}, is unknown", raw.kind))?;
        // SAFETY: the arrays and strings of a descriptor.
        unsafe {
            let tables = Tables::read(kind, &until_end(raw.tables, |table| table.name.is_null())?)?;
            let info = Info {
                kind,
                name: name.to_owned(),
                version: text::to_string(raw.version),
                description: text::to_string(raw.description),
                settings: settings::read(raw.settings)?,
            };
            let create = raw.create.ok_or("its function `create` is null")?;
            let destroy = raw.destroy.ok_or("its function `destroy` is null")?;
            Ok(Self { info, create, destroy, tables })
        }
    }

    /// Makes an instance. The error names the plugin.
    pub fn create(&self, context: &Context, health: &Health) -> Result<Plugin> {
        let instance = Instance::create(self, context, health.clone())?;
        Ok(match self.tables {
            Tables::Gs(table, state) => Plugin::Gs(Box::new(gs::Native { instance, table, state })),
            Tables::Spu2(table, state) => {
                Plugin::Spu2(Box::new(spu2::Native { instance, table, state }))
            }
            Tables::Audio(table) => Plugin::Audio(Box::new(audio::Native { instance, table })),
            Tables::Pad(table, ports) => {
                Plugin::Pad(Box::new(pad::Native { instance, table, ports }))
            }
            Tables::Cdvd(table) => {
                Plugin::Cdvd(Box::new(cdvd::Native { instance, table, disc: None }))
            }
        })
    }
}

impl Tables {
    unsafe fn read(kind: Kind, tables: &[PsTable]) -> Result<Self, String> {
        let find = |name: &CStr| {
            // SAFETY: each name is a C string.
            let named = tables.iter().find(|table| unsafe { CStr::from_ptr(table.name) } == name);
            named.map(|table| table.table).filter(|table| !table.is_null())
        };
        /// Copies the table of this name, if the functions listed are all there.
        macro_rules! table {
            ($name:path as $table:ty: $($function:ident),+) => {{
                let name = $name.to_string_lossy();
                let table = find($name).ok_or(format!("a {kind} plugin needs the table \"{name}\""))?;
                // SAFETY: a table's name fixes its type.
                let table = unsafe { table.cast::<$table>().read() };
                $(if table.$function.is_none() {
                    return Err(format!("its function `{}` in \"{name}\" is null", stringify!($function)));
                })+
                table
            }};
        }
        if let Some(record) = find(layout::LAYOUT_TABLE) {
            // SAFETY: it is the table of that name.
            unsafe { layout::check(record) }.map_err(|error| error.to_string())?;
        }
        Ok(match kind {
            Kind::Gs => Self::Gs(
                table!(abi::PS_GS_TABLE as abi::PsGsTable: transfer, read, vsync, reset, reset_path),
                table!(abi::PS_STATE_TABLE as PsStateTable: save, load),
            ),
            Kind::Spu2 => Self::Spu2(
                table!(abi::PS_SPU2_TABLE as abi::PsSpu2Table: read, write, dma_write, dma_read, run, poll),
                table!(abi::PS_STATE_TABLE as PsStateTable: save, load),
            ),
            Kind::Audio => Self::Audio(table!(abi::PS_AUDIO_TABLE as abi::PsAudioTable: play)),
            Kind::Pad => {
                let multitap = find(abi::PS_MULTITAP_TABLE);
                // SAFETY: a table's name fixes its type.
                let multitap =
                    multitap.map(|table| unsafe { table.cast::<abi::PsMultitapTable>().read() });
                let ports =
                    multitap.map_or(0, |table| table.ports).max(plugin_api::pad::PORTS as u32);
                Self::Pad(table!(abi::PS_PAD_TABLE as abi::PsPadTable: poll), ports)
            }
            Kind::Cdvd => Self::Cdvd(table!(abi::PS_CDVD_TABLE as abi::PsCdvdTable: open, read)),
        })
    }
}

pub(super) fn is_a_name(text: &str) -> bool {
    let allowed = |each: char| each.is_ascii_alphanumeric() || matches!(each, '-' | '_');
    !text.is_empty() && text.chars().all(allowed)
}

/// Copies an array up to its end marker. NULL is an empty array.
///
/// # Safety
/// `array` is NULL or valid up to and including an entry for which `is_end` holds.
pub(super) unsafe fn until_end<T: Copy>(
    array: *const T,
    is_end: impl Fn(&T) -> bool,
) -> Result<Vec<T>, String> {
    if array.is_null() {
        return Ok(Vec::new());
    }
    // SAFETY: reading stops at the end marker.
    let entries = (0..=MAX_ENTRIES).map(|index| unsafe { array.add(index).read() });
    let entries: Vec<T> = entries.take_while(|entry| !is_end(entry)).collect();
    if entries.len() > MAX_ENTRIES {
        return Err(format!("one of its arrays has no end within {MAX_ENTRIES} entries"));
    }
    Ok(entries)
}
