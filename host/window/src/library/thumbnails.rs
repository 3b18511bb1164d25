//! The pictures of the games on screen, read in the background and kept for a while.

use std::collections::HashMap;

use crossbeam_channel::Sender;
use egui::{ColorImage, TextureHandle, TextureId, TextureOptions};

use super::{History, LibraryEvent};
use crate::sender::EventSender;
use crate::task::in_background;

/// Several screens of tiles, in about 120 MiB.
const MAX_KEPT: usize = 256;

pub struct Thumbnails {
    /// Each with what `uses` was at its last use. One that is awaited or missing has no texture.
    kept: HashMap<String, (Option<TextureHandle>, u64)>,
    uses: u64,
    wanted: Sender<String>,
}

impl Thumbnails {
    pub(super) fn new(history: History, events: EventSender<LibraryEvent>) -> Self {
        let (wanted, keys) = crossbeam_channel::unbounded::<String>();
        in_background("thumbnails", move || {
            events.send(LibraryEvent::History(history.read_all()));
            for key in keys {
                let image = history.thumbnail(&key);
                events.send(LibraryEvent::Thumbnail(key, image));
            }
        });
        Self { kept: HashMap::new(), uses: 0, wanted }
    }

    /// The picture, once it has been read.
    pub fn get(&mut self, key: &str) -> Option<TextureId> {
        self.uses += 1;
        if let Some((texture, last_use)) = self.kept.get_mut(key) {
            *last_use = self.uses;
            return texture.as_ref().map(TextureHandle::id);
        }
        // What was used within the last few screens stays, however many tiles a screen has.
        if self.kept.len() >= MAX_KEPT {
            let oldest_kept = self.uses.saturating_sub(4 * MAX_KEPT as u64);
            self.kept.retain(|_, (_, last_use)| *last_use >= oldest_kept);
        }
        self.kept.insert(key.to_owned(), (None, self.uses));
        self.wanted.send(key.to_owned()).ok();
        None
    }

    pub(super) fn insert(
        &mut self,
        context: &egui::Context,
        key: String,
        image: Option<ColorImage>,
    ) {
        if let Some((texture, _)) = self.kept.get_mut(&key) {
            *texture = image.map(|image| context.load_texture(key, image, TextureOptions::LINEAR));
        }
    }

    pub(super) fn forget(&mut self, key: &str) {
        self.kept.remove(key);
    }
}
