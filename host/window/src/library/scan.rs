//! Walks the library's folders on a thread of its own, and examines each file that is new.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant, SystemTime};

use serde::{Deserialize, Serialize};
use session::{Game, Host, describe_error, store};
use walkdir::WalkDir;

use super::{Entry, GameDetails, LibraryEvent};
use crate::notices::Notice;
use crate::sender::EventSender;
use crate::source::{SURE_EXTENSIONS, Source, disc_marker, has_one_of, may_be_a_game};
use crate::task::in_background;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
const MAX_CUE_BYTES: u64 = 256 << 10;
/// Room for a few hundred thousand games.
const MAX_CACHE_BYTES: u64 = 128 << 20;

/// How far a scan is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Progress {
    pub examined: usize,
    /// The files found so far. None is examined until all are found.
    pub found: usize,
}

pub(super) struct ScanRequest {
    pub number: u64,
    pub host: Host,
    pub paths: Vec<PathBuf>,
    pub afresh: bool,
    pub cancelled: Arc<AtomicBool>,
}

/// Dropping it ends the scan.
pub(super) struct Scan(Arc<AtomicBool>);

impl Scan {
    pub fn start(request: ScanRequest, events: EventSender<LibraryEvent>) -> Self {
        let scan = Self(Arc::clone(&request.cancelled));
        let (games, progress, last_sent) = (Vec::new(), Progress::default(), Instant::now());
        in_background("library", move || {
            Scanner { request, events, games, progress, last_sent }.run()
        });
        scan
    }
}

impl Drop for Scan {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// A file that may be a game.
struct Candidate {
    path: PathBuf,
    stamp: Stamp,
    /// Whether it is listed even if it cannot be run.
    is_sure: bool,
}

/// Changes when the file does.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Stamp {
    bytes: u64,
    modified: Option<Duration>,
}

/// `cache/library.json`. Another release's is not trusted, since that may read fewer formats.
#[derive(Default, PartialEq, Serialize, Deserialize)]
struct Cache {
    release: String,
    files: HashMap<String, (Stamp, GameDetails)>,
}

struct Scanner {
    request: ScanRequest,
    events: EventSender<LibraryEvent>,
    /// Those that the window has not been told of.
    games: Vec<Entry>,
    progress: Progress,
    last_sent: Instant,
}

impl Scanner {
    fn run(mut self) {
        let file = self.request.host.folders.cache().join("library.json");
        let mut new = Cache { release: env!("CARGO_PKG_VERSION").into(), files: HashMap::new() };
        let old = store::read(&file, MAX_CACHE_BYTES)
            .ok()
            .and_then(|bytes| serde_json::from_slice(&bytes).ok());
        let old = old.filter(|old: &Cache| old.release == new.release && !self.request.afresh);
        let old = old.unwrap_or_default();

        for Candidate { path, stamp, is_sure } in self.candidates() {
            if !self.is_wanted() {
                return;
            }
            let name = path.to_string_lossy().into_owned();
            let known = old.files.get(&name).filter(|(earlier, _)| *earlier == stamp);
            let details = known.map_or_else(|| self.examine(&path), |(_, details)| details.clone());
            // A problem may lie in the settings, and be gone at the next scan.
            if details.problem.is_none() {
                new.files.insert(name, (stamp, details.clone()));
            }
            if details.problem.is_none() || is_sure {
                self.games.push(Entry::new(Source::File(path), details, stamp.bytes));
            }
            self.progress.examined += 1;
        }
        if new.files != old.files {
            let bytes = serde_json::to_vec(&new).map_err(Into::into);
            if let Err(error) = bytes.and_then(|bytes| store::write(&file, &bytes)) {
                tracing::info!("{}", describe_error(&error));
            }
        }
        self.send_games(None);
    }

