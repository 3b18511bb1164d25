//! The allocation table, which chains a card's clusters into files.

use crate::FsError;
use crate::flash::{Flash, PAGE_BYTES};
use crate::superblock::Superblock;

pub(crate) const CLUSTER_PAGES: u32 = 2;
/// Bytes in a cluster, the unit in which space is given out.
pub const CLUSTER_BYTES: u32 = CLUSTER_PAGES * PAGE_BYTES as u32;
pub(crate) const LINKS_PER_CLUSTER: u32 = CLUSTER_BYTES / 4;
const LINKS_PER_PAGE: usize = PAGE_BYTES / 4;

const IN_USE: u32 = 1 << 31;
pub(crate) const CHAIN_END: u32 = u32::MAX;
pub(crate) const FREE: u32 = !IN_USE;
const BAD: u32 = 0xFFFF_FFFD;

/// The table in memory. Changes are written through to the card.
pub(crate) struct Fat {
    links: Vec<u32>,
    /// The pages that hold `links`, in order.
    pages: Vec<u32>,
    first_data_cluster: u32,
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
        let table_clusters = superblock.data_clusters.div_ceil(LINKS_PER_CLUSTER);
        let indirect =
            pages_of(&superblock.indirect_clusters, table_clusters.div_ceil(LINKS_PER_CLUSTER))?;
        let pages = pages_of(&read_links(flash, &indirect), table_clusters)?;
        let mut links = read_links(flash, &pages);
        links.truncate(superblock.data_clusters as usize);
        let Superblock { first_data_cluster, .. } = superblock;
        Ok(Self { links, pages, first_data_cluster, usable_clusters: superblock.usable_clusters() })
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
            let link = *self
                .links
                .get(cluster as usize)
                .ok_or(FsError::Damaged("a chain of clusters leaves the card"))?;
            if link & IN_USE == 0 {
                return Err(FsError::Damaged("a chain runs into a free cluster"));
            }
            if chain.len() == self.links.len() {
                return Err(FsError::Damaged("a chain of clusters loops"));
            }
            chain.push(cluster);
            if link == CHAIN_END {
                return Ok(chain);
            }
            cluster = link & !IN_USE;
        }
    }

    /// The card's page for the `index`th page of a chain.
    pub fn page_in(&self, chain: &[u32], index: u32) -> Result<u32, FsError> {
        let cluster = chain.get((index / CLUSTER_PAGES) as usize);
        let cluster = cluster.ok_or(FsError::Damaged("a chain is shorter than its entry says"))?;
        Ok((self.first_data_cluster + cluster) * CLUSTER_PAGES + index % CLUSTER_PAGES)
    }

    pub fn free_clusters(&self) -> impl Iterator<Item = u32> {
        (0..self.usable_clusters).filter(|&cluster| self.links[cluster as usize] & IN_USE == 0)
    }

    pub fn used_clusters(&self) -> impl Iterator<Item = u32> {
        let used = |link: u32| link & IN_USE != 0 && link != BAD;
        (0..).zip(&self.links).filter(move |&(_, &link)| used(link)).map(|(cluster, _)| cluster)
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
            let first_page = (self.first_data_cluster + cluster) * CLUSTER_PAGES;
            for page in first_page..first_page + CLUSTER_PAGES {
                flash.set_page(page, &[0; PAGE_BYTES]);
            }
        }
        Ok(())
    }

    pub fn release(&mut self, flash: &mut Flash, chain: &[u32]) {
        for &cluster in chain {
            self.set(flash, cluster, self.links[cluster as usize] & !IN_USE);
        }
    }

    fn set(&mut self, flash: &mut Flash, cluster: u32, link: u32) {
        let cluster = cluster as usize;
        self.links[cluster] = link;
        let page = self.pages[cluster / LINKS_PER_PAGE];
        let mut links = read_links(flash, &[page]);
        links[cluster % LINKS_PER_PAGE] = link;
        write_links(flash, page, &links);
    }
}

fn read_links(flash: &Flash, pages: &[u32]) -> Vec<u32> {
    pages
        .iter()
        .flat_map(|&page| bytemuck::cast::<_, [u32; LINKS_PER_PAGE]>(flash.page(page)))
        .collect()
}

/// Writes whole pages of links from `first_page` on.
pub(crate) fn write_links(flash: &mut Flash, first_page: u32, links: &[u32]) {
    for (page, links) in (first_page..).zip(links.as_chunks::<LINKS_PER_PAGE>().0) {
        flash.set_page(page, &bytemuck::cast(*links));
    }
}
