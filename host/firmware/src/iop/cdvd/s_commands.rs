//! The calls that the Mechacon answers at once, shared by cdvdman's exports and cdvdfsv's server.
//! Most results begin with a status byte, which is 0 for success.

use drive::Key;
use drive::s_command::{self, DONE, REFUSED, sub};

use crate::iop::module::{Os, Reply};

/// The Mechacon keeps a checksum after each block of configuration.
const CONFIG_BLOCK_BYTES: usize = 15;
const MAX_CONFIG_BLOCKS: u8 = 0x44;

/// The area of the NVM that `sceCdOpenConfig` has opened.
#[derive(Default)]
pub struct Config {
    blocks: u8,
}

impl Config {
    pub fn open(&mut self, os: &mut Os, area: u8, mode: u8, blocks: u8) -> Vec<u8> {
        self.blocks = blocks.min(MAX_CONFIG_BLOCKS);
        send(os, s_command::OPEN_CONFIG, &[mode, area, blocks])
    }

    pub fn bytes(&self) -> u32 {
        u32::from(self.blocks) * CONFIG_BLOCK_BYTES as u32
    }

    pub fn read(&self, os: &mut Os) -> Vec<u8> {
        let blocks = (0..self.blocks).map(|_| send(os, s_command::READ_CONFIG, &[]));
        let bytes = blocks.flat_map(|block| block.into_iter().take(CONFIG_BLOCK_BYTES));
        [DONE].into_iter().chain(bytes).collect()
    }

    pub fn write(&self, os: &mut Os, data: &[u8]) -> Vec<u8> {
        for block in data.chunks_exact(CONFIG_BLOCK_BYTES).take(self.blocks.into()) {
            let checksum = block.iter().fold(0, |sum: u8, &byte| sum.wrapping_add(byte));
            send(os, s_command::WRITE_CONFIG, &[block, &[checksum]].concat());
        }
        vec![DONE]
    }

    pub fn save(&self) -> u8 {
        let Self { blocks } = *self;
        blocks
    }

    pub fn restore(blocks: u8) -> Result<Self, state::Error> {
        state::check(blocks <= MAX_CONFIG_BLOCKS, "configuration area").map(|()| Self { blocks })
    }
}

/// Runs an S command, or gives `None` if the Mechacon lacks it.
pub fn try_send(os: &mut Os, code: u8, parameters: &[u8]) -> Option<Vec<u8>> {
    let now = os.now();
    os.peripherals().drive.s_command(code, parameters, now)
}

/// Runs an S command.
pub fn send(os: &mut Os, code: u8, parameters: &[u8]) -> Vec<u8> {
    try_send(os, code, parameters).unwrap_or(vec![REFUSED])
}

/// Puts a status before a result that has none.
pub fn with_status(result: Vec<u8>) -> Vec<u8> {
    [vec![DONE], result].concat()
}

pub fn read_mechacon_version(os: &mut Os) -> Vec<u8> {
    with_status(send(os, s_command::SUBCOMMAND, &[sub::READ_VERSION]))
}

/// The name has 16 bytes.
pub fn read_model_name(os: &mut Os) -> Vec<u8> {
    let [first, second] = [0, 8].map(|offset| send(os, s_command::READ_MODEL_NAME, &[offset]));
    [&first, &second[1..]].concat()
}

pub fn write_model_name(os: &mut Os, name: &[u8]) -> Vec<u8> {
    for (offset, part) in [0, 8].into_iter().zip(name.chunks(8)) {
        send(os, s_command::WRITE_MODEL_NAME, &[&[offset], part].concat());
    }
    vec![DONE]
}

pub fn read_console_id(os: &mut Os) -> Vec<u8> {
    send(os, s_command::SUBCOMMAND, &[sub::READ_CONSOLE_ID])
}

pub fn write_console_id(os: &mut Os, id: &[u8]) -> Vec<u8> {
    send(os, s_command::SUBCOMMAND, &[&[sub::WRITE_CONSOLE_ID], id].concat())
}

pub fn read_nvm(os: &mut Os, address: u32) -> u16 {
    match send(os, s_command::READ_NVM, &(address as u16).to_be_bytes())[..] {
        [_, high, low] => u16::from_be_bytes([high, low]),
        _ => 0,
    }
}

pub fn write_nvm(os: &mut Os, address: u32, value: u16) {
    send(os, s_command::WRITE_NVM, [address as u16, value].map(u16::to_be_bytes).as_flattened());
}

/// `sceCdTrayReq`. Any request but to open or to close asks whether the tray has moved.
pub fn tray_request(os: &mut Os, request: u32) -> bool {
    const TRAY_OPEN: u32 = 0;
    const TRAY_CLOSE: u32 = 1;
    if matches!(request, TRAY_OPEN | TRAY_CLOSE) {
        send(os, s_command::TRAY_CTRL, &[request as u8]);
        return false;
    }
    let moved = os.peripherals().drive.has_tray_moved();
    send(os, s_command::TRAY_REQ_STATE, &[]);
    moved
}

/// Whether the disc has a second layer, and where that starts.
pub fn dvd_dual_info(os: &mut Os) -> [u32; 2] {
    let start = os.peripherals().drive.disc().map_or(0, |disc| disc.second_layer);
    [(start != 0).into(), start]
}

/// The number by which online games know a console.
pub fn guid(os: &mut Os) -> [u32; 2] {
    const MAKER: u32 = 0x0800_4600;
    let [low, high] = ilink_id(os);
    [MAKER | low & 0xFF, high]
}

/// The number by which they know its model.
pub fn model_id(os: &mut Os) -> u32 {
    ilink_id(os)[0] >> 8
}

fn ilink_id(os: &mut Os) -> [u32; 2] {
    let id = send(os, s_command::READ_ILINK_ID, &[]);
    id.last_chunk::<8>().map_or([0; 2], |&id| bytemuck::cast(id))
}

/// The disc's key, if there is a disc. `request` says which parts of it are wanted.
pub fn read_key(os: &mut Os, request: u32) -> Option<[u8; 16]> {
    let drive = &mut os.peripherals().drive;
    drive.disc()?;
    drive.read_key(request);
    Some(drive.mechacon.key.bytes)
}

/// The part of the key by which online games know a disc.
pub fn disc_id(os: &mut Os) -> Option<Vec<u8>> {
    read_key(os, Key::WITH_CHECK_BYTE).map(|key| key[10..15].into())
}

/// `sceCdDecSet`.
pub fn dec_set(os: &mut Os, [rotate, xor, shift]: [u8; 3]) -> Reply {
    os.peripherals().drive.mechacon.key.set_decryption(xor != 0, rotate != 0, shift);
    Reply::Return(1)
}
