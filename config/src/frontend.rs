//! The settings that only a front end, such as the window, reads. A headless run ignores them all.

use plugin_api::SettingKind;

use crate::fields::{Field, field, words};

/// `[audio]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Audio {
    /// In percent. It changes neither `--wav` nor hashes.
    pub volume: u32,
}

impl Default for Audio {
    fn default() -> Self {
        Self { volume: 100 }
    }
}

/// `[speed]`: percentages of the console's speed, where 0 is no limit.
#[derive(Clone, Debug, PartialEq)]
pub struct Speed {
    /// In ordinary play.
    pub normal: u32,
    /// While fast-forwarding.
    pub fast_forward: u32,
}

impl Default for Speed {
    fn default() -> Self {
        Self { normal: 100, fast_forward: 0 }
    }
}

/// `[window]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Window {
    /// Speed, frame times and loads are shown over the game.
    pub overlay: bool,
    /// Pictures wait for the screen's refresh.
    pub vsync: bool,
    /// The game pauses while another window has the keyboard.
    pub pause_unfocused: bool,
    /// The size of menus, as a percentage of what the desktop asks for.
    pub menu_scale: u32,
}

impl Default for Window {
    fn default() -> Self {
        Self { overlay: false, vsync: true, pause_unfocused: false, menu_scale: 100 }
    }
}

/// `[library]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Library {
    /// Folders to search, and single games.
    pub paths: Vec<String>,
    /// How games are shown.
    pub view: LibraryView,
    /// What comes first.
    pub order: LibraryOrder,
}

words! {
    /// How the library shows games.
    LibraryView {
        /// As pictures.
        Grid = "grid",
        /// As a table.
        List = "list",
    }

    /// What comes first in the library, after the demo.
    LibraryOrder {
        /// The alphabet's first.
        Title = "title",
        /// The last played.
        Recent = "recent",
        /// The longest played.
        Played = "played",
    }
}

macro_rules! hotkeys {
    ($($variant:ident = $name:literal, $description:literal, $defaults:expr;)*) => {
        /// Something that the window does at a key or a gamepad's button.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Hotkey {
            $(#[doc = $description] $variant,)*
        }

        impl Hotkey {
            /// Every hotkey, in order.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The key of its setting.
            pub fn key(self) -> &'static str {
                [$(concat!("hotkeys.", $name)),*][self as usize]
            }

            /// What it does.
            pub fn description(self) -> &'static str {
                [$($description),*][self as usize]
            }

            fn defaults(self) -> &'static [&'static str] {
                match self {
                    $(Self::$variant => &$defaults,)*
                }
            }
        }
    };
}

// Where PCSX2 has the function, the key is the same.
hotkeys! {
    Menu = "menu", "Open the pause menu", ["Escape", "Mode", "Select+Start"];
    Pause = "pause", "Pause or resume", ["Space", "Pause"];
    FrameAdvance = "frame_advance", "Advance one frame", ["Period"];
    FastForward = "fast_forward", "Fast-forward, while held", ["Tab"];
    ToggleFastForward = "toggle_fast_forward", "Fast-forward on or off", ["F4"];
    Rewind = "rewind", "Rewind, while held", ["KeyR"];
    SaveState = "save_state", "Save a state", ["F1"];
    LoadState = "load_state", "Load a state", ["F3"];
    NextSlot = "next_slot", "Next state slot", ["F2"];
    PreviousSlot = "previous_slot", "Previous state slot", ["Shift+F2"];
    UndoSave = "undo_save", "Undo the last save", ["Shift+F1"];
    UndoLoad = "undo_load", "Undo the last load", ["Shift+F3"];
    Screenshot = "screenshot", "Take a screenshot", ["F8"];
    Fullscreen = "fullscreen", "Full screen", ["F11", "Alt+Enter"];
    Overlay = "overlay", "Performance overlay", ["F10"];
    VolumeUp = "volume_up", "Volume up", ["Equal"];
    VolumeDown = "volume_down", "Volume down", ["Minus"];
    Mute = "mute", "Mute", ["KeyM"];
    NextDeinterlacer = "next_deinterlacer", "Next deinterlacer", ["F5"];
    NextAspect = "next_aspect", "Next aspect ratio", ["F6"];
    NextFilter = "next_filter", "Next filter", ["F7"];
    NextRenderer = "next_renderer", "Next renderer", ["F9"];
    Reset = "reset", "Reset the console", [];
    Quit = "quit", "Quit", ["Control+KeyQ"];
}

/// `[hotkeys]`: for each [`Hotkey`], the keys and buttons that work it.
#[derive(Clone, Debug, PartialEq)]
pub struct Hotkeys(Vec<Vec<String>>);

impl Hotkeys {
    /// Each binding is a name, or several joined by `+` that are held together.
    pub fn of(&self, hotkey: Hotkey) -> &[String] {
        &self.0[hotkey as usize]
    }

    pub(crate) fn fields(&mut self) -> impl Iterator<Item = Field<'_>> {
        let bindings = Hotkey::ALL.iter().zip(&mut self.0);
        bindings.map(|(hotkey, value)| field(hotkey.key(), value, hotkey.description()))
    }
}

impl Default for Hotkeys {
    fn default() -> Self {
        let owned = |hotkey: &Hotkey| hotkey.defaults().iter().map(|&name| name.into()).collect();
        Self(Hotkey::ALL.iter().map(owned).collect())
    }
}

/// The tables that only a front end reads.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs, reason = "each field is the table of that name")]
pub struct FrontendSettings {
    pub audio: Audio,
    pub speed: Speed,
    pub window: Window,
    pub library: Library,
    pub hotkeys: Hotkeys,
}

impl FrontendSettings {
    #[rustfmt::skip]
    pub(crate) fn fields(&mut self) -> Vec<Field<'_>> {
        let Self { audio, speed, window, library, hotkeys } = self;
        let mut fields = vec![
            field("audio.volume", &mut audio.volume, "In percent; over 100 may distort")
                .limited_to(SettingKind::Integer(0..=200)),
            field("speed.normal", &mut speed.normal, "In percent of the console's; 0 is no limit")
                .limited_to(SettingKind::Integer(0..=1000)),
            field("speed.fast_forward", &mut speed.fast_forward, "In percent too; 0 is no limit")
                .limited_to(SettingKind::Integer(0..=1000)),
            field("window.overlay", &mut window.overlay, "Show speed, frame times and loads"),
            field("window.vsync", &mut window.vsync, "Wait for the screen's refresh"),
            field("window.pause_unfocused", &mut window.pause_unfocused, "Pause behind other windows"),
            field("window.menu_scale", &mut window.menu_scale, "The size of menus, in percent")
                .limited_to(SettingKind::Integer(50..=300)),
            field("library.paths", &mut library.paths, "Folders of games, and single games"),
            field("library.view", &mut library.view, "How the library shows games"),
            field("library.order", &mut library.order, "What comes first in the library"),
        ];
        fields.extend(hotkeys.fields());
        fields
    }
}
