//! Reads a plugin's description of its settings.

use plugin_api::abi::{self, PsSetting, text};
use plugin_api::{Setting, SettingKind};

use super::descriptor::{is_a_name, until_end};

/// # Safety
/// `array` is `PsPlugin.settings`.
pub(super) unsafe fn read(array: *const PsSetting) -> Result<Vec<Setting>, String> {
    let mut settings: Vec<Setting> = Vec::new();
    // SAFETY: the caller's promise.
    for raw in unsafe { until_end(array, |setting| setting.key.is_null()) }? {
        // SAFETY: its strings are NULL or end in a NUL.
        let [key, default, description] = [raw.key, raw.default_value, raw.description]
            .map(|each| unsafe { text::to_string(each) });
        if !key.split('.').all(is_a_name) || key == "isolate" {
            return Err(format!("{key:?} cannot be the key of a setting"));
        }
        if settings.iter().any(|earlier| earlier.key == key) {
            return Err(format!("it describes the setting `{key}` twice"));
        }
        let unlimited = raw.minimum == 0.0 && raw.maximum == 0.0;
        let (least, most) =
            if unlimited { (f64::NEG_INFINITY, f64::INFINITY) } else { (raw.minimum, raw.maximum) };
        let kind = match raw.kind {
            abi::PS_SETTING_SWITCH => SettingKind::Switch,
            abi::PS_SETTING_INTEGER => SettingKind::Integer(least as i64..=most as i64),
            abi::PS_SETTING_NUMBER => SettingKind::Number(least..=most),
            abi::PS_SETTING_TEXT => SettingKind::Text,
            abi::PS_SETTING_PATH => SettingKind::Path,
            abi::PS_SETTING_CHOICE => {
                // SAFETY: as above.
                let choices = unsafe { text::to_string(raw.choices) };
                SettingKind::Choice(choices.lines().map(str::to_owned).collect())
            }
            abi::PS_SETTING_LIST => SettingKind::List,
            other => return Err(format!("the kind of its setting `{key}`, {other}, is unknown")),
        };
        settings.push(Setting { key, kind, default, description });
    }
    Ok(settings)
}