    fn candidates(&mut self) -> Vec<Candidate> {
        let (mut candidates, mut seen) = (Vec::new(), HashSet::new());
        for root in std::mem::take(&mut self.request.paths) {
            let mut walk = WalkDir::new(&root).follow_links(true).sort_by_file_name().into_iter();
            while let Some(found) = walk.next().filter(|_| self.is_wanted()) {
                let found = match found {
                    Ok(found) => found,
                    Err(error) if error.depth() == 0 => {
                        let cause = error.io_error().map(ToString::to_string).unwrap_or_default();
                        let text = format!("the library cannot read {}: {cause}", root.display());
                        self.events.send(LibraryEvent::Warning(Notice::warning(text)));
                        continue;
                    }
                    Err(_) => continue,
                };
                let (path, is_named) = (found.path(), found.depth() == 0);
                let is_hidden = !is_named && found.file_name().as_encoded_bytes().starts_with(b".");
                let marker = if found.file_type().is_dir() {
                    let marker = disc_marker(path);
                    if marker.is_some() || is_hidden {
                        walk.skip_current_dir();
                    }
                    marker
                } else {
                    let is_candidate =
                        found.file_type().is_file() && (is_named || may_be_a_game(path));
                    is_candidate.then(|| path.to_owned())
                };
                let Some(marker) = marker.filter(|_| !is_hidden) else { continue };
                if seen.insert(path.canonicalize().unwrap_or_else(|_| path.into())) {
                    let is_sure = is_named || marker != path || has_one_of(path, &SURE_EXTENSIONS);
                    let stamp = stamp(&marker, marker == path);
                    candidates.push(Candidate { path: path.into(), stamp, is_sure });
                    self.progress.found += 1;
                }
            }
        }
        let tracks: HashSet<String> =
            candidates.iter().flat_map(|each| tracks(&each.path)).collect();
        candidates.retain(|each| !tracks.contains(&each.path.to_string_lossy().to_lowercase()));
        self.progress.found = candidates.len();
        candidates
    }

    fn examine(&self, path: &Path) -> GameDetails {
        match Game::open(&self.request.host, path) {
            Ok(Game { name, identity: Some(identity), .. }) => GameDetails {
                name,
                id: Some(identity.id),
                kind: identity.kind.to_string().to_uppercase(),
                region: identity.region.map(|region| region.to_string()),
                problem: None,
            },
            Ok(Game { name, .. }) => {
                GameDetails { name, kind: "GS dump".into(), ..GameDetails::default() }
            }
            Err(error) => GameDetails {
                name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
                kind: "Cannot be run".into(),
                problem: Some(describe_error(&error)),
                ..GameDetails::default()
            },
        }
    }

    /// Tells the window now and then, and says whether the scan is still wanted.
    fn is_wanted(&mut self) -> bool {
        if self.last_sent.elapsed() >= PROGRESS_INTERVAL {
            self.send_games(Some(self.progress));
        }
        !self.request.cancelled.load(Ordering::Relaxed)
    }

    fn send_games(&mut self, progress: Option<Progress>) {
        self.last_sent = Instant::now();
        let games = std::mem::take(&mut self.games);
        self.events.send(LibraryEvent::Games(self.request.number, games, progress));
    }
}

fn stamp(file: &Path, is_whole_game: bool) -> Stamp {
    let metadata = fs::metadata(file).ok();
    let modified = metadata.as_ref().and_then(|metadata| metadata.modified().ok());
    Stamp {
        bytes: metadata.filter(|_| is_whole_game).map_or(0, |metadata| metadata.len()),
        modified: modified.and_then(|time| time.duration_since(SystemTime::UNIX_EPOCH).ok()),
    }
}

/// The paths, in lower case, of the files that a cue sheet stands for.
fn tracks(path: &Path) -> Vec<String> {
    let mut sheet = Vec::new();
    if has_one_of(path, &["cue"]) {
        File::open(path).and_then(|file| file.take(MAX_CUE_BYTES).read_to_end(&mut sheet)).ok();
    }
    let track = |line: &str| {
        let rest = line.trim().to_lowercase().strip_prefix("file ")?.to_owned();
        let name = rest.rsplit_once(' ')?.0.trim().trim_matches('"');
        Some(path.with_file_name(name).to_string_lossy().to_lowercase())
    };
    String::from_utf8_lossy(&sheet).lines().filter_map(track).collect()
}
