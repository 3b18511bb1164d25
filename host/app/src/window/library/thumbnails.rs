//! The pictures of the games on screen, read in the background and kept for a while.

use std::collections::HashMap;

use crossbeam_channel::Sender;
use egui::{ColorImage, TextureHandle, TextureId, TextureOptions};

use super::{Finding, History};
use crate::window::task::in_background;
use crate::window::{Event, Post};

/// Several screens of tiles, in about 120 MiB.
const MAX_KEPT: usize = 256;

pub struct Thumbnails {
    /// Each with the count of looks at its last use. One that is awaited or missing has no texture.
    kept: HashMap<String, (Option<TextureHandle>, u64)>,
    looks: u64,
    wanted: Sender<String>,
}

impl Thumbnails {
    pub(super) fn new(history: History, post: Post) -> Self {
        let (wanted, keys) = crossbeam_channel::unbounded::<String>();
        in_background("thumbnails", move || {
            post.send(Event::Library(Finding::History(history.read_all())));
            for key in keys {
                let image = history.thumbnail(&key);
                post.send(Event::Library(Finding::Thumbnail(key, image)));
            }
        });
        Self { kept: HashMap::new(), looks: 0, wanted }
    }

    /// The picture, once it has been read.
    pub fn get(&mut self, key: &str) -> Option<TextureId> {
        self.looks += 1;
        if let Some((texture, last_look)) = self.kept.get_mut(key) {
            *last_look = self.looks;
            return texture.as_ref().map(TextureHandle::id);
        }
        // What was looked at within the last few screens stays, however many tiles a screen has.
        if self.kept.len() >= MAX_KEPT {
            let oldest_kept = self.looks.saturating_sub(4 * MAX_KEPT as u64);
            self.kept.retain(|_, (_, last_look)| *last_look >= oldest_kept);
        }
        self.kept.insert(key.to_owned(), (None, self.looks));
        self.wanted.send(key.to_owned()).ok();
        None
    }

    pub(super) fn arrive(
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
