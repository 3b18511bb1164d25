//! `.psu` files, each of which holds one save: a folder and its files.

use crate::FsError;
use crate::entry::{Entry, Location, Mode};
use crate::fat::CLUSTER_BYTES;
use crate::flash::Flash;
use crate::volume::{FIRST_CHILD, Volume};

/// Why a save could not be read.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum PsuError {
    /// It does not begin with a folder's entry, `.` and `..`.
    #[error("it is not a .psu save")]
    NotPsu,
    /// It ends before its last file does.
    #[error("the .psu save is truncated")]
    Truncated,
    /// It holds a folder, which the format cannot describe.
    #[error("the save holds the folder {0}, and a .psu file can hold only files")]
    Nested(String),
    /// The card failed.
    #[error(transparent)]
    Card(#[from] FsError),
}

/// A save, apart from any card.
#[derive(Debug, PartialEq, Eq)]
pub struct Save {
    /// Its folder.
    pub folder: Entry,
    /// Its files and their contents.
    pub files: Vec<(Entry, Vec<u8>)>,
}

impl Save {
    /// Reads a `.psu` file.
    pub fn from_psu(mut psu: &[u8]) -> Result<Self, PsuError> {
        let mut header =
            || take_entry(&mut psu).ok().filter(Entry::is_folder).ok_or(PsuError::NotPsu);
        let (folder, dot, dots) = (header()?, header()?, header()?);
        if dot.name() != b"." || dots.name() != b".." {
            return Err(PsuError::NotPsu);
        }
        let mut files = Vec::new();
        for _ in FIRST_CHILD..folder.length {
            let entry = take_entry(&mut psu)?;
            if entry.is_folder() {
                return Err(PsuError::Nested(entry.display_name()));
            }
            let length = entry.length as usize;
            files.push((entry, psu.get(..length).ok_or(PsuError::Truncated)?.to_vec()));
            psu = psu.get(length.next_multiple_of(CLUSTER_BYTES as usize)..).unwrap_or_default();
        }
        Ok(Self { folder, files })
    }

    /// The save as a `.psu` file.
    pub fn to_psu(&self) -> Vec<u8> {
        let mut folder = self.folder;
        folder.length = FIRST_CHILD + self.files.len() as u32;
        let dots =
            [".", ".."].map(|name| Entry::new(name.as_bytes(), Mode::NEW_FOLDER, folder.created));
        let mut psu = [bytemuck::bytes_of(&folder), bytemuck::bytes_of(&dots)].concat();
        for (entry, data) in &self.files {
            psu.extend(bytemuck::bytes_of(entry));
            let end = psu.len() + data.len().next_multiple_of(CLUSTER_BYTES as usize);
            psu.extend(data);
            psu.resize(end, 0);
        }
        psu
    }

    /// Copies the save in `folder` off a card.
    pub fn from_card(volume: &Volume<&Flash>, folder: Location) -> Result<Self, PsuError> {
        let entries = volume.list(folder)?;
        // Entries that share one long chain could ask for any amount of memory.
        let bytes: u64 = entries.iter().map(|(_, entry)| u64::from(entry.length)).sum();
        if bytes > volume.flash.shape().file_bytes() {
            return Err(FsError::Damaged("a save's files are larger than the card").into());
        }
        let read = |(location, entry): (Location, Entry)| {
            if entry.is_folder() {
                return Err(PsuError::Nested(entry.display_name()));
            }
            Ok((entry, volume.read(location, 0, entry.length)?))
        };
        let files = entries.into_iter().map(read).collect::<Result<_, _>>()?;
        Ok(Self { folder: volume.entry(folder)?, files })
    }

    /// Puts the save on a card, whole or not at all. With `replace`, one of the same name gives way.
    pub fn add_to(&self, flash: &mut Flash, replace: bool) -> Result<(), FsError> {
        let mut changed = flash.clone();
        let mut volume = Volume::mount(&mut changed)?;
        let saves = volume.list(Location::ROOT)?;
        if let Some(&(old, _)) =
            saves.iter().find(|(_, old)| replace && old.name() == self.folder.name())
        {
            for (file, _) in volume.list(old)? {
                volume.remove(file)?;
            }
            volume.remove(old)?;
        }
        let folder = volume.create(Location::ROOT, &self.folder)?;
        for (entry, data) in &self.files {
            let file = volume.create(folder, entry)?;
            volume.write(file, 0, data, entry.modified)?;
        }
        volume.amend(folder, &self.folder)?;
        *flash = changed;
        Ok(())
    }
}

fn take_entry(psu: &mut &[u8]) -> Result<Entry, PsuError> {
    psu.split_off(..size_of::<Entry>()).map(bytemuck::pod_read_unaligned).ok_or(PsuError::Truncated)
}
