//! Builds a plugin's C descriptor. All of it is leaked, since the host keeps it for good.

use std::ffi::{CStr, c_char};
use std::ptr;

use super::Export;
use crate::abi::{self, PsHost, PsInstance, PsPlugin, PsSetting, PsTable};
use crate::{Kind, Plugin, Setting, SettingKind};

pub(super) fn table<T>(name: &'static CStr, table: &'static T) -> PsTable {
    PsTable { name: name.as_ptr(), table: ptr::from_ref(table).cast() }
}

pub(super) fn describe<P: Plugin>(
    kind: Kind,
    tables: &[PsTable],
    create: unsafe extern "C" fn(*const PsHost) -> PsInstance,
    destroy: unsafe extern "C" fn(PsInstance),
) -> Export {
    let mut tables = tables.to_vec();
    #[cfg(feature = "layout")]
    tables.push(PsTable { name: abi::layout::LAYOUT_TABLE.as_ptr(), table: abi::layout::record() });
    tables.push(PsTable { name: ptr::null(), table: ptr::null() });

    let mut settings: Vec<PsSetting> = P::settings().iter().map(describe_setting).collect();
    settings.push(END_OF_SETTINGS);

    Export(Box::leak(Box::new(PsPlugin {
        abi_version: abi::PS_ABI_VERSION,
        kind: kind.to_abi(),
        name: leak(P::NAME),
        version: leak(P::VERSION),
        description: leak(P::DESCRIPTION),
        settings: settings.leak().as_ptr(),
        tables: tables.leak().as_ptr(),
        create: Some(create),
        destroy: Some(destroy),
    })))
}

const END_OF_SETTINGS: PsSetting = PsSetting {
    key: ptr::null(),
    kind: 0,
    default_value: ptr::null(),
    description: ptr::null(),
    minimum: 0.0,
    maximum: 0.0,
    choices: ptr::null(),
};

fn describe_setting(setting: &Setting) -> PsSetting {
    let base = PsSetting {
        key: leak(&setting.key),
        default_value: leak(&setting.default),
        description: leak(&setting.description),
        ..END_OF_SETTINGS
    };
    let ranged =
        |kind: u32, minimum: f64, maximum: f64| PsSetting { kind, minimum, maximum, ..base };
    match &setting.kind {
        SettingKind::Switch => PsSetting { kind: abi::PS_SETTING_SWITCH, ..base },
        SettingKind::Integer(range) => {
            ranged(abi::PS_SETTING_INTEGER, *range.start() as f64, *range.end() as f64)
        }
        SettingKind::Number(range) => ranged(abi::PS_SETTING_NUMBER, *range.start(), *range.end()),
        SettingKind::Text => PsSetting { kind: abi::PS_SETTING_TEXT, ..base },
        SettingKind::Path => PsSetting { kind: abi::PS_SETTING_PATH, ..base },
        SettingKind::Choice(choices) => {
            PsSetting { kind: abi::PS_SETTING_CHOICE, choices: leak(&choices.join("\n")), ..base }
        }
        SettingKind::List => PsSetting { kind: abi::PS_SETTING_LIST, ..base },
    }
}

fn leak(text: &str) -> *const c_char {
    abi::text::to_c(text).into_raw()
}
