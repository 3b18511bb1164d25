//! What the window knows of the running game.

use std::collections::BTreeMap;
use std::time::Instant;

use anyhow::Result;
use config::Settings;
use egui::{ColorImage, TextureHandle, TextureOptions};
use session::{Description, Slot, Thumbnail};

use crate::emulation::{Command, Emulation, GameInfo, Measurement, Pace, Status};
use crate::source::Source;
use crate::video::{FrameTimes, Queue};

pub struct RunningGame {
    pub source: Source,
    /// Once its file has been read.
    pub info: Option<GameInfo>,
    /// Once it has booted.
    pub status: Option<Status>,
    pub measurement: Option<Measurement>,
    pub frame_times: FrameTimes,
    /// The slots that are not empty, once they have been listed.
    pub slots: Option<Vec<(Slot, SlotContent)>>,
    /// The one that the hotkeys use.
    pub slot: u8,
    pub is_paused: bool,
    /// The hotkey that toggles fast-forward has turned it on.
    pub fast_forward_toggled: bool,
    /// By that, or by the hotkey that is held.
    pub is_fast_forwarding: bool,
    pub is_muted: bool,
    /// Settings that hotkeys have changed for this run.
    pub hotkey_overrides: BTreeMap<&'static str, String>,
    pub has_new_settings: bool,
    emulation: Emulation,
    /// As the thread was last told.
    pace: Pace,
    volume: u32,
}

pub enum SlotContent {
    State { saved_at: u64, picture: Option<TextureHandle> },
    Unreadable,
}

impl SlotContent {
    pub fn new(context: &egui::Context, description: Result<Description>) -> Self {
        let Ok(description) = description else { return Self::Unreadable };
        let Thumbnail { width, height, rgb } = &description.thumbnail;
        let size = [*width as usize, *height as usize];
        let is_whole =
            size.iter().all(|side| (1..=1024).contains(side)) && rgb.len() == size[0] * size[1] * 3;
        let upload = || {
            context.load_texture("state", ColorImage::from_rgb(size, rgb), TextureOptions::LINEAR)
        };
        let saved_at = description.saved_at.try_into().unwrap_or_default();
        Self::State { saved_at, picture: is_whole.then(upload) }
    }
}

impl RunningGame {
    pub fn new(source: Source, emulation: Emulation) -> Self {
        Self {
            source,
            info: None,
            status: None,
            measurement: None,
            frame_times: FrameTimes::default(),
            slots: None,
            slot: *Slot::NUMBERS.start(),
            is_paused: false,
            fast_forward_toggled: false,
            is_fast_forwarding: false,
            is_muted: false,
            hotkey_overrides: BTreeMap::new(),
            has_new_settings: false,
            emulation,
            pace: Pace::Paused,
            volume: 100,
        }
    }

    pub fn pace(&self) -> Pace {
        self.pace
    }

    pub fn pictures(&self) -> &Queue {
        &self.emulation.pictures
    }

    pub fn note_picture_shown(&mut self, now: Instant) {
        if matches!(self.pace, Pace::Forward(_)) {
            self.frame_times.note(now);
        }
    }

    pub fn send(&self, command: Command) {
        self.emulation.send(command);
    }

    pub fn wait(self) {
        self.emulation.wait();
    }

    pub fn list_slots(&mut self) {
        self.slots = None;
        self.send(Command::DescribeSlots);
    }

    /// Tells the thread whatever has changed.
    pub fn follow(&mut self, pace: Pace, settings: &Settings) {
        self.pictures().set_deinterlacer(settings.video.deinterlace);
        let volume = if self.is_muted { 0 } else { settings.frontend.audio.volume };
        if std::mem::replace(&mut self.volume, volume) != volume {
            self.send(Command::Volume(volume));
        }
        if std::mem::replace(&mut self.pace, pace) != pace {
            self.frame_times.interrupt();
            self.send(Command::Pace(pace));
        }
    }

    pub fn title_parts(&self) -> impl Iterator<Item = String> {
        let renderer = self.status.as_ref().map(|status| status.renderer.clone());
        let paused = self.is_paused.then(|| "paused".to_owned());
        [Some(self.source.title()), renderer, paused].into_iter().flatten()
    }
}
