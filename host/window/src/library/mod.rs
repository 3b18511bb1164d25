//! The games in the user's folders, and what is known of each.

mod game_list;
mod history;
mod scan;
mod thumbnails;

use std::cmp::Reverse;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use config::LibraryOrder;
use serde::{Deserialize, Serialize};
use session::{DEMO_NAME, Host};

pub use game_list::GameList;
pub use history::{History, PlayRecord};
pub use scan::Progress;
pub use thumbnails::Thumbnails;

use crate::notices::{Notice, Notices};
use crate::profile::Profile;
use crate::sender::EventSender;
use crate::source::Source;
use scan::{Scan, ScanRequest};

/// What examining a file showed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct GameDetails {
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
    pub details: GameDetails,
    pub profile: Profile,
    pub bytes: u64,
    /// The title first, then all else that a search looks at, in lower case.
    words: String,
}

impl Entry {
    fn new(source: Source, details: GameDetails, bytes: u64) -> Self {
        let GameDetails { name, id, kind, region, .. } = &details;
        let title = source.title();
        let words = [Some(&title), Some(name), id.as_ref(), Some(kind), region.as_ref()];
        let words = words.into_iter().flatten().map(|word| word.to_lowercase() + "\n").collect();
        let goes_by_name = source == Source::Demo;
        let profile = Profile { name: name.clone(), id: id.clone(), goes_by_name };
        Self { source, title, details, profile, bytes, words }
    }

    fn demo() -> Self {
        let details = GameDetails {
            name: DEMO_NAME.into(),
            kind: "Built in".into(),
            ..GameDetails::default()
        };
        Self::new(Source::Demo, details, 0)
    }
}

/// What the library's threads have found.
pub enum LibraryEvent {
    History(HashMap<String, PlayRecord>),
    /// More games of the scan with this number, and how far it is. `None` is its end.
    Games(u64, Vec<Entry>, Option<Progress>),
    Thumbnail(String, Option<egui::ColorImage>),
    Warning(Notice),
}

pub struct Library {
    /// The demo is the first.
    pub entries: Vec<Entry>,
    pub thumbnails: Thumbnails,
    /// While a scan runs.
    pub progress: Option<Progress>,
    /// Goes up whenever a selection of the entries may have changed.
    pub revision: u64,
    played: HashMap<String, PlayRecord>,
    /// What the last scan was of, and that scan.
    scan: Option<(Vec<PathBuf>, Scan)>,
    scans: u64,
    events: EventSender<LibraryEvent>,
}

impl Library {
    pub fn new(host: &Host, events: EventSender<LibraryEvent>) -> Self {
        Self {
            entries: vec![Entry::demo()],
            thumbnails: Thumbnails::new(History::new(&host.folders), events.clone()),
            progress: None,
            revision: 0,
            played: HashMap::new(),
            scan: None,
            scans: 0,
            events,
        }
    }

    /// Scans `paths`, unless the last scan was of the same. `afresh` examines every file again.
    pub fn scan(&mut self, host: &Host, paths: Vec<PathBuf>, afresh: bool) {
        if !afresh && self.scan.as_ref().is_some_and(|(scanned, _)| *scanned == paths) {
            return;
        }
        self.scans += 1;
        self.revision += 1;
        self.entries.truncate(1);
        self.progress = Some(Progress::default());
        let request = ScanRequest {
            number: self.scans,
            host: host.with_own_warnings(),
            paths: paths.clone(),
            afresh,
            cancelled: Arc::default(),
        };
        self.scan = Some((paths, Scan::start(request, self.events.clone())));
    }

    pub fn handle_event(
        &mut self,
        context: &egui::Context,
        notices: &mut Notices,
        event: LibraryEvent,
    ) {
        match event {
            LibraryEvent::History(played) => self.played = played,
            LibraryEvent::Games(scan, games, progress) if scan == self.scans => {
                self.entries.extend(games);
                self.progress = progress;
                if progress.is_none() {
                    tracing::info!("games in the library: {}", self.entries.len());
                }
            }
            LibraryEvent::Games(..) => {}
            LibraryEvent::Warning(notice) => return notices.add(notice),
            LibraryEvent::Thumbnail(key, image) => {
                return self.thumbnails.insert(context, key, image);
            }
        }
        self.revision += 1;
    }

    /// Notes a run that has just ended.
    pub fn record(&mut self, key: String, played: PlayRecord) {
        self.thumbnails.forget(&key);
        self.played.insert(key, played);
        self.revision += 1;
    }

    pub fn played(&self, profile: &Profile) -> Option<PlayRecord> {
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
