//! The descriptor that introduces a plugin to the host.

use std::ffi::{CStr, c_char};

use super::PsHost;
use crate::Kind;

/// The version of this ABI. A host loads plugins of its own version and of every earlier one.
pub const PS_ABI_VERSION: u32 = 1;

/// The name of the one function that a library exports.
pub const PS_ENTRY: &CStr = c"plugstation_plugins";

/// A renderer. It has the tables `PS_GS_TABLE` and `PS_STATE_TABLE`.
pub const PS_KIND_GS: u32 = 1;
/// A sound chip. It has the tables `PS_SPU2_TABLE` and `PS_STATE_TABLE`.
pub const PS_KIND_SPU2: u32 = 2;
/// Sound output. It has the table `PS_AUDIO_TABLE`.
pub const PS_KIND_AUDIO: u32 = 3;
/// Input. It has the table `PS_PAD_TABLE`.
pub const PS_KIND_PAD: u32 = 4;
/// A source of disc sectors. It has the table `PS_CDVD_TABLE`.
pub const PS_KIND_CDVD: u32 = 5;

/// A setting that is "true" or "false".
pub const PS_SETTING_SWITCH: u32 = 1;
/// A whole number from `minimum` to `maximum`.
pub const PS_SETTING_INTEGER: u32 = 2;
/// Any number from `minimum` to `maximum`.
pub const PS_SETTING_NUMBER: u32 = 3;
/// Any text.
pub const PS_SETTING_TEXT: u32 = 4;
/// A file or a folder, or "" for none.
pub const PS_SETTING_PATH: u32 = 5;
/// One of the lines of `choices`.
pub const PS_SETTING_CHOICE: u32 = 6;
/// Any number of texts, each on a line.
pub const PS_SETTING_LIST: u32 = 7;

/// Whatever `PsPlugin.create` returned. The host only hands it back.
pub type PsInstance = *mut ();

/// One key of the plugin's `[plugin.NAME]` table. The host checks the user's values against it.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct PsSetting {
    /// The key, or NULL to end the array. Dots make sub-tables. "isolate" is the host's.
    pub key: *const c_char,
    /// A `PS_SETTING_` constant.
    pub kind: u32,
    /// The value when the user gives none, as text. NULL means "".
    pub default_value: *const c_char,
    /// What it does, in one line. May be NULL.
    pub description: *const c_char,
    /// The least value of a number. If it and `maximum` are both 0, there is no limit.
    pub minimum: f64,
    /// The greatest value of a number.
    pub maximum: f64,
    /// For a choice, the words allowed, each on a line. Otherwise ignored.
    pub choices: *const c_char,
}

/// A table of functions, found by name. A host ignores names that it does not know.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct PsTable {
    /// Such as `PS_PAD_TABLE`, or NULL to end the array.
    pub name: *const c_char,
    /// The struct that the name stands for.
    pub table: *const (),
}

/// One plugin. It and all that it points to belong to the library, and never change or go away.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "layout", derive(abi_stable::StableAbi))]
#[repr(C)]
pub struct PsPlugin {
    /// `PS_ABI_VERSION`. It is the first field in every version of the ABI.
    pub abi_version: u32,
    /// A `PS_KIND_` constant.
    pub kind: u32,
    /// What users choose it by, and the name of its settings table: letters, digits, '-' and '_'.
    pub name: *const c_char,
    /// The plugin's own version, for people to read. May be NULL.
    pub version: *const c_char,
    /// What it does, in one line. May be NULL.
    pub description: *const c_char,
    /// Its settings, ended by a NULL key. May be NULL.
    pub settings: *const PsSetting,
    /// Its tables, ended by a NULL name.
    pub tables: *const PsTable,
    /// Makes an instance. To fail, call `host->error` and return NULL.
    /// `host` belongs to the host and to this instance alone, and is valid until `destroy` returns
    /// or `create` fails.
    /// [any thread, possibly while other instances are in use]
    pub create: Option<unsafe extern "C" fn(host: *const PsHost) -> PsInstance>,
    /// Frees an instance, after stopping any threads that it started. It is the last call.
    /// [any thread]
    pub destroy: Option<unsafe extern "C" fn(instance: PsInstance)>,
}

impl Kind {
    /// Its `PS_KIND_` constant.
    pub const fn to_abi(self) -> u32 {
        match self {
            Self::Gs => PS_KIND_GS,
            Self::Spu2 => PS_KIND_SPU2,
            Self::Audio => PS_KIND_AUDIO,
            Self::Pad => PS_KIND_PAD,
            Self::Cdvd => PS_KIND_CDVD,
        }
    }

    /// The kind that a `PS_KIND_` constant stands for.
    pub fn from_abi(code: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.to_abi() == code)
    }
}
