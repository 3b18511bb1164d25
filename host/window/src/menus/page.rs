//! A menu as data: what it shows, and what each move does in it.

use egui::TextureId;
use lucide_icons::Icon;

use super::{Action, Slider};
use crate::input::Nav;

const ITEMS_PER_PAGE: usize = 8;

/// Where a page goes on the screen.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum PageLayout {
    /// Along the left edge.
    Side,
    /// Nearly all of it.
    Wide,
    /// Two rows of pictures.
    Tiles,
    /// In the middle, over the page before it.
    #[default]
    Dialog,
}

#[derive(Default)]
pub struct Page {
    pub layout: PageLayout,
    pub title: String,
    pub subtitle: String,
    /// A paragraph above the items.
    pub text: String,
    pub is_alarming: bool,
    /// Whether any press is its answer, so that there is no cursor and only the mouse can choose.
    pub takes_any_press: bool,
    pub tabs: Vec<Item>,
    pub tab: usize,
    pub items: Vec<Item>,
    /// The item that the cursor starts on.
    pub start: usize,
    /// What [`Nav::More`] does.
    pub more: Option<(String, Action)>,
}

#[derive(Default)]
pub struct Item {
    pub icon: Option<Icon>,
    pub label: String,
    pub detail: String,
    /// A word beside the label.
    pub badge: &'static str,
    pub control: Control,
    pub is_disabled: bool,
    pub accept: Option<Action>,
    /// For left and right.
    pub sideways: Option<[Action; 2]>,
    pub remove: Option<(&'static str, Action)>,
}

/// What stands at an item's right.
#[derive(Default)]
pub enum Control {
    #[default]
    None,
    /// The item only names those below it.
    Heading,
    Text(String),
    Switch(bool),
    /// One of several words.
    Choice(String),
    Slider(Slider),
    Bindings(Vec<String>),
    Ticked,
    Picture(TextureId),
}

impl Item {
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    pub fn button(icon: Icon, label: impl Into<String>, action: Action) -> Self {
        Self { icon: Some(icon), ..Self::new(label).does(action) }
    }

    pub fn heading(label: impl Into<String>) -> Self {
        Self::new(label).with(Control::Heading)
    }

    pub fn does(self, action: Action) -> Self {
        Self { accept: Some(action), ..self }
    }

    pub fn detail(self, detail: impl Into<String>) -> Self {
        Self { detail: detail.into(), ..self }
    }

    pub fn with(self, control: Control) -> Self {
        Self { control, ..self }
    }

    pub fn ticked_if(self, is_chosen: bool) -> Self {
        self.with(if is_chosen { Control::Ticked } else { Control::None })
    }

    pub fn only_if(self, is_enabled: bool) -> Self {
        if is_enabled {
            return self;
        }
        Self { is_disabled: true, accept: None, sideways: None, remove: None, ..self }
    }

    pub fn is_heading(&self) -> bool {
        matches!(self.control, Control::Heading)
    }
}

/// What a move comes to.
pub enum Reply {
    Move(usize),
    Do(Action),
}

impl Page {
    pub fn new(layout: PageLayout, title: impl Into<String>, items: Vec<Item>) -> Self {
        Self { layout, title: title.into(), items, ..Self::default() }
    }

    pub fn subtitle(self, subtitle: impl Into<String>) -> Self {
        Self { subtitle: subtitle.into(), ..self }
    }

    pub fn text(self, text: impl Into<String>) -> Self {
        Self { text: text.into(), ..self }
    }

    pub fn columns(&self) -> usize {
        if self.layout == PageLayout::Tiles { self.items.len().div_ceil(2).max(1) } else { 1 }
    }

    pub fn first_choice(&self) -> usize {
        let ticked = self.items.iter().position(|item| matches!(item.control, Control::Ticked));
        self.nearest(ticked.unwrap_or(self.start))
    }

    /// A page is made anew each time, so the cursor may have lost its item.
    pub fn nearest(&self, cursor: usize) -> usize {
        let stops = self.stops();
        stops.iter().find(|&&stop| stop >= cursor).or(stops.last()).copied().unwrap_or(0)
    }

    fn stops(&self) -> Vec<usize> {
        (0..self.items.len()).filter(|&index| !self.items[index].is_heading()).collect()
    }

    pub fn answer(mut self, cursor: usize, nav: Nav) -> Option<Reply> {
        let cursor = self.nearest(cursor);
        if let Some(next) = self.moved(cursor, nav) {
            return Some(Reply::Move(next));
        }
        let item = self.items.get_mut(cursor).map(std::mem::take).unwrap_or_default();
        let (tab, tabs) = (self.tab, self.tabs.len().max(1));
        let action = match nav {
            Nav::Back => Some(Action::Back),
            Nav::Accept => item.accept,
            Nav::Left => item.sideways.map(|[less, _]| less),
            Nav::Right => item.sideways.map(|[_, more]| more),
            Nav::Remove => item.remove.map(|(_, action)| action),
            Nav::More => self.more.map(|(_, action)| action),
            Nav::NextTab => self.tabs.into_iter().nth((tab + 1) % tabs)?.accept,
            Nav::PreviousTab => self.tabs.into_iter().nth((tab + tabs - 1) % tabs)?.accept,
            _ => None,
        };
        action.map(Reply::Do)
    }

    fn moved(&self, cursor: usize, nav: Nav) -> Option<usize> {
        let (stops, columns) = (self.stops(), self.columns());
        let (at, count) = (stops.iter().position(|&stop| stop == cursor)?, stops.len());
        let next = match nav {
            Nav::Up => (at + count - columns) % count,
            Nav::Down => (at + columns) % count,
            Nav::Left if columns > 1 => (at + count - 1) % count,
            Nav::Right if columns > 1 => (at + 1) % count,
            Nav::PageUp => at.saturating_sub(ITEMS_PER_PAGE),
            Nav::PageDown => (at + ITEMS_PER_PAGE).min(count - 1),
            Nav::First => 0,
            Nav::Last => count - 1,
            _ => return None,
        };
        Some(stops[next])
    }
}
