//! The files and folders on a card.

use crate::FsError;
use crate::entry::{Entry, Location, Mode, NAME_BYTES, NO_CLUSTER, check_name};
use crate::fat::{CLUSTER_BYTES, CLUSTER_PAGES, Fat};
use crate::flash::{Flash, PAGE_BYTES};
use clock::DateTime;
use std::ops::{Deref, DerefMut, Range};

/// Every folder begins with `.` and `..`.
pub(crate) const FIRST_CHILD: u32 = 2;
/// A path holds at most 1,023 bytes, so anything deeper is a loop.
const MAX_DEPTH: usize = 512;

/// A card's file system, over `&Flash` to read it or `&mut Flash` to change it. Each change
/// leaves the file system whole.
pub struct Volume<F> {
    pub(crate) flash: F,
    pub(crate) fat: Fat,
}

impl<F: Deref<Target = Flash>> Volume<F> {
    /// Reads the superblock and the allocation table.
    pub fn mount(flash: F) -> Result<Self, FsError> {
        Ok(Self { fat: Fat::read(&flash)?, flash })
    }

    /// How many clusters files can still take.
    pub fn free_clusters(&self) -> u32 {
        self.fat.free_clusters().count() as u32
    }

    /// The entry kept at `location`.
    pub fn entry(&self, location: Location) -> Result<Entry, FsError> {
        let entry: Entry = bytemuck::cast(self.flash.page(self.page_of(location)?));
        entry.mode.contains(Mode::EXISTS).then_some(entry).ok_or(FsError::NotFound)
    }

    /// What a folder holds, without `.` and `..`.
    pub fn list(&self, folder: Location) -> Result<Vec<(Location, Entry)>, FsError> {
        let mut slots = self.slots(&self.folder(folder)?)?;
        slots.retain(|(_, entry)| entry.mode.contains(Mode::EXISTS));
        Ok(slots)
    }

    /// The folder that lists `location`. The root is its own.
    pub fn parent(&self, location: Location) -> Result<Location, FsError> {
        let dot = self.entry(Location { folder: location.folder, index: 0 })?;
        Ok(Location { folder: dot.cluster, index: dot.index })
    }

    /// Follows `path`, from the folder `current` unless it begins with a slash.
    pub fn find(&self, current: Location, path: &[u8]) -> Result<Location, FsError> {
        let start = if path.starts_with(b"/") { Location::ROOT } else { current };
        path.split(|&byte| byte == b'/').try_fold(start, |folder, name| match name {
            b"" | b"." => Ok(folder),
            b".." => self.parent(folder),
            _ => self.child(folder, name),
        })
    }

    /// The absolute path of `location`.
    pub fn path(&self, mut location: Location) -> Result<Vec<u8>, FsError> {
        let mut path = Vec::new();
        for _ in 0..MAX_DEPTH {
            if location == Location::ROOT {
                return Ok(if path.is_empty() { b"/".to_vec() } else { path });
            }
            path = [b"/", self.entry(location)?.name(), &path].concat();
            location = self.parent(location)?;
        }
        Err(FsError::Damaged("a folder lies inside itself"))
    }

    /// Up to `length` bytes of a file, from `position`.
    pub fn read(&self, file: Location, position: u32, length: u32) -> Result<Vec<u8>, FsError> {
        let entry = self.file(file)?;
        let chain = self.chain(&entry)?;
        let mut data = Vec::new();
        for (index, span) in spans(position..position.saturating_add(length).min(entry.length)) {
            data.extend(&self.flash.page(self.fat.page_in(&chain, index)?)[span]);
        }
        Ok(data)
    }

    /// How many entries a folder can gain before it needs another cluster.
    pub fn spare_entries(&self, folder: Location) -> Result<u32, FsError> {
        let length = self.folder(folder)?.length;
        let taken = self.list(folder)?.len() as u32 + FIRST_CHILD;
        Ok(length.next_multiple_of(CLUSTER_PAGES).saturating_sub(taken))
    }

    pub(crate) fn chain(&self, entry: &Entry) -> Result<Vec<u32>, FsError> {
        let is_empty_file = !entry.is_folder() && entry.length == 0;
        // Some tools leave an empty file's cluster at 0, which is the root folder's.
        if entry.cluster == NO_CLUSTER || (is_empty_file && entry.cluster == 0) {
            return Ok(Vec::new());
        }
        self.fat.chain(entry.cluster)
    }

    fn child(&self, folder: Location, name: &[u8]) -> Result<Location, FsError> {
        let name = &name[..name.len().min(NAME_BYTES)];
        let found = self.list(folder)?.into_iter().find(|(_, entry)| entry.name() == name);
        found.map(|(location, _)| location).ok_or(FsError::NotFound)
    }

    /// A folder's entries after `..`, deleted ones included.
    fn slots(&self, folder: &Entry) -> Result<Vec<(Location, Entry)>, FsError> {
        let chain = self.chain(folder)?;
        let slot = |index| {
            let entry = bytemuck::cast(self.flash.page(self.fat.page_in(&chain, index)?));
            Ok((Location { folder: folder.cluster, index }, entry))
        };
        (FIRST_CHILD..folder.length).map(slot).collect()
    }

    fn page_of(&self, location: Location) -> Result<u32, FsError> {
        self.fat.page_in(&self.fat.chain(location.folder)?, location.index)
    }

    fn folder(&self, location: Location) -> Result<Entry, FsError> {
        Some(self.entry(location)?).filter(Entry::is_folder).ok_or(FsError::NotFound)
    }

    fn file(&self, location: Location) -> Result<Entry, FsError> {
        Some(self.entry(location)?).filter(|entry| !entry.is_folder()).ok_or(FsError::NotFound)
    }
}

