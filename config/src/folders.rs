//! Where the user's files are kept. Nothing is created until something is stored.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::Error;

const PRODUCT: &str = "plugstation";

/// The user's folders.
#[derive(Clone, Debug)]
pub struct Folders {
    config: PathBuf,
    data: PathBuf,
}

impl Folders {
    /// Everything under `data_dir` if there is one, else under the platform's folders.
    pub fn new(data_dir: Option<&Path>) -> Result<Self, Error> {
        if let Some(folder) = data_dir {
            return Ok(Self { config: folder.to_owned(), data: folder.to_owned() });
        }
        // A relative HOME would make the current directory a source of plugins.
        let ours = |base: Option<PathBuf>| {
            base.filter(|base| base.is_absolute())
                .map(|base| base.join(PRODUCT))
                .ok_or(Error::NoHome)
        };
        Ok(Self { config: ours(dirs::config_dir())?, data: ours(dirs::data_dir())? })
    }

    /// `config.toml`.
    pub fn config_file(&self) -> PathBuf {
        self.config.join("config.toml")
    }

    /// The profile of the game with this id or file stem. `None` for a name that would lead out
    /// of the folder, as a disc's id might.
    pub fn profile(&self, name: &OsStr) -> Option<PathBuf> {
        let mut file = name.to_owned();
        file.push(".toml");
        (Path::new(&file).file_name() == Some(&file)).then(|| self.config.join("games").join(file))
    }

    /// What the library knows of each game that was played.
    pub fn library(&self) -> PathBuf {
        self.data.join("library")
    }

    /// Reports saved from the window.
    pub fn reports(&self) -> PathBuf {
        self.data.join("reports")
    }

    /// The user's own plugins.
    pub fn plugins(&self) -> PathBuf {
        self.data.join("plugins")
    }

    /// Memory cards.
    pub fn cards(&self) -> PathBuf {
        self.data.join("cards")
    }

    /// Save states.
    pub fn states(&self) -> PathBuf {
        self.data.join("states")
    }

    /// Patches in `.pnach` files.
    pub fn patches(&self) -> PathBuf {
        self.data.join("patches")
    }

    /// Cheats in the same, which PCSX2 keeps apart.
    pub fn cheats(&self) -> PathBuf {
        self.data.join("cheats")
    }

    /// Screenshots taken in the window.
    pub fn screenshots(&self) -> PathBuf {
        self.data.join("screenshots")
    }

    /// What can be worked out again if it is lost.
    pub fn cache(&self) -> PathBuf {
        self.data.join("cache")
    }
}
