//! The first page of a formatted card, and formatting.

use crate::FsError;
use crate::entry::{Entry, Mode};
use crate::fat::{CHAIN_END, CLUSTER_PAGES, ENTRIES_PER_CLUSTER, FREE, write_entries};
use crate::flash::{BLOCK_PAGES, Flash, PAGE_BYTES};
use bytemuck::{Pod, Zeroable};
use clock::DateTime;

const MAGIC: [u8; 28] = *b"Sony PS2 Memory Card Format ";
const BLOCK_CLUSTERS: u32 = BLOCK_PAGES / CLUSTER_PAGES;
const PS2_CARD: u8 = 2;
/// What a card says of itself: it has ECC, may have bad blocks and erases to ones.
pub const CARD_FLAGS: u8 = 0x2B;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct Superblock {
    magic: [u8; 28],
    version: [u8; 12],
    page_bytes: u16,
    cluster_pages: u16,
    block_pages: u16,
    unused: u16,
    pub clusters: u32,
    /// The cluster from which files' cluster numbers count.
    pub alloc_offset: u32,
    /// How many clusters from there on are for files.
    pub alloc_end: u32,
    root_cluster: u32,
    backup_blocks: [u32; 2],
    reserved: [u32; 2],
    /// The indirect FAT clusters, which list the FAT's own.
    pub ifc_list: [u32; 32],
    bad_blocks: [u32; 32],
    card_type: u8,
    card_flags: u8,
    padding: [u8; 174],
}

impl Superblock {
    pub fn read(flash: &Flash) -> Result<Self, FsError> {
        let superblock: Self = bytemuck::cast(flash.page(0));
        if superblock.magic != MAGIC {
            return Err(FsError::Unformatted);
        }
        if usize::from(superblock.page_bytes) != PAGE_BYTES
            || u32::from(superblock.cluster_pages) != CLUSTER_PAGES
            || superblock.root_cluster != 0
        {
            return Err(FsError::Damaged("its superblock describes an unknown layout"));
        }
        let end = superblock.alloc_offset.saturating_add(superblock.alloc_end);
        if superblock.clusters > flash.shape().pages() / CLUSTER_PAGES || end > superblock.clusters
        {
            return Err(FsError::Damaged(
                "its superblock describes a larger card than the file holds",
            ));
        }
        Ok(superblock)
    }

    /// How many data clusters files may take. The console rounds down to thousands, plus the
    /// root's, and keeps the rest to stand in for bad blocks.
    pub fn usable_clusters(&self) -> u32 {
        self.alloc_end.min(self.clusters / 1000 * 1000 + 1)
    }
}

/// Erases the card and writes an empty file system.
pub fn format(flash: &mut Flash, now: DateTime) {
    *flash = Flash::erased(flash.shape());
    let clusters = flash.shape().pages() / CLUSTER_PAGES;
    let blocks = clusters / BLOCK_CLUSTERS;
    // One indirect cluster reaches 64 MiB, the largest card.
    let indirect_cluster = BLOCK_CLUSTERS;
    let table_clusters =
        indirect_cluster + 1..indirect_cluster + 1 + clusters / ENTRIES_PER_CLUSTER;
    let alloc_offset = table_clusters.end;
    let alloc_end = (blocks - 2) * BLOCK_CLUSTERS - alloc_offset;

    let mut superblock = Superblock {
        magic: MAGIC,
        version: *b"1.2.0.0\0\0\0\0\0",
        page_bytes: PAGE_BYTES as u16,
        cluster_pages: CLUSTER_PAGES as u16,
        block_pages: BLOCK_PAGES as u16,
        unused: 0xFF00,
        clusters,
        alloc_offset,
        alloc_end,
        backup_blocks: [blocks - 1, blocks - 2],
        bad_blocks: [u32::MAX; 32],
        card_type: PS2_CARD,
        card_flags: CARD_FLAGS,
        ..Superblock::zeroed()
    };
    superblock.ifc_list[0] = indirect_cluster;
    flash.set_page(0, &bytemuck::cast(superblock));

    let mut indirect: Vec<u32> = table_clusters.clone().collect();
    indirect.resize(ENTRIES_PER_CLUSTER as usize, u32::MAX);
    write_entries(flash, indirect_cluster * CLUSTER_PAGES, &indirect);

    let mut table = vec![CHAIN_END; clusters as usize];
    table[1..alloc_end as usize].fill(FREE);
    write_entries(flash, table_clusters.start * CLUSTER_PAGES, &table);

    let mut root = Entry::new(b".", Mode::NEW_FOLDER, now);
    root.length = 2;
    let above_root = Entry::new(b"..", (Mode::NEW_FOLDER - Mode::READ) | Mode::HIDDEN, now);
    for (page, entry) in (alloc_offset * CLUSTER_PAGES..).zip([root, above_root]) {
        flash.set_page(page, &bytemuck::cast(entry));
    }
}
