//! What is kept of each game that was played: `library/KEY.json`, and a picture beside it.

use std::collections::HashMap;
use std::fs;
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use config::Folders;
use serde::{Deserialize, Serialize};
use session::{Frame, describe_error, screenshot, store, wall_clock};

const VERSION: u32 = 1;
/// More than a picture takes without compression.
const MAX_FILE_BYTES: u64 = 1 << 20;
/// Sharp in a tile at double scale.
const THUMBNAIL_SIZE: [usize; 2] = [400, 300];

/// The record of one game.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PlayRecord {
    version: u32,
    /// In all its runs, pauses left out.
    pub seconds: u64,
    /// When the last run ended, in seconds since 1970.
    pub last: u64,
    /// Whether that run left a state to resume from.
    pub resumable: bool,
}

#[derive(Clone)]
pub struct History {
    folder: PathBuf,
}

impl History {
    pub fn new(folders: &Folders) -> Self {
        Self { folder: folders.library() }
    }

    pub fn read_all(&self) -> HashMap<String, PlayRecord> {
        let files = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let record = |file: fs::DirEntry| {
            let key = file.file_name().to_str()?.strip_suffix(".json")?.to_owned();
            let played = read(&file.path());
            Some((
                key,
                played.inspect_err(|error| tracing::warn!("{}", describe_error(error))).ok()?,
            ))
        };
        files.filter_map(record).collect()
    }

    /// Adds a run. A record that cannot be read is left as it is, and so is the earlier picture if
    /// this run ended on a blank screen.
    pub fn add(
        &self,
        key: &str,
        time: Duration,
        resumable: bool,
        frame: Option<&Frame>,
    ) -> Result<PlayRecord> {
        let path = self.folder.join(format!("{key}.json"));
        let seconds = read(&path)?.seconds.saturating_add(time.as_secs_f64().round() as u64);
        let played = PlayRecord { version: VERSION, seconds, last: wall_clock::now(), resumable };
        store::write(&path, &serde_json::to_vec(&played)?)?;
        let is_blank = |frame: &Frame| frame.pixels.windows(2).all(|pair| pair[0] == pair[1]);
        if let Some(frame) = frame.filter(|frame| !is_blank(frame)) {
            screenshot::write(&self.thumbnail_file(key), &shrink(frame))?;
        }
        Ok(played)
    }

    /// `None` if there is none, or the file is not as [`Self::add`] writes them.
    pub fn thumbnail(&self, key: &str) -> Option<egui::ColorImage> {
        let bytes = store::read(&self.thumbnail_file(key), MAX_FILE_BYTES).ok()?;
        let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().ok()?;
        let mut rgb = vec![0; THUMBNAIL_SIZE[0] * THUMBNAIL_SIZE[1] * 3];
        let info = reader.next_frame(&mut rgb).ok()?;
        let size = [info.width as usize, info.height as usize];
        (size == THUMBNAIL_SIZE && info.color_type == png::ColorType::Rgb)
            .then(|| egui::ColorImage::from_rgb(size, &rgb))
    }

    fn thumbnail_file(&self, key: &str) -> PathBuf {
        self.folder.join(format!("{key}.png"))
    }
}

fn read(path: &Path) -> Result<PlayRecord> {
    #[derive(Deserialize)]
    struct Header {
        version: u32,
    }

    let parse = |bytes: &[u8]| {
        let Header { version } = serde_json::from_slice(bytes)?;
        ensure!(version <= VERSION, "it is of version {version}, and this release reads {VERSION}");
        Ok(serde_json::from_slice(bytes)?)
    };
    match store::read(path, MAX_FILE_BYTES) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(PlayRecord::default()),
        bytes => bytes.map_err(Into::into).and_then(|bytes| parse(&bytes)),
    }
    .with_context(|| format!("cannot read the time played in {}", path.display()))
}

/// Each pixel is the mean of those that it covers.
fn shrink(frame: &Frame) -> Frame {
    let [width, height] = THUMBNAIL_SIZE;
    let covered = |place: usize, of: usize, whole: u32| {
        let [start, end] = [place, place + 1].map(|edge| edge * whole as usize / of);
        start..end.max(start + 1)
    };
    let mean = |index: usize| {
        let (mut sums, mut count) = ([0_u32; 4], 0);
        for row in covered(index / width, height, frame.height) {
            let row = &frame.pixels[row * frame.width as usize..];
            for pixel in &row[covered(index % width, width, frame.width)] {
                let bytes = pixel.to_ne_bytes();
                sums = std::array::from_fn(|channel| sums[channel] + u32::from(bytes[channel]));
                count += 1;
            }
        }
        u32::from_ne_bytes(sums.map(|sum| (sum / count) as u8))
    };
    let pixels = (0..width * height).map(mean).collect();
    Frame { width: width as u32, height: height as u32, pixels, scale: 1, scan: frame.scan }
}

#[cfg(test)]
mod tests {
    use plugin_api::gs::Scan;

    use super::*;

    fn frame(pixels: [u32; 2]) -> Frame {
        Frame { width: 2, height: 1, pixels: pixels.into(), scale: 1, scan: Scan::Progressive }
    }

    #[test]
    fn a_version_1_record_grows_and_keeps_its_picture_over_a_blank_one() {
        let folder = tempfile::tempdir().unwrap();
        let history = History { folder: folder.path().into() };
        let version_1 = include_bytes!("../../tests/files/played-version-1.json");
        fs::write(folder.path().join("A.json"), version_1).unwrap();
        let expected =
            PlayRecord { version: 1, seconds: 4000, last: 1_790_000_000, resumable: true };
        assert_eq!(history.read_all()["A"], expected);

        let (minute, red) = (Duration::from_secs(60), u32::from_ne_bytes([200, 0, 0, 255]));
        history.add("A", minute, false, Some(&frame([red, 0]))).unwrap();
        assert_eq!(history.add("A", minute, false, Some(&frame([0, 0]))).unwrap().seconds, 4120);
        assert_eq!(history.thumbnail("A").unwrap()[(0, 0)].r(), 200);
    }

    #[test]
    fn a_newer_record_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let (path, newer) = (folder.path().join("A.json"), r#"{"version": 2}"#);
        fs::write(&path, newer).unwrap();
        let history = History { folder: folder.path().into() };
        let error = history.add("A", Duration::ZERO, false, None).unwrap_err();
        assert!(describe_error(&error).contains("it is of version 2"));
        assert_eq!(fs::read_to_string(path).unwrap(), newer);
    }
}
