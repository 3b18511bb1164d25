//! The typed settings and their defaults. `fields` gives each its key and description.

use std::ffi::OsStr;
use std::fmt;
use std::path::PathBuf;

use plugin_api::Kind;

use crate::fields::words;
use crate::{Clock, Error, FrontendSettings, Layers};

/// Every setting of the host. Each plugin's own are in [`Layers::plugin_rows`].
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs, reason = "each field is the table of that name")]
pub struct Settings {
    pub plugins: Plugins,
    pub threads: Threads,
    pub ee: Ee,
    pub vu: Processor,
    pub iop: Processor,
    pub floats: FloatUnits,
    pub dma: Dma,
    pub gs: Gs,
    pub console: ConsoleSettings,
    pub drive: Drive,
    pub clock: Clock,
    pub frontend: FrontendSettings,
    pub host: HostDevice,
    pub cards: Cards,
    pub states: States,
    pub patches: Patches,
    pub pine: Pine,
    pub video: Video,
}

impl Settings {
    /// The defaults, changed by `KEY=VALUE` assignments.
    pub fn with(assignments: &[impl AsRef<OsStr>]) -> Result<Self, Error> {
        let mut layers = Layers::default();
        assignments.iter().try_for_each(|assignment| layers.assign(assignment.as_ref()))?;
        Ok(layers.settings().clone())
    }
}

/// A plugin as a user names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PluginChoice {
    /// One of those that `plugins list` shows.
    Name(String),
    /// A shared library.
    Path(PathBuf),
}

impl From<&OsStr> for PluginChoice {
    /// No name holds a dot or a slash, and every library's path does.
    fn from(text: &OsStr) -> Self {
        match text.to_str() {
            Some(name) if !name.contains(['.', '/', '\\']) => Self::Name(name.to_owned()),
            _ => Self::Path(text.into()),
        }
    }
}

impl fmt::Display for PluginChoice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => name.fmt(formatter),
            Self::Path(path) => path.display().fmt(formatter),
        }
    }
}

/// `[plugins]`: the plugin of each kind.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each field is a kind")]
pub struct Plugins {
    pub gs: PluginChoice,
    pub spu2: PluginChoice,
    pub audio: PluginChoice,
    pub pad: PluginChoice,
    pub cdvd: PluginChoice,
}

impl Plugins {
    /// The choice for one kind.
    pub fn of(&self, kind: Kind) -> &PluginChoice {
        match kind {
            Kind::Gs => &self.gs,
            Kind::Spu2 => &self.spu2,
            Kind::Audio => &self.audio,
            Kind::Pad => &self.pad,
            Kind::Cdvd => &self.cdvd,
        }
    }
}

impl Default for Plugins {
    fn default() -> Self {
        let [gs, spu2, audio, pad, cdvd] = ["software", "spu2", "cpal", "gamepad", "image"]
            .map(|name| PluginChoice::Name(name.to_owned()));
        Self { gs, spu2, audio, pad, cdvd }
    }
}

/// `[threads]`. Neither changes what a guest sees.
#[derive(Clone, Debug, PartialEq)]
pub struct Threads {
    /// VU1 has a thread of its own.
    pub mtvu: bool,
    /// The GS has a thread of its own.
    pub mtgs: bool,
}

impl Default for Threads {
    fn default() -> Self {
        Self { mtvu: true, mtgs: true }
    }
}

/// `[ee]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Ee {
    /// What runs its code.
    pub core: Core,
    /// Its clock, as a percentage of the console's.
    pub cycle_rate: u32,
}

impl Default for Ee {
    fn default() -> Self {
        Self { core: Core::default(), cycle_rate: 100 }
    }
}

/// `[vu]` and `[iop]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Processor {
    /// What runs its code.
    pub core: Core,
}

/// `[floats]`: the arithmetic of each unit.
#[derive(Clone, Debug, Default, PartialEq)]
#[allow(missing_docs, reason = "each field is a unit")]
pub struct FloatUnits {
    pub fpu: Floats,
    pub vu0: Floats,
    pub vu1: Floats,
}

/// `[dma]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Dma {
    /// How long transfers take.
    pub timing: DmaTiming,
}

/// `[gs]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Gs {
    /// Output pixels per native pixel, each way: 1, 2 or 4.
    pub scale: u32,
}

impl Default for Gs {
    fn default() -> Self {
        Self { scale: 1 }
    }
}

/// `[console]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ConsoleSettings {
    /// Where it was sold.
    pub region: Region,
    /// The language that it tells programs its owner has chosen.
    pub language: Language,
    /// The shape that it tells them its television has.
    pub screen: Screen,
    /// Which ports have a multitap.
    pub multitap: Multitap,
    /// A ROM to boot in place of the built-in firmware, unless the path is empty.
    pub bios: PathBuf,
}

