//! The FAT (file allocation table), which chains a card's clusters into files.

use crate::FsError;
use crate::flash::{Flash, PAGE_BYTES};
use crate::superblock::Superblock;

pub(crate) const CLUSTER_PAGES: u32 = 2;
/// Bytes in a cluster, the unit in which space is given out.
pub const CLUSTER_BYTES: u32 = CLUSTER_PAGES * PAGE_BYTES as u32;
pub(crate) const ENTRIES_PER_CLUSTER: u32 = CLUSTER_BYTES / 4;
const ENTRIES_PER_PAGE: usize = PAGE_BYTES / 4;

const IN_USE: u32 = 1 << 31;
pub(crate) const CHAIN_END: u32 = u32::MAX;
pub(crate) const FREE: u32 = !IN_USE;
const BAD: u32 = 0xFFFF_FFFD;

/// The table in memory. Changes are written through to the card.
pub(crate) struct Fat {
    entries: Vec<u32>,
    /// The pages that hold `entries`, in order.
    pages: Vec<u32>,
    alloc_offset: u32,
    usable_clusters: u32,
}

impl Fat {
    pub fn read(flash: &Flash) -> Result<Self, FsError> {
        let superblock = Superblock::read(flash)?;
        let pages_of = |clusters: &[u32], count: u32| -> Result<Vec<u32>, FsError> {
            let within = |cluster: &u32| (1..superblock.clusters).contains(cluster);
            let clusters = clusters.get(..count as usize).filter(|list| list.iter().all(within));
            let clusters =
                clusters.ok_or(FsError::Damaged("its allocation table lies outside the card"))?;
            Ok(clusters
                .iter()
                .flat_map(|cluster| cluster * CLUSTER_PAGES..(cluster + 1) * CLUSTER_PAGES)
                .collect())
        };
        let table_clusters = superblock.alloc_end.div_ceil(ENTRIES_PER_CLUSTER);
        let indirect =
            pages_of(&superblock.ifc_list, table_clusters.div_ceil(ENTRIES_PER_CLUSTER))?;
        let pages = pages_of(&read_entries(flash, &indirect), table_clusters)?;
        let mut entries = read_entries(flash, &pages);
        entries.truncate(superblock.alloc_end as usize);
        let Superblock { alloc_offset, .. } = superblock;
        Ok(Self { entries, pages, alloc_offset, usable_clusters: superblock.usable_clusters() })
    }

    /// The pages that hold the table itself.
    pub fn pages(&self) -> &[u32] {
        &self.pages
    }

    /// The clusters of the chain that begins at `first`.
    pub fn chain(&self, first: u32) -> Result<Vec<u32>, FsError> {
        let mut chain = Vec::new();
        let mut cluster = first;
        loop {
            let entry = *self
                .entries
                .get(cluster as usize)
                .ok_or(FsError::Damaged("a chain of clusters leaves the card"))?;
            if entry & IN_USE == 0 {
                return Err(FsError::Damaged("a chain runs into a free cluster"));
            }
            if chain.len() == self.entries.len() {
                return Err(FsError::Damaged("a chain of clusters loops"));
            }
            chain.push(cluster);
            if entry == CHAIN_END {
                return Ok(chain);
            }
            cluster = entry & !IN_USE;
        }
    }

    /// The card's page for the `index`th page of a chain.
    pub fn page_in(&self, chain: &[u32], index: u32) -> Result<u32, FsError> {
        let cluster = chain.get((index / CLUSTER_PAGES) as usize);
        let cluster = cluster.ok_or(FsError::Damaged("a chain is shorter than its entry says"))?;
        Ok((self.alloc_offset + cluster) * CLUSTER_PAGES + index % CLUSTER_PAGES)
    }

    pub fn free_clusters(&self) -> impl Iterator<Item = u32> {
        (0..self.usable_clusters).filter(|&cluster| self.entries[cluster as usize] & IN_USE == 0)
    }

    pub fn used_clusters(&self) -> impl Iterator<Item = u32> {
        let used = |entry: u32| entry & IN_USE != 0 && entry != BAD;
        (0..).zip(&self.entries).filter(move |&(_, &entry)| used(entry)).map(|(cluster, _)| cluster)
    }

    /// Lengthens a chain to `length` clusters, or changes nothing if they do not fit.
    pub fn extend(
        &mut self,
        flash: &mut Flash,
        chain: &mut Vec<u32>,
        length: usize,
    ) -> Result<(), FsError> {
        let wanted = length.saturating_sub(chain.len());
        let added: Vec<u32> = self.free_clusters().take(wanted).collect();
        if added.len() < wanted {
            return Err(FsError::Full);
        }
        for cluster in added {
            self.set(flash, cluster, CHAIN_END);
            if let Some(&last) = chain.last() {
                self.set(flash, last, cluster | IN_USE);
            }
            chain.push(cluster);
            // A new cluster shows nothing of a deleted file, and has a valid code throughout.
            let first_page = (self.alloc_offset + cluster) * CLUSTER_PAGES;
            for page in first_page..first_page + CLUSTER_PAGES {
                flash.set_page(page, &[0; PAGE_BYTES]);
            }
        }
        Ok(())
    }

    pub fn release(&mut self, flash: &mut Flash, chain: &[u32]) {
        for &cluster in chain {
            self.set(flash, cluster, self.entries[cluster as usize] & !IN_USE);
        }
    }

    fn set(&mut self, flash: &mut Flash, cluster: u32, entry: u32) {
        let cluster = cluster as usize;
        self.entries[cluster] = entry;
        let page = self.pages[cluster / ENTRIES_PER_PAGE];
        let mut entries = read_entries(flash, &[page]);
        entries[cluster % ENTRIES_PER_PAGE] = entry;
        write_entries(flash, page, &entries);
    }
}

fn read_entries(flash: &Flash, pages: &[u32]) -> Vec<u32> {
    pages
        .iter()
        .flat_map(|&page| bytemuck::cast::<_, [u32; ENTRIES_PER_PAGE]>(flash.page(page)))
        .collect()
}

/// Writes whole pages of entries from `first_page` on.
pub(crate) fn write_entries(flash: &mut Flash, first_page: u32, entries: &[u32]) {
    for (page, entries) in (first_page..).zip(entries.as_chunks::<ENTRIES_PER_PAGE>().0) {
        flash.set_page(page, &bytemuck::cast(*entries));
    }
}
