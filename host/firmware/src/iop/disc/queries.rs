//! The calls that the drive's controller answers, shared by the exports and the server.

use crate::iop::module::Os;
use drive::{Key, command};
use serde::{Deserialize, Serialize};

/// The controller adds a checksum to each block of configuration.
const CONFIG_BLOCK_BYTES: usize = 15;
const MAX_CONFIG_BLOCKS: u8 = 0x44;

#[derive(Default, Serialize, Deserialize)]
pub struct Queries {
    /// The size of the open configuration area.
    config_blocks: u8,
}

impl Queries {
    pub fn open_config(&mut self, os: &mut Os, area: u8, mode: u8, blocks: u8) -> Vec<u8> {
        self.config_blocks = blocks.min(MAX_CONFIG_BLOCKS);
        ask(os, command::OPEN_CONFIG, &[mode, area, blocks])
    }

    pub fn config_bytes(&self) -> u32 {
        u32::from(self.config_blocks) * CONFIG_BLOCK_BYTES as u32
    }

    /// A status byte, then the open area's blocks.
    pub fn read_config(&self, os: &mut Os) -> Vec<u8> {
        let blocks = (0..self.config_blocks).map(|_| ask(os, command::READ_CONFIG, &[]));
        [0].into_iter()
            .chain(blocks.flat_map(|block| block.into_iter().take(CONFIG_BLOCK_BYTES)))
            .collect()
    }

    pub fn write_config(&self, os: &mut Os, data: &[u8]) -> Vec<u8> {
        for block in data.chunks_exact(CONFIG_BLOCK_BYTES).take(self.config_blocks.into()) {
            let checksum = block.iter().fold(0, |sum: u8, &byte| sum.wrapping_add(byte));
            ask(os, command::WRITE_CONFIG, &[block, &[checksum]].concat());
        }
        vec![0]
    }
}

/// Runs an S command, or gives `None` if the controller lacks it.
pub fn try_ask(os: &mut Os, code: u8, parameters: &[u8]) -> Option<Vec<u8>> {
    let now = os.now();
    os.peripherals().drive.execute(code, parameters, now)
}

/// Runs an S command. Most results begin with a status byte, which is 0 for success.
pub fn ask(os: &mut Os, code: u8, parameters: &[u8]) -> Vec<u8> {
    const REFUSED: u8 = 0x80;
    try_ask(os, code, parameters).unwrap_or(vec![REFUSED])
}

/// A status byte, then 16 bytes of name.
pub fn model_name(os: &mut Os) -> Vec<u8> {
    let [first, second] = [0, 8].map(|offset| ask(os, command::READ_MODEL_NAME, &[offset]));
    [&first, &second[1..]].concat()
}

pub fn read_memory(os: &mut Os, address: u32) -> u16 {
    match ask(os, command::READ_MEMORY, &(address as u16).to_be_bytes())[..] {
        [_, high, low] => u16::from_be_bytes([high, low]),
        _ => 0,
    }
}

pub fn write_memory(os: &mut Os, address: u32, value: u16) {
    ask(os, command::WRITE_MEMORY, [address as u16, value].map(u16::to_be_bytes).as_flattened());
}

/// Opens the tray for 0 and closes it for 1. Anything else asks whether it has moved.
pub fn tray(os: &mut Os, request: u32) -> bool {
    if request < 2 {
        ask(os, command::MOVE_TRAY, &[request as u8]);
        return false;
    }
    let moved = os.peripherals().drive.controller.has_tray_moved();
    ask(os, command::ACKNOWLEDGE_TRAY, &[]);
    moved
}

/// Whether the disc has a second layer, and where that starts.
pub fn layers(os: &mut Os) -> [u32; 2] {
    let start = os.peripherals().drive.disc().map_or(0, |disc| disc.second_layer);
    [(start != 0).into(), start]
}

pub fn write_model_name(os: &mut Os, name: &[u8]) -> Vec<u8> {
    for (offset, part) in [0, 8].into_iter().zip(name.chunks(8)) {
        ask(os, command::WRITE_MODEL_NAME, &[&[offset], part].concat());
    }
    vec![0]
}

pub fn write_console_id(os: &mut Os, id: &[u8]) -> Vec<u8> {
    ask(os, command::SUBCOMMAND, &[&[command::WRITE_CONSOLE_ID], id].concat())
}

/// The numbers by which online games know a console, both made from its i.Link id: one that is its
/// own, and its model's.
pub fn network_ids(os: &mut Os) -> ([u32; 2], u32) {
    const MAKER: u32 = 0x0800_4600;
    let id = ask(os, command::READ_ILINK_ID, &[]);
    let [low, high]: [u32; 2] = id.last_chunk::<8>().map_or([0; 2], |&id| bytemuck::cast(id));
    ([MAKER | low & 0xFF, high], low >> 8)
}

/// The disc's key, if there is a disc. `request` says which parts of it are wanted.
pub fn read_key(os: &mut Os, request: u32) -> Option<[u8; 16]> {
    let drive = &mut os.peripherals().drive;
    drive.disc()?;
    drive.read_key(request);
    Some(drive.controller.key.bytes)
}

/// The part of the key by which online games know a disc.
pub fn disc_id(os: &mut Os) -> Option<Vec<u8>> {
    read_key(os, Key::WITH_CHECK_BYTE).map(|key| key[10..15].into())
}

/// Says how the sectors that are read from now on are to be unscrambled.
pub fn set_unscrambling(os: &mut Os, [by_rotation, by_key, turns]: [u8; 3]) {
    os.peripherals().drive.controller.key.unscrambling =
        (turns & 7) << 4 | u8::from(by_rotation != 0) << 1 | u8::from(by_key != 0);
}
