//! Writes the volume descriptor, path tables and directories of an ISO 9660 disc.

use super::tree::Node;
use crate::container::MAX_IMAGE_BYTES;
use plugin_api::cdvd::SECTOR_BYTES;
use plugin_api::{Error, Result};

const DESCRIPTOR_SECTOR: usize = 16;
const PATH_TABLE_SECTOR: u32 = 18;
const SELF_NAME: &[u8] = &[0];
const PARENT_NAME: &[u8] = &[1];
const FOLDER_FLAG: u8 = 2;
/// 2000-01-01, for everything: a run must not depend on when the files were copied.
const DATE: [u8; 7] = [100, 1, 1, 0, 0, 0, 0];
/// The number 1 in both byte orders.
const ONE: [u8; 4] = [1, 0, 0, 1];

/// Gives each node its sectors. Returns all that precedes the files, and the disc's length.
pub fn build(nodes: &mut [Node]) -> Result<(Vec<u8>, u32)> {
    let folders: Vec<usize> = (0..nodes.len()).filter(|&index| nodes[index].is_folder).collect();
    let files = (0..nodes.len()).filter(|&index| !nodes[index].is_folder).collect::<Vec<_>>();
    // No table's length depends on the sectors that it names.
    for &folder in &folders {
        nodes[folder].bytes = directory(nodes, folder).len() as u32;
    }
    let path_table_bytes = path_table(nodes, &folders, false).len() as u32;

    let mut sectors = PATH_TABLE_SECTOR + 2 * sectors_for(path_table_bytes);
    for &index in folders.iter().chain(&files) {
        nodes[index].sector = sectors;
        sectors += sectors_for(nodes[index].bytes);
        if u64::from(sectors) * SECTOR_BYTES as u64 > MAX_IMAGE_BYTES {
            return Err(Error::new("it holds more than any disc"));
        }
    }

    let mut tables = vec![0; DESCRIPTOR_SECTOR * SECTOR_BYTES];
    let fixed = [
        descriptor(&nodes[0], sectors, path_table_bytes),
        b"\xFFCD001\x01".to_vec(),
        path_table(nodes, &folders, false),
        path_table(nodes, &folders, true),
    ];
    for table in fixed.into_iter().chain(folders.iter().map(|&folder| directory(nodes, folder))) {
        tables.extend(table);
        pad_to_sector(&mut tables);
    }
    Ok((tables, sectors))
}

fn descriptor(root: &Node, sectors: u32, path_table_bytes: u32) -> Vec<u8> {
    let fields: [(usize, &[u8]); 11] = [
        (0, b"\x01CD001\x01"),
        (8, b"PLAYSTATION                     FOLDER                          "),
        (80, &both_orders(sectors)),
        (120, &ONE),                      // The volumes in the set.
        (124, &ONE),                      // This one's number.
        (128, &[0x00, 0x08, 0x08, 0x00]), // The sector size.
        (132, &both_orders(path_table_bytes)),
        (140, &PATH_TABLE_SECTOR.to_le_bytes()),
        (148, &(PATH_TABLE_SECTOR + sectors_for(path_table_bytes)).to_be_bytes()),
        (156, &record(root, SELF_NAME)),
        (881, &[1]), // The version of the file structure.
    ];
    let mut descriptor = vec![0; SECTOR_BYTES];
    for (offset, field) in fields {
        descriptor[offset..offset + field.len()].copy_from_slice(field);
    }
    descriptor
}

fn path_table(nodes: &[Node], folders: &[usize], big_endian: bool) -> Vec<u8> {
    let mut table = Vec::new();
    for folder in folders.iter().map(|&index| &nodes[index]) {
        let parent = folders.partition_point(|&index| index <= folder.parent) as u16;
        table.extend([folder.name.len() as u8, 0]);
        table.extend(if big_endian {
            folder.sector.to_be_bytes()
        } else {
            folder.sector.to_le_bytes()
        });
        table.extend(if big_endian { parent.to_be_bytes() } else { parent.to_le_bytes() });
        table.extend(&folder.name);
        table.resize(table.len().next_multiple_of(2), 0);
    }
    table
}

fn directory(nodes: &[Node], index: usize) -> Vec<u8> {
    let folder = &nodes[index];
    let children = nodes[folder.children.clone()].iter().map(|child| record(child, &child.name));
    let mut directory = Vec::new();
    for record in [record(folder, SELF_NAME), record(&nodes[folder.parent], PARENT_NAME)]
        .into_iter()
        .chain(children)
    {
        if directory.len() % SECTOR_BYTES + record.len() > SECTOR_BYTES {
            pad_to_sector(&mut directory);
        }
        directory.extend(record);
    }
    pad_to_sector(&mut directory);
    directory
}

fn record(node: &Node, name: &[u8]) -> Vec<u8> {
    let flags = if node.is_folder { FOLDER_FLAG } else { 0 };
    let fields: [&[u8]; 8] = [
        &[0, 0],
        &both_orders(node.sector),
        &both_orders(node.bytes),
        &DATE,
        &[flags, 0, 0],
        &ONE,
        &[name.len() as u8],
        name,
    ];
    let mut record = fields.concat();
    record.resize(record.len().next_multiple_of(2), 0);
    record[0] = record.len() as u8;
    record
}

fn both_orders(value: u32) -> [u8; 8] {
    bytemuck::cast([value.to_le_bytes(), value.to_be_bytes()])
}

fn sectors_for(bytes: u32) -> u32 {
    bytes.div_ceil(SECTOR_BYTES as u32)
}

fn pad_to_sector(bytes: &mut Vec<u8>) {
    bytes.resize(bytes.len().next_multiple_of(SECTOR_BYTES), 0);
}
