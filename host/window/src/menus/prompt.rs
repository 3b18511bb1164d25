//! A line of text to type.

use std::path::PathBuf;

use config::{Layers, Value};
use lucide_icons::Icon;

use super::{Action, Browser, Item, Menu, Page, PageLayout, Purpose};
use crate::preferences::ScopedKey;
use crate::source;

/// Between the texts of a list.
pub(super) const SEPARATOR: &str = "; ";

pub struct Prompt {
    pub line: String,
    pub(super) title: String,
    pub(super) help: String,
    pub(super) purpose: PromptPurpose,
}

/// What the text is for.
pub(super) enum PromptPurpose {
    /// The value of a setting of this kind.
    Setting(ScopedKey, plugin_api::SettingKind),
    NewCard(ScopedKey),
    Path(Purpose),
}

impl Prompt {
    pub(super) fn page(&self) -> Page {
        let line = self.line.trim();
        let set =
            |target: &ScopedKey, value| Action::Set(target.clone(), Some(value)).then(Action::Back);
        let (action, problem) = match &self.purpose {
            PromptPurpose::Setting(target, kind) => {
                let text = match kind {
                    plugin_api::SettingKind::List => {
                        line.split(';').map(str::trim).collect::<Vec<_>>().join("\n")
                    }
                    _ => line.to_owned(),
                };
                match Layers::check(&target.key, kind, &Value::Text(text.into())) {
                    Ok(value) => (Some(set(target, value)), String::new()),
                    Err(problem) => (None, problem),
                }
            }
            PromptPurpose::NewCard(target) => {
                let file = format!("{}.ps2", line.trim_end_matches(".ps2"));
                ((!line.is_empty()).then(|| set(target, Value::Text(file.into()))), String::new())
            }
            PromptPurpose::Path(purpose) => {
                ((!line.is_empty()).then(|| go_to(purpose, line)), String::new())
            }
        };
        let is_enabled = action.is_some();
        let done = Item { icon: Some(Icon::Check), accept: action, ..Item::new("Done") };
        Page::new(PageLayout::Dialog, &self.title, vec![done.detail(problem).only_if(is_enabled)])
            .subtitle(&self.help)
    }
}

/// Leaves the prompt for the browser under it, which shows a folder or chooses a file.
fn go_to(purpose: &Purpose, line: &str) -> Action {
    let in_home = line.strip_prefix("~/").or((line == "~").then_some(""));
    let path = in_home
        .zip(std::env::home_dir())
        .map_or(PathBuf::from(line), |(rest, home)| home.join(rest));
    Action::Back.then(if path.is_dir() && !source::is_disc_folder(&path) {
        Action::Replace(Menu::Browser(Browser::at(path, purpose.clone())))
    } else {
        purpose.choose(path)
    })
}
