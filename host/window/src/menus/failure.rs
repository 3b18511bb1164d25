//! An error that the user has to see.

use lucide_icons::Icon;

use super::{Action, Item, Menu, Page, PageLayout, Tab, words};
use crate::preferences::Scope;

pub struct Failure {
    pub title: String,
    pub message: String,
    /// Of a game that had started.
    pub report: Option<String>,
    pub profile: Scope,
}

impl Failure {
    pub fn new(title: impl Into<String>, message: String) -> Self {
        Self { title: title.into(), message, report: None, profile: None }
    }

    pub(super) fn page(&self) -> Page {
        let mut items = vec![
            Item::button(Icon::Check, "Close", Action::Back),
            Item::button(Icon::Copy, "Copy the message", Action::Copy(self.message.clone())),
        ];
        if let Some(profile) = &self.profile {
            items.extend(self.report.as_ref().map(|report| {
                let save = Action::SaveReport(profile.name.clone(), report.clone());
                Item::button(Icon::FileText, "Save a compatibility report", save)
            }));
            let settings = Action::Open(Menu::Settings(self.profile.clone(), Tab::Console));
            items.push(Item::button(Icon::Settings, "Settings for this game", settings));
        }
        let page =
            Page::new(PageLayout::Dialog, &self.title, items).text(words::message(&self.message));
        Page { is_alarming: true, ..page }
    }
}