impl<F: DerefMut<Target = Flash>> Volume<F> {
    /// Adds an empty file or folder with the name, mode, dates and attribute of `model`.
    pub fn create(&mut self, folder: Location, model: &Entry) -> Result<Location, FsError> {
        self.check_new_name(folder, model.name())?;
        let mut parent = self.folder(folder)?;
        let mut chain = self.chain(&parent)?;
        let deleted =
            self.slots(&parent)?.into_iter().find(|(_, entry)| !entry.mode.contains(Mode::EXISTS));
        let index = deleted.map_or(parent.length.max(FIRST_CHILD), |(location, _)| location.index);
        let location = Location { folder: parent.cluster, index };

        let clusters = (index / CLUSTER_PAGES) as usize + 1;
        let needed = clusters.saturating_sub(chain.len()) + usize::from(model.is_folder());
        if needed > self.free_clusters() as usize {
            return Err(FsError::Full);
        }
        self.fat.extend(&mut self.flash, &mut chain, clusters)?;

        let mut entry = *model;
        entry.mode |= Mode::EXISTS;
        (entry.length, entry.cluster, entry.index) = (0, NO_CLUSTER, 0);
        if entry.is_folder() {
            entry.length = FIRST_CHILD;
            entry.cluster = self.start_folder([location, folder], entry.created)?;
        }
        self.store(location, entry)?;
        parent.length = parent.length.max(index + 1);
        parent.modified = entry.modified;
        self.store(folder, parent)?;
        Ok(location)
    }

    /// Changes an entry's name, permissions, dates or attribute to those of `model`.
    pub fn amend(&mut self, location: Location, model: &Entry) -> Result<(), FsError> {
        let old = self.entry(location)?;
        if model.name() != old.name() {
            if location == Location::ROOT {
                return Err(FsError::BadName);
            }
            self.check_new_name(self.parent(location)?, model.name())?;
        }
        let kind = Mode::FILE | Mode::FOLDER | Mode::EXISTS;
        let mut entry = *model;
        entry.mode = (model.mode - kind) | (old.mode & kind);
        (entry.length, entry.cluster, entry.index) = (old.length, old.cluster, old.index);
        self.store(location, entry)
    }

    /// Writes to a file at `position`, lengthening it as needed. Nothing is written if it cannot
    /// all be.
    pub fn write(
        &mut self,
        file: Location,
        position: u32,
        data: &[u8],
        now: DateTime,
    ) -> Result<(), FsError> {
        let mut entry = self.file(file)?;
        let length = u32::try_from(data.len()).ok();
        let end = length.and_then(|length| position.checked_add(length)).ok_or(FsError::Full)?;
        let mut chain = self.chain(&entry)?;
        self.fat.extend(&mut self.flash, &mut chain, end.div_ceil(CLUSTER_BYTES) as usize)?;

        let mut rest = data;
        for (index, span) in spans(position..end) {
            let page = self.fat.page_in(&chain, index)?;
            let mut contents = self.flash.page(page);
            let (piece, later) = rest.split_at(span.len());
            contents[span].copy_from_slice(piece);
            self.flash.set_page(page, &contents);
            rest = later;
        }
        entry.cluster = chain.first().copied().unwrap_or(NO_CLUSTER);
        entry.length = entry.length.max(end);
        entry.modified = now;
        self.store(file, entry)?;

        let folder = self.parent(file)?;
        let mut parent = self.entry(folder)?;
        parent.modified = now;
        self.store(folder, parent)
    }

    /// Deletes a file or an empty folder.
    pub fn remove(&mut self, location: Location) -> Result<(), FsError> {
        if location == Location::ROOT {
            return Err(FsError::NotFound);
        }
        let mut entry = self.entry(location)?;
        if entry.is_folder() && !self.list(location)?.is_empty() {
            return Err(FsError::NotEmpty);
        }
        let chain = self.chain(&entry)?;
        entry.mode -= Mode::EXISTS;
        self.store(location, entry)?;
        self.fat.release(&mut self.flash, &chain);
        Ok(())
    }

    fn check_new_name(&self, folder: Location, name: &[u8]) -> Result<(), FsError> {
        check_name(name)?;
        let taken = self.list(folder)?.iter().any(|(_, entry)| entry.name() == name);
        if taken { Err(FsError::Exists) } else { Ok(()) }
    }

    /// Makes a folder's first cluster, whose `.` and `..` point at its own entry and its parent's.
    fn start_folder(&mut self, targets: [Location; 2], now: DateTime) -> Result<u32, FsError> {
        let mut chain = Vec::new();
        self.fat.extend(&mut self.flash, &mut chain, 1)?;
        for ((index, name), target) in (0..).zip([".", ".."]).zip(targets) {
            let mut entry = Entry::new(name.as_bytes(), Mode::NEW_FOLDER, now);
            (entry.cluster, entry.index) = (target.folder, target.index);
            self.store(Location { folder: chain[0], index }, entry)?;
        }
        Ok(chain[0])
    }

    fn store(&mut self, location: Location, entry: Entry) -> Result<(), FsError> {
        let page = self.page_of(location)?;
        self.flash.set_page(page, &bytemuck::cast(entry));
        Ok(())
    }
}

/// Splits a range of a file's bytes into page indices and the part of each page that it covers.
fn spans(bytes: Range<u32>) -> impl Iterator<Item = (u32, Range<usize>)> {
    let (start, end) = (bytes.start as usize, bytes.end as usize);
    let pages = if start < end { start / PAGE_BYTES..end.div_ceil(PAGE_BYTES) } else { 0..0 };
    pages.map(move |page| {
        let base = page * PAGE_BYTES;
        (page as u32, start.saturating_sub(base)..(end - base).min(PAGE_BYTES))
    })
}
