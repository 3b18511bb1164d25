//! The games that a search leaves, in their order, and the one that is selected.

use config::LibraryOrder;

use super::{Entry, Library};
use crate::input::Nav;

#[derive(Default)]
pub struct GameList {
    pub search: String,
    /// Places in [`Library::entries`].
    pub places: Vec<usize>,
    /// An index into `places`.
    pub cursor: usize,
    /// Whether the view has yet to scroll to the cursor.
    pub has_moved: bool,
    /// The columns and the rows that were last on screen.
    pub grid: [usize; 2],
    /// What `places` was worked out from.
    basis: Option<(u64, LibraryOrder, String)>,
}

impl GameList {
    /// The selection stays on its game while a scan adds others. A new search starts at the top.
    pub fn follow(&mut self, library: &Library, order: LibraryOrder) {
        let basis = (library.revision, order, self.search.clone());
        if self.basis.as_ref() == Some(&basis) {
            return;
        }
        let is_same_search = self.basis.replace(basis).is_some_and(|(.., old)| old == self.search);
        let selected = self.places.get(self.cursor).copied().filter(|_| is_same_search);
        self.places = library.select(&self.search, order);
        let cursor = self.places.iter().position(|&place| Some(place) == selected).unwrap_or(0);
        self.has_moved |= !is_same_search || cursor != self.cursor;
        self.cursor = cursor;
    }

    pub fn selected<'a>(&self, library: &'a Library) -> Option<&'a Entry> {
        library.entries.get(*self.places.get(self.cursor)?)
    }

    /// The tabs' keys go to the next initial, which is a gamepad's way through a long list.
    pub fn step(&mut self, library: &Library, nav: Nav) {
        let ([columns, rows], cursor) = (self.grid.map(|count| count.max(1)), self.cursor);
        let last = self.places.len().saturating_sub(1);
        let initial =
            |index: usize| library.entries.get(*self.places.get(index)?)?.words.chars().next();
        let starts_a_run = |index: &usize| initial(*index) != initial(index - 1);
        let next = match nav {
            Nav::Left => cursor.saturating_sub(1),
            Nav::Right => cursor + 1,
            Nav::Up => cursor.checked_sub(columns).unwrap_or(cursor),
            Nav::Down if cursor / columns < last / columns => cursor + columns,
            Nav::PageUp => cursor.checked_sub(columns * rows).unwrap_or(cursor % columns),
            Nav::PageDown => cursor + columns * rows,
            Nav::First => 0,
            Nav::Last => last,
            Nav::NextTab => (cursor + 1..=last).find(starts_a_run).unwrap_or(cursor),
            Nav::PreviousTab => (1..cursor).rfind(starts_a_run).unwrap_or(0),
            _ => cursor,
        };
        (self.cursor, self.has_moved) = (next.min(last), true);
    }
}
