//! What each hotkey does.

use config::Hotkey;
use session::Slot;

use super::App;
use crate::emulation::Command;
use crate::menus::{Action, Menu};
use crate::notices::Notice;

const VOLUME_STEP: u32 = 10;
const MAX_VOLUME: u32 = 200;

impl App {
    pub(super) fn handle_hotkey(&mut self, hotkey: Hotkey) {
        match hotkey {
            Hotkey::Quit => self.quit(),
            Hotkey::Fullscreen => self.is_fullscreen ^= true,
            Hotkey::Menu if !self.menus.is_empty() => self.menus.clear(),
            Hotkey::Menu if self.model.game.is_some() => self.show(Menu::Pause),
            Hotkey::Menu => self.show(Menu::Main),
            _ => self.handle_game_hotkey(hotkey),
        }
    }

    fn handle_game_hotkey(&mut self, hotkey: Hotkey) {
        let (Some(game), settings) = (&mut self.model.game, &self.model.settings) else { return };
        let (video, volume) = (&settings.video, settings.frontend.audio.volume);
        let slot = Slot::Numbered(game.slot);
        match hotkey {
            Hotkey::Pause => game.is_paused ^= true,
            Hotkey::FrameAdvance => {
                game.is_paused = true;
                self.perform(Action::Game(Command::Advance));
            }
            Hotkey::ToggleFastForward => game.fast_forward_toggled ^= true,
            Hotkey::Rewind if !settings.states.rewind => {
                self.notices
                    .add(Notice::plain("rewinding is off; turn it on under Settings, Play"));
            }
            Hotkey::SaveState => game.send(Command::Save(slot)),
            Hotkey::LoadState => game.send(Command::Load(slot)),
            Hotkey::NextSlot | Hotkey::PreviousSlot => {
                let count = *Slot::NUMBERS.end();
                let step = if hotkey == Hotkey::NextSlot { 1 } else { count - 1 };
                game.slot = (game.slot - 1 + step) % count + 1;
                self.notices.add(Notice::plain(format!("state slot: {}", game.slot)));
            }
            Hotkey::UndoSave => game.send(Command::UndoSave),
            Hotkey::UndoLoad => game.send(Command::UndoLoad),
            Hotkey::Screenshot => game.send(Command::Screenshot),
            Hotkey::NextRenderer => game.send(Command::NextRenderer),
            Hotkey::Reset => game.send(Command::Reset),
            Hotkey::Mute => game.is_muted ^= true,
            Hotkey::VolumeUp | Hotkey::VolumeDown => {
                game.is_muted = false;
                let volume = match hotkey {
                    Hotkey::VolumeUp => (volume + VOLUME_STEP).min(MAX_VOLUME),
                    _ => volume.saturating_sub(VOLUME_STEP),
                };
                self.override_setting("audio.volume", &volume.to_string());
                self.notices.add(Notice::plain(format!("volume: {volume}%")));
            }
            Hotkey::Overlay => {
                self.override_setting(
                    "window.overlay",
                    &(!self.model.settings.frontend.window.overlay).to_string(),
                );
            }
            Hotkey::NextDeinterlacer => {
                self.cycle("video.deinterlace", video.deinterlace.next().word())
            }
            Hotkey::NextAspect => self.cycle("video.aspect", video.aspect.next().word()),
            Hotkey::NextFilter => self.cycle("video.filter", video.filter.next().word()),
            // The first two act while they are held, and the rest need no game.
            Hotkey::FastForward
            | Hotkey::Rewind
            | Hotkey::Menu
            | Hotkey::Fullscreen
            | Hotkey::Quit => {}
        }
    }

    fn cycle(&mut self, key: &'static str, word: &str) {
        self.override_setting(key, word);
        self.notices.add(Notice::plain(format!("{}: {word}", key.trim_start_matches("video."))));
    }

    fn override_setting(&mut self, key: &'static str, value: &str) {
        if let Some(game) = &mut self.model.game {
            game.hotkey_overrides.insert(key, value.to_owned());
        }
        self.apply_settings();
    }
}
