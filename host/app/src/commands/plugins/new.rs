//! `plugstation plugins new`: a small working plugin that builds anywhere, with no download.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum, ValueHint};
use plugin_api::Kind;
use session::{Host, store};

const HEADER: &str = include_str!("../../../../../plugin-api/include/plugstation.h");
/// Each file's path within plugin-api, and its text.
const API_SOURCE: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/plugin_api_source.rs"));

macro_rules! template {
    ($path:literal) => {
        include_str!(concat!("../../../templates/", $path))
    };
}

#[derive(Args)]
pub struct Arguments {
    /// gs, spu2, audio, pad or cdvd
    kind: Kind,

    /// A new or empty folder, which also names the plugin
    #[arg(value_hint = ValueHint::DirPath)]
    dir: PathBuf,

    /// The plugin's language
    #[arg(long, value_enum, default_value_t = Language::Rust)]
    lang: Language,
}

#[derive(Clone, Copy, ValueEnum)]
enum Language {
    Rust,
    C,
}

pub fn run(Arguments { kind, dir, lang }: &Arguments, host: &Host) -> Result<()> {
    let is_free = fs::read_dir(dir).map_or(!dir.exists(), |mut entries| entries.next().is_none());
    ensure!(is_free, "{} already exists, and is not an empty folder", dir.display());

    let name = name_for(dir, host);
    let library = format!("{DLL_PREFIX}plugstation_{}{DLL_SUFFIX}", name.replace('-', "_"));
    let (files, build, built) = match lang {
        Language::Rust => {
            (rust_files(*kind), "cargo build --release", format!("target/release/{library}"))
        }
        Language::C => (c_files(*kind), "make", format!("./{library}")),
    };
    let blanks = [
        ("@NAME@", &*name),
        ("@KIND@", kind.name()),
        ("@LIBRARY@", &library),
        ("@BUILD@", build),
        ("@BUILT@", &built),
    ];
    let fill = |text: &str| {
        blanks.iter().fold(text.to_owned(), |text, (blank, word)| text.replace(blank, word))
    };
    for (path, text) in files.into_iter().chain([("README.md".to_owned(), template!("README.md"))])
    {
        store::write(&dir.join(path), fill(text).as_bytes())?;
    }

    let (dir, plugins) = (dir.display(), host.folders.plugins());
    let next = format!(
        "Made the {kind} plugin `{name}` in {dir}. There:\n  {build}\n  plugstation plugins check {built}\n  \
         plugstation demo --{kind} {built}\nTo install it, copy that library to {}\n",
        plugins.display()
    );
    Ok(io::stdout().write_all(next.as_bytes())?)
}

/// The folder's name, made fit for a plugin and different from those of the bundled ones.
fn name_for(dir: &Path, host: &Host) -> String {
    let dir = path::absolute(dir).unwrap_or_else(|_| dir.to_owned());
    let folder = dir.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let words = folder.split(|each: char| !each.is_ascii_alphanumeric() && each != '_');
    let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
    let is_taken = host.loader.entries().iter().any(|entry| entry.info.name == name);
    match &*name {
        "" | "plugin-api" => "my-plugin".to_owned(),
        _ if is_taken => format!("my-{name}"),
        _ => name,
    }
}

fn rust_files(kind: Kind) -> Vec<(String, &'static str)> {
    let source = match kind {
        Kind::Gs => template!("rust/gs.rs"),
        Kind::Spu2 => template!("rust/spu2.rs"),
        Kind::Audio => template!("rust/audio.rs"),
        Kind::Pad => template!("rust/pad.rs"),
        Kind::Cdvd => template!("rust/cdvd.rs"),
    };
    let own = [
        ("Cargo.toml", template!("rust/plugin.toml")),
        (".gitignore", "/target\n"),
        ("src/lib.rs", source),
        ("plugin-api/Cargo.toml", template!("rust/plugin-api.toml")),
    ];
    let api = API_SOURCE.iter().map(|&(path, text)| (format!("plugin-api/{path}"), text));
    own.map(|(path, text)| (path.to_owned(), text)).into_iter().chain(api).collect()
}

fn c_files(kind: Kind) -> Vec<(String, &'static str)> {
    let source = match kind {
        Kind::Gs => template!("c/gs.c"),
        Kind::Spu2 => template!("c/spu2.c"),
        Kind::Audio => template!("c/audio.c"),
        Kind::Pad => template!("c/pad.c"),
        Kind::Cdvd => template!("c/cdvd.c"),
    };
    let files =
        [("Makefile", template!("c/Makefile")), ("plugin.c", source), ("plugstation.h", HEADER)];
    files.map(|(path, text)| (path.to_owned(), text)).into()
}
