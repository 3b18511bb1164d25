//! The games in the user's folders, and what is known of each.

mod history;
mod scan;
mod shelf;
mod thumbnails;

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use config::LibraryOrder;
use serde::{Deserialize, Serialize};

pub use history::{History, Played};
pub use scan::{Progress, is_disc_folder, may_be_a_game};
pub use shelf::Shelf;
pub use thumbnails::Thumbnails;

use super::Post;
use super::preferences::Profile;
use crate::cli::Overrides;
use crate::game::DEMO_NAME;
use crate::host::Host;
use scan::Scan;

/// Stems that say nothing, so that the folder's name makes the better title.
const BLANK_STEMS: [&str; 4] = ["boot", "main", "game", "app"];

/// Where a game comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    Demo,
    File(PathBuf),
}

impl Source {
    /// What to call the game. Discs carry no title, so it comes from the file's name.
    pub fn title(&self) -> String {
        let Self::File(path) = self else { return "plugstation demo".to_owned() };
        let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
        let mut stem = &*name;
        while let Some((rest, _)) =
            stem.rsplit_once('.').filter(|(rest, end)| !rest.is_empty() && scan::is_extension(end))
        {
            stem = rest;
        }
        let is_blank = BLANK_STEMS.iter().any(|blank| blank.eq_ignore_ascii_case(stem));
        let folder = path.parent().and_then(|folder| folder.file_name()).filter(|_| is_blank);
        folder.map_or(stem.into(), |folder| folder.to_string_lossy()).replace('_', " ")
    }
}

/// What examining a file showed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Facts {
    /// The stem that its profile may be named by.
    pub name: String,
    pub id: Option<String>,
    /// `DVD`, `CD`, `ELF` and so on.
    pub kind: String,
    pub region: Option<String>,
    /// Why it cannot be run.
    pub problem: Option<String>,
}

/// A game in the library.
#[derive(Clone)]
pub struct Entry {
    pub source: Source,
    pub title: String,
    pub facts: Facts,
    pub profile: Profile,
    pub bytes: u64,
    /// The title first, then all else that a search looks at, in lower case.
    words: String,
}

impl Entry {
    fn new(source: Source, facts: Facts, bytes: u64) -> Self {
        let Facts { name, id, kind, region, .. } = &facts;
        let title = source.title();
        let words = [Some(&title), Some(name), id.as_ref(), Some(kind), region.as_ref()];
        let words = words.into_iter().flatten().map(|word| word.to_lowercase() + "\n").collect();
        let goes_by_name = source == Source::Demo;
        let profile = Profile { name: name.clone(), id: id.clone(), goes_by_name };
        Self { source, title, facts, profile, bytes, words }
    }

    fn demo() -> Self {
        let facts = Facts { name: DEMO_NAME.into(), kind: "Built in".into(), ..Facts::default() };
        Self::new(Source::Demo, facts, 0)
    }
}

/// What the library's threads have found.
pub enum Finding {
    History(HashMap<String, Played>),
    /// More games of the scan with this number, and how far it is. `None` is its end.
    Games(u64, Vec<Entry>, Option<Progress>),
    Thumbnail(String, Option<egui::ColorImage>),
}

pub struct Library {
    /// The demo is the first.
    pub entries: Vec<Entry>,
    pub thumbnails: Thumbnails,
    /// While a scan runs.
    pub progress: Option<Progress>,
    /// Goes up whenever a selection of the entries may have changed.
    pub revision: u64,
    played: HashMap<String, Played>,
    /// What the last scan was of, and that scan.
    scan: Option<(Vec<PathBuf>, Scan)>,
    scans: u64,
    post: Post,
}

impl Library {
    pub fn new(host: &Host, post: Post) -> Self {
        Self {
            entries: vec![Entry::demo()],
            thumbnails: Thumbnails::new(History::new(&host.folders), post.clone()),
            progress: None,
            revision: 0,
            played: HashMap::new(),
            scan: None,
            scans: 0,
            post,
        }
    }

    /// Scans `paths`, unless the last scan was of the same. `afresh` examines every file again.
    pub fn scan(&mut self, host: &Host, overrides: &Overrides, paths: Vec<PathBuf>, afresh: bool) {
        if !afresh && self.scan.as_ref().is_some_and(|(scanned, _)| *scanned == paths) {
            return;
        }
        self.scans += 1;
        self.revision += 1;
        self.entries.truncate(1);
        self.progress = Some(Progress::default());
        let order = scan::Order {
            number: self.scans,
            host: host.with_own_warnings(),
            overrides: overrides.clone(),
            paths: paths.clone(),
            afresh,
            cancelled: Arc::default(),
        };
        self.scan = Some((paths, Scan::start(order, self.post.clone())));
    }

    pub fn learn(&mut self, context: &egui::Context, finding: Finding) {
        match finding {
            Finding::History(played) => self.played = played,
            Finding::Games(scan, games, progress) if scan == self.scans => {
                self.entries.extend(games);
                self.progress = progress;
                if progress.is_none() {
                    tracing::info!("games in the library: {}", self.entries.len());
                }
            }
            Finding::Games(..) => {}
            Finding::Thumbnail(key, image) => return self.thumbnails.arrive(context, key, image),
        }
        self.revision += 1;
    }

    /// Notes a run that has just ended.
    pub fn record(&mut self, key: String, played: Played) {
        self.thumbnails.forget(&key);
        self.played.insert(key, played);
        self.revision += 1;
    }

    pub fn played(&self, profile: &Profile) -> Option<Played> {
        self.played.get(profile.key()).copied()
    }

    /// The places in [`Self::entries`] of the games that have every word of `search`, in order.
    pub fn select(&self, search: &str, order: LibraryOrder) -> Vec<usize> {
        let search = search.to_lowercase();
        let wanted: Vec<&str> = search.split_whitespace().collect();
        let matches = |entry: &Entry| wanted.iter().all(|word| entry.words.contains(word));
        let mut places: Vec<usize> =
            (0..self.entries.len()).filter(|&place| matches(&self.entries[place])).collect();
        places.sort_by_cached_key(|&place| {
            let entry = &self.entries[place];
            let played = || self.played(&entry.profile).unwrap_or_default();
            let rank = match order {
                LibraryOrder::Title => 0,
                LibraryOrder::Recent => played().last,
                LibraryOrder::Played => played().seconds,
            };
            (place != 0, Reverse(rank), &entry.words)
        });
        places
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_is_the_files_name_or_else_its_folders() {
        let title = |path: &str| Source::File(path.into()).title();
        assert_eq!(title("/games/Kart_Racer v1.2 (Europe).ISO.gz"), "Kart Racer v1.2 (Europe)");
        assert_eq!(title("/homebrew/snake/BOOT.ELF"), "snake");
        assert_eq!(title("/games/.iso"), ".iso");
    }
}
