//! The file that the user named: what it holds, and the settings in force for it.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Read;
use std::path::{self, Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use config::{Layers, PluginChoice};
use drive::disc::Identity;
use loader::{Entry, Loaded};
use machine::Program;
use plugin_api::Kind;
use plugin_api::cdvd::Cdvd;

use crate::host::Host;

const DEMO: &[u8] = include_bytes!("../../../demo/demo.elf");
/// The name of the built-in demo, and so of its profile.
pub const DEMO_NAME: &str = "demo";
const ELF_MAGIC: &[u8] = b"\x7FELF";
/// Eight times the console's memory, which leaves room for debugging information.
const MAX_PROGRAM_BYTES: u64 = 256 << 20;

/// What a file holds.
pub enum Content {
    /// An ELF, an IRX or a ROM, with the folder that `host:` shows.
    Program(Program, Option<PathBuf>),
    /// A disc image or a disc folder.
    Disc(PathBuf),
    /// A GS dump.
    Dump(PathBuf),
}

/// Something to run.
pub struct Game {
    /// Its file's stem.
    pub name: String,
    /// The built-in demo has none.
    pub path: Option<PathBuf>,
    /// A GS dump has none, and nor has a ROM.
    pub identity: Option<Identity>,
    /// What its file holds.
    pub content: Content,
    /// Its settings, profile included.
    pub layers: Layers,
}

impl Game {
    /// The built-in demo, whose profile is `demo.toml`.
    pub fn demo(host: &Host) -> Result<Self> {
        let program = Program::from_image(DEMO.to_vec(), "demo.elf")?;
        let identity = Some(drive::disc::identify_program(DEMO));
        Self::new(host, DEMO_NAME.as_ref(), identity, Content::Program(program, None))
    }

    /// The ROM that `console.bios` names, by itself, whose profile is `bios.toml`.
    pub fn rom(host: &Host) -> Result<Self> {
        Self::new(host, "bios".as_ref(), None, Content::Program(Program::Disc, None))
    }

    /// Tells what `path` is by its content, and finds its profiles.
    pub fn open(host: &Host, path: &Path) -> Result<Self> {
        // `.` and `..` have no name until they are resolved.
        let named =
            if path.file_name().is_some() { path::absolute(path) } else { path.canonicalize() };
        let named = named.unwrap_or_else(|_| path.to_owned());
        let stem =
            if path.is_dir() { named.file_name() } else { named.file_stem() }.unwrap_or_default();
        // A disc's id is unknown until it is read, by the plugin that these settings choose.
        let layers = host.layers(&[stem])?;
        let (identity, content) =
            examine(host, &layers, path).map_err(|error| with_path(path, error))?;
        let game = Self::new(host, stem, identity, content)?;
        Ok(Self { path: Some(path.to_owned()), ..game })
    }

    /// A stem tells apart two files with one id, so its profile goes on top.
    fn new(
        host: &Host,
        stem: &OsStr,
        identity: Option<Identity>,
        content: Content,
    ) -> Result<Self> {
        let id = identity.as_ref().map(|identity| OsStr::new(&identity.id));
        let layers = host.layers(&id.into_iter().chain([stem]).collect::<Vec<_>>())?;
        Ok(Self {
            name: stem.to_string_lossy().into_owned(),
            path: None,
            identity,
            content,
            layers,
        })
    }
}

fn examine(host: &Host, layers: &Layers, path: &Path) -> Result<(Option<Identity>, Content)> {
    let metadata = fs::metadata(path)?;
    if metadata.is_file() {
        let mut image = Vec::new();
        let mut file = File::open(path)?;
        file.by_ref().take(ELF_MAGIC.len() as u64).read_to_end(&mut image)?;
        ensure!(!image.is_empty(), "the file is empty");
        if ELF_MAGIC.starts_with(&image) {
            ensure!(
                metadata.len() <= MAX_PROGRAM_BYTES,
                "a program is at most {} MiB",
                MAX_PROGRAM_BYTES >> 20
            );
            ensure!(image == ELF_MAGIC, "the ELF is truncated");
            file.read_to_end(&mut image)?;
            return program(path, image);
        }
        ensure!(
            !state::file::is_state(path),
            "it is a save state; name its game, and give the state to --load-state"
        );
        if dump::is_dump(path) {
            return Ok((None, Content::Dump(path.to_owned())));
        }
    }
    let entry = disc_plugin(host, layers, path)?;
    // Another plugin may know other formats, and devices.
    if entry.info.name == "image" && !(metadata.is_file() && cdvd::recognises(path)) {
        bail!("it is not an ELF, an IRX, a disc image or a GS dump");
    }
    let mut disc = open_disc(host, layers, &entry, path)?;
    Ok((Some(drive::disc::identify_disc(disc.plugin.as_mut())?), Content::Disc(path.to_owned())))
}

/// Puts the path before an error, unless a plugin has already named it.
fn with_path(path: &Path, error: anyhow::Error) -> anyhow::Error {
    let path = path.display().to_string();
    if error.to_string().contains(&format!("{path}:")) { error } else { error.context(path) }
}

fn program(path: &Path, image: Vec<u8>) -> Result<(Option<Identity>, Content)> {
    let identity = drive::disc::identify_program(&image);
    let program =
        Program::from_image(image, &path.file_name().unwrap_or_default().to_string_lossy())?;
    let folder = path::absolute(path)?.parent().map(Path::to_owned);
    Ok((Some(identity), Content::Program(program, folder)))
}

/// The plugin that reads `path`. Where the settings say `image`, a folder gets `folder`.
pub(crate) fn disc_plugin(host: &Host, layers: &Layers, path: &Path) -> Result<Entry> {
    match &layers.settings().plugins.cdvd {
        PluginChoice::Name(name) if name == "image" && path.is_dir() => {
            host.named(Kind::Cdvd, "folder")
        }
        _ => host.chosen(layers, Kind::Cdvd),
    }
}

/// An instance of a disc plugin with `path` open in it.
pub(crate) fn open_disc(
    host: &Host,
    layers: &Layers,
    entry: &Entry,
    path: &Path,
) -> Result<Loaded<dyn Cdvd>> {
    let mut drive = host.create::<dyn Cdvd>(layers, entry)?;
    drive.plugin.open(path).map_err(|error| with_path(path, anyhow!(error)))?;
    Ok(drive)
}