/// `[drive]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Drive {
    /// Seeks and reads take a fraction of the console's time.
    pub fast_load: bool,
}

/// `[host]`: the `host:` device.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct HostDevice {
    /// The guest may change files in its folder.
    pub writable: bool,
}

/// `[cards]`: each slot's file, relative to the cards folder. An empty path is an empty slot.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each field is a slot")]
pub struct Cards {
    pub slot1: PathBuf,
    pub slot2: PathBuf,
}

impl Default for Cards {
    fn default() -> Self {
        Self { slot1: "Mcd001.ps2".into(), slot2: "Mcd002.ps2".into() }
    }
}

/// `[states]`.
#[derive(Clone, Debug, PartialEq)]
pub struct States {
    /// A game closed in the window goes on from there at its next start.
    pub resume: bool,
    /// The recent past is kept, to go back to.
    pub rewind: bool,
    /// The limit on its memory, in MiB.
    pub rewind_memory: u32,
}

impl Default for States {
    fn default() -> Self {
        Self { resume: false, rewind: false, rewind_memory: 256 }
    }
}

/// `[patches]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Patches {
    /// The names of the groups that are on, joined by semicolons.
    pub enabled: String,
}

/// `[pine]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Pine {
    /// Tools on this machine may read and write the game's memory.
    pub enabled: bool,
    /// Tells one emulator from another.
    pub slot: u32,
}

impl Default for Pine {
    fn default() -> Self {
        Self { enabled: false, slot: 28011 }
    }
}

/// `[video]`: how the window shows frames. Screenshots and hashes do not depend on it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Video {
    /// How a frame is scaled.
    pub filter: Filter,
    /// The picture's shape.
    pub aspect: Aspect,
    /// How fields become frames.
    pub deinterlace: Deinterlace,
    /// The window starts full screen.
    pub fullscreen: bool,
}

words! {
    /// What runs a processor's code. Both give the same results.
    Core {
        /// Translates it to the host's, where the host is x86-64.
        Recompiler = "recompiler",
        /// Runs it an instruction at a time.
        Interpreter = "interpreter",
    }

    /// A unit's arithmetic.
    Floats {
        /// The console's, bit for bit.
        Exact = "exact",
        /// The host's, clamped.
        Fast = "fast",
    }

    /// How long DMA transfers take.
    DmaTiming {
        /// As long as on the console.
        Console = "console",
        /// No time.
        Instant = "instant",
        /// Twice as long.
        Slow = "slow",
    }

    /// The console's region, from which some programs choose their video mode.
    Region {
        /// The disc's, or PAL without one.
        Auto = "auto",
        /// 60 Hz.
        Ntsc = "ntsc",
        /// 50 Hz.
        Pal = "pal",
        /// 60 Hz, and sold in Japan.
        Japan = "ntsc-j",
    }

    /// The language of the console's menus, which many games follow.
    Language {
        /// English.
        English = "english",
        /// French.
        French = "french",
        /// Spanish.
        Spanish = "spanish",
        /// German.
        German = "german",
        /// Italian.
        Italian = "italian",
        /// Dutch.
        Dutch = "dutch",
        /// Portuguese.
        Portuguese = "portuguese",
        /// Japanese.
        Japanese = "japanese",
    }

    /// The television's shape, from which some games choose their widescreen mode.
    Screen {
        /// A television of the time.
        Standard = "4:3",
        /// The same, with wide pictures cropped to fill it.
        Full = "full",
        /// A wide one.
        Wide = "16:9",
    }

    /// Which ports have a multitap, and so four pads.
    Multitap {
        /// Neither.
        Off = "off",
        /// The first.
        First = "port1",
        /// The second.
        Second = "port2",
        /// Both.
        Both = "both",
    }

    /// How a frame is scaled to the window.
    Filter {
        /// Smoothly.
        Bilinear = "bilinear",
        /// With hard edges.
        Nearest = "nearest",
        /// With hard edges, to a whole multiple of its height.
        Integer = "integer",
    }

    /// The picture's shape.
    Aspect {
        /// A television of the time.
        Standard = "4:3",
        /// For games with a widescreen mode.
        Wide = "16:9",
        /// The window's.
        Stretch = "stretch",
    }

    /// How a half-height field becomes a frame.
    Deinterlace {
        /// Averaged with the field before: steady, and a little soft.
        Blend = "blend",
        /// Each field alone, moved to its own lines: sharp in motion, and it may flicker.
        Bob = "bob",
        /// Interleaved with the field before: sharp when still, and combed in motion.
        Weave = "weave",
        /// Each field alone, as it is.
        Off = "off",
    }
}
