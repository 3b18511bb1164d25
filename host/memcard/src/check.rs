//! Looks for damage in a card's file system, changing nothing.

use crate::FsError;
use crate::ecc::EccResult;
use crate::entry::{Entry, Location};
use crate::fat::{CLUSTER_BYTES, CLUSTER_PAGES};
use crate::flash::Flash;
use crate::volume::Volume;
use std::collections::BTreeSet;

/// Every fault found, one line each. Only pages in use are held to their codes: PCSX2 leaves a
/// checksum of its own in the unused second page.
pub fn check(volume: &Volume<&Flash>) -> Vec<String> {
    let mut checker = Checker { volume, claimed: BTreeSet::new(), problems: Vec::new() };
    checker.check_pages("the superblock", &[0]);
    checker.check_pages("the allocation table", volume.fat.pages());

    let mut pending = vec![(Location::ROOT, "/".to_owned())];
    while let Some((location, path)) = pending.pop() {
        match checker.check_entry(location, &path) {
            Ok(children) => pending.extend(children.into_iter().rev().map(|(child, entry)| {
                let slash = if entry.is_folder() { "/" } else { "" };
                (child, shortened(format!("{path}{}{slash}", entry.display_name())))
            })),
            Err(FsError::Damaged(cause)) => checker.problems.push(format!("{path}: {cause}")),
            Err(error) => checker.problems.push(format!("{path}: {error}")),
        }
    }

    let lost =
        volume.fat.used_clusters().filter(|cluster| !checker.claimed.contains(cluster)).count();
    if lost > 0 {
        checker.problems.push(format!("clusters in use that belong to no file: {lost}"));
    }
    checker.problems
}

/// The end of a long path, which is ASCII. Folders may nest thousands deep, with a fault in each.
fn shortened(path: String) -> String {
    const MAX_PATH: usize = 300;
    match path.len().saturating_sub(MAX_PATH) {
        0 => path,
        excess => format!("...{}", &path[excess..]),
    }
}

struct Checker<'a> {
    volume: &'a Volume<&'a Flash>,
    claimed: BTreeSet<u32>,
    problems: Vec<String>,
}

impl Checker<'_> {
    /// Checks one file or folder, and returns what it holds.
    fn check_entry(
        &mut self,
        location: Location,
        path: &str,
    ) -> Result<Vec<(Location, Entry)>, FsError> {
        let volume = self.volume;
        let entry = volume.entry(location)?;
        let chain = volume.chain(&entry)?;
        if !chain.iter().all(|&cluster| self.claimed.insert(cluster)) {
            return Err(FsError::Damaged("it shares clusters with another file"));
        }
        let per_cluster = if entry.is_folder() { CLUSTER_PAGES } else { CLUSTER_BYTES };
        let page_count = entry.length.div_ceil(per_cluster / CLUSTER_PAGES);
        let pages: Result<Vec<u32>, FsError> =
            (0..page_count).map(|index| volume.fat.page_in(&chain, index)).collect();
        self.check_pages(path, &pages?);
        if chain.len() > entry.length.div_ceil(per_cluster).max(1) as usize {
            self.problems.push(format!("{path}: its chain is longer than its entry says"));
        }
        if !entry.is_folder() {
            return Ok(Vec::new());
        }
        if volume.parent(Location { folder: entry.cluster, index: 0 }) != Ok(location) {
            self.problems.push(format!("{path}: its \".\" entry points elsewhere"));
        }
        volume.list(location)
    }

    fn check_pages(&mut self, owner: &str, pages: &[u32]) {
        for &page in pages {
            if self.volume.flash.checked_page(page).1 == EccResult::Uncorrectable {
                self.problems.push(format!("{owner}: page {page} fails its error-correcting code"));
            }
        }
    }
}
