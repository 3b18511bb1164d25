//! Cue sheets: finding the files that they name, and laying their tracks out.

mod sheet;

use crate::container::{Container, Plain};
use crate::layout::{Gaps, Layout, Run};
use encoding_rs::{SHIFT_JIS, UTF_8, WINDOWS_1252};
use plugin_api::{Error, Result};
use sheet::{SheetFile, SheetTrack};
use std::fs;
use std::path::{Path, PathBuf};

/// Far more than 99 tracks with every optional line need.
pub const MAX_SHEET_BYTES: usize = 256 << 10;

/// A cue sheet whose files have all been found.
pub struct Cue(Vec<(PathBuf, Vec<SheetTrack>)>);

/// Whether a file with these contents is a cue sheet.
pub fn is_cue(contents: &[u8]) -> bool {
    contents.len() < MAX_SHEET_BYTES && sheet::is_sheet(&UTF_8.decode(contents).0)
}

impl Cue {
    /// Reads the sheet at `path`, which has these contents.
    pub fn read(path: &Path, contents: &[u8]) -> Result<Self> {
        let path = std::path::absolute(path)?;
        let folder = path.parent().unwrap_or(&path);
        let attempt = |encoding: &'static encoding_rs::Encoding| -> Result<Self> {
            let files = sheet::parse(&encoding.decode(contents).0)?;
            let find = |file: SheetFile| Ok((find_file(folder, &file.name)?, file.tracks));
            files.into_iter().map(find).collect::<Result<_>>().map(Self)
        };
        // A sheet does not name its code page. The right one is that in which its files exist.
        attempt(UTF_8).or_else(|error| {
            attempt(WINDOWS_1252).or_else(|_| attempt(SHIFT_JIS)).map_err(|_| error)
        })
    }

    /// The sheet of the same name beside a BIN, if it begins with that BIN. Without it, the sound
    /// tracks would be lost.
    pub fn beside(bin: &Path) -> Option<Self> {
        let bin = std::path::absolute(bin).ok()?;
        let path =
            find_child(bin.parent()?, &bin.with_extension("cue").file_name()?.to_string_lossy())
                .filter(|path| path.is_file())?;
        let cue = Self::read(&path, &Plain::open(&path).ok()?.head(MAX_SHEET_BYTES).ok()?).ok()?;
        (cue.0.first()?.0 == bin).then_some(cue)
    }

    pub fn layout(self) -> Result<Layout> {
        let mut layout = Layout::default();
        for (path, tracks) in self.0 {
            let file = Plain::open(&path)
                .map_err(|error| Error::new(format!("{}: {error}", path.display())))?;
            let length = file.length();
            let container = layout.add_container(Box::new(file));
            let (mut offset, mut first) = (0, 0);
            for (index, track) in tracks.iter().enumerate() {
                let sectors = match tracks.get(index + 1) {
                    Some(next) => next.pregap_start.unwrap_or(next.start) - first,
                    None => (length.saturating_sub(offset) / u64::from(track.stride)).try_into()?,
                };
                let run =
                    Run { container, offset, sectors, form: track.form, stride: track.stride };
                layout.add_track(
                    run,
                    Gaps {
                        before: track.pregap,
                        stored: track.start - first,
                        after: track.postgap,
                    },
                )?;
                offset += u64::from(sectors) * u64::from(track.stride);
                first += sectors;
            }
        }
        Ok(layout)
    }
}

/// Finds a file below the sheet's folder, in any letter case. Of a path that leads elsewhere, such
/// as one on the machine that made the sheet, only the last name counts.
fn find_file(folder: &Path, name: &str) -> Result<PathBuf> {
    let mut parts = name.split(['/', '\\']).filter(|part| *part != ".");
    let below = parts.clone().try_fold(folder.to_owned(), |folder, part| find_child(&folder, part));
    let found =
        below.or_else(|| find_child(folder, parts.next_back()?)).filter(|path| path.is_file());
    found.ok_or_else(|| {
        Error::new(format!(
            "the cue sheet names the file {name:?}, which is missing from its folder"
        ))
    })
}

fn find_child(folder: &Path, name: &str) -> Option<PathBuf> {
    let folded = name.to_lowercase();
    let names = fs::read_dir(folder).ok()?.flatten().map(|entry| entry.file_name());
    let alike = names.filter(|candidate| candidate.to_string_lossy().to_lowercase() == folded);
    alike
        .min_by_key(|candidate| (candidate != name, candidate.clone()))
        .map(|found| folder.join(found))
}
