//! Chooses a file or a folder. Unlike the desktop's dialog, it works full screen and by gamepad.

use std::path::{self, Path, PathBuf};
use std::{env, fs};

use config::Value;
use lucide_icons::Icon;

use super::pause::and_resume;
use super::prompt::{Prompt, PromptPurpose};
use super::{Action, Control, Item, Menu, Page, PageLayout, words};
use crate::emulation::{Boot, Command};
use crate::model::Model;
use crate::preferences::ScopedKey;
use crate::source::{self, Source};
use crate::task::Task;

/// What the choice is for.
#[derive(Clone)]
pub enum Purpose {
    AddToLibrary,
    Play,
    ChangeDisc,
    LoadState,
    Setting(ScopedKey),
}

impl Purpose {
    pub(super) fn choose(&self, path: PathBuf) -> Action {
        match self {
            Self::AddToLibrary => Action::AddToLibrary(vec![path]).then(Action::Back),
            Self::Play => Action::Play(Source::File(path), Boot::Usual),
            Self::ChangeDisc => and_resume(Command::ChangeDisc(Some(path))),
            Self::LoadState => and_resume(Command::LoadFile(path)),
            Self::Setting(target) => {
                Action::Set(target.clone(), Some(Value::Text(path.into()))).then(Action::Back)
            }
        }
    }

    fn title(&self) -> &'static str {
        match self {
            Self::AddToLibrary => "Add a folder of games",
            Self::Play => "Open a game",
            Self::ChangeDisc => "Choose a disc",
            Self::LoadState => "Choose a save state",
            Self::Setting(_) => "Choose a file or a folder",
        }
    }
}

pub struct Browser {
    folder: PathBuf,
    purpose: Purpose,
    listing: Task<Result<Listing, String>>,
}

struct Listing {
    /// Each with its size, or `None` for a folder. Folders come first.
    entries: Vec<(PathBuf, Option<u64>)>,
    is_disc: bool,
}

impl Browser {
    /// Starts where the thing wanted is likely to be.
    pub fn new(model: &Model, purpose: Purpose) -> Self {
        let source = model.game.as_ref().map(|game| &game.source);
        let source = source.or(model.game_list.selected(&model.library).map(|entry| &entry.source));
        let folder = match (&purpose, source) {
            (Purpose::LoadState, _) => Some(model.preferences.host.folders.states()),
            (Purpose::Play | Purpose::ChangeDisc, Some(Source::File(path))) => {
                path::absolute(path).ok().and_then(|path| Some(path.parent()?.to_owned()))
            }
            _ => None,
        };
        Self::at(folder.or_else(env::home_dir).unwrap_or_else(|| ".".into()), purpose)
    }

    pub(super) fn at(folder: PathBuf, purpose: Purpose) -> Self {
        Self {
            folder: path::absolute(&folder).unwrap_or(folder),
            purpose,
            listing: Task::default(),
        }
    }

    pub(super) fn page(&self, model: &Model) -> Page {
        let Self { folder, purpose, listing } = self;
        let listed = folder.clone();
        let listing = listing.result(&model.redraw, move || list(&listed));
        let enter = |folder: &Path| {
            Action::Replace(Menu::Browser(Self::at(folder.into(), purpose.clone())))
        };
        let is_disc = matches!(listing, Some(Ok(Listing { is_disc: true, .. })));
        let use_folder = match purpose {
            Purpose::AddToLibrary => Some("Add this folder"),
            Purpose::Setting(_) => Some("Use this folder"),
            Purpose::Play | Purpose::ChangeDisc if is_disc => Some("Use this folder as a disc"),
            _ => None,
        };
        let mut items = Vec::new();
        items.extend(
            use_folder
                .map(|label| Item::button(Icon::Check, label, purpose.choose(folder.clone()))),
        );
        items.extend(
            folder
                .parent()
                .map(|parent| Item::button(Icon::FolderUp, "Up one folder", enter(parent))),
        );
        for (path, bytes) in listing.into_iter().flatten().flat_map(|listing| &listing.entries) {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            items.push(match bytes {
                None => Item::button(Icon::Folder, name, enter(path)),
                Some(bytes) => {
                    let icon = if source::may_be_a_game(path) { Icon::Disc3 } else { Icon::File };
                    Item::button(icon, name, purpose.choose(path.clone()))
                        .with(Control::Text(words::size(*bytes)))
                }
            });
        }
        let prompt = Prompt {
            line: folder.display().to_string(),
            title: "Type a path".to_owned(),
            help: "Of a folder to go to, or of a file".to_owned(),
            purpose: PromptPurpose::Path(purpose.clone()),
        };
        let page = Page::new(PageLayout::Wide, purpose.title(), items)
            .subtitle(folder.display().to_string());
        Page {
            more: Some(("Type a path".to_owned(), Action::Open(Menu::Prompt(prompt)))),
            text: listing.and_then(|listing| listing.as_ref().err().cloned()).unwrap_or_default(),
            ..page
        }
    }
}

fn list(folder: &Path) -> Result<Listing, String> {
    let found =
        fs::read_dir(folder).map_err(|error| format!("This folder cannot be read: {error}"))?;
    let describe = |entry: fs::DirEntry| {
        let metadata = fs::metadata(entry.path()).ok()?;
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        (!is_hidden).then(|| (entry.path(), (!metadata.is_dir()).then_some(metadata.len())))
    };
    let mut entries: Vec<_> = found.flatten().filter_map(describe).collect();
    entries.sort_by_cached_key(|(path, bytes)| {
        (bytes.is_some(), path.to_string_lossy().to_lowercase())
    });
    Ok(Listing { entries, is_disc: source::is_disc_folder(folder) })
}
