//! PINE's messages: a length, then any number of commands, or a status and all their results.

/// The limits of the reference client.
const MAX_REQUEST_BYTES: usize = 650_000;
const MAX_REPLY_BYTES: usize = 450_000;
const LENGTH_BYTES: usize = 4;

pub(super) const FAILURE: [u8; 5] = [5, 0, 0, 0, 0xFF];

// The opcodes.
const MSG_READ8: u8 = 0x0;
const MSG_READ16: u8 = 0x1;
const MSG_READ32: u8 = 0x2;
const MSG_READ64: u8 = 0x3;
const MSG_WRITE8: u8 = 0x4;
const MSG_WRITE16: u8 = 0x5;
const MSG_WRITE32: u8 = 0x6;
const MSG_WRITE64: u8 = 0x7;
const MSG_VERSION: u8 = 0x8;
const MSG_SAVE_STATE: u8 = 0x9;
const MSG_LOAD_STATE: u8 = 0xA;
const MSG_TITLE: u8 = 0xB;
const MSG_ID: u8 = 0xC;
const MSG_UUID: u8 = 0xD;
const MSG_GAME_VERSION: u8 = 0xE;
const MSG_STATUS: u8 = 0xF;

/// What a client may ask for as a string.
#[derive(Clone, Copy, Debug)]
pub enum Info {
    EmulatorVersion,
    Title,
    Serial,
    Crc,
    GameVersion,
}

/// What the commands act on. `None` is a failure.
pub trait Emulator {
    fn read(&mut self, address: u32, into: &mut [u8]) -> Option<()>;
    fn write(&mut self, address: u32, from: &[u8]) -> Option<()>;
    fn save(&mut self, slot: u8) -> Option<()>;
    fn load(&mut self, slot: u8) -> Option<()>;
    fn info(&mut self, info: Info) -> String;
    fn is_paused(&self) -> bool;
}

/// How many bytes follow a request's length, if a request can be that long.
pub fn commands_length(length: [u8; LENGTH_BYTES]) -> Option<usize> {
    let length = u32::from_le_bytes(length) as usize;
    length.checked_sub(LENGTH_BYTES).filter(|_| length <= MAX_REQUEST_BYTES)
}

/// Carries out a request. The commands before one that fails have had their effect.
pub fn reply_to(mut commands: &[u8], emulator: &mut dyn Emulator) -> Vec<u8> {
    let mut reply = vec![0; FAILURE.len()];
    while !commands.is_empty() {
        if perform(&mut commands, &mut reply, emulator).is_none() || reply.len() > MAX_REPLY_BYTES {
            return FAILURE.to_vec();
        }
    }
    let length = reply.len() as u32;
    reply[..LENGTH_BYTES].copy_from_slice(&length.to_le_bytes());
    reply
}

fn perform(commands: &mut &[u8], reply: &mut Vec<u8>, emulator: &mut dyn Emulator) -> Option<()> {
    let opcode = *commands.split_off_first()?;
    let info = match opcode {
        MSG_READ8 | MSG_READ16 | MSG_READ32 | MSG_READ64 => {
            let (address, start) = (take_address(commands)?, reply.len());
            reply.resize(start + (1 << (opcode - MSG_READ8)), 0);
            return emulator.read(address, &mut reply[start..]);
        }
        MSG_WRITE8 | MSG_WRITE16 | MSG_WRITE32 | MSG_WRITE64 => {
            let (address, width) = (take_address(commands)?, 1 << (opcode - MSG_WRITE8));
            return emulator.write(address, commands.split_off(..width)?);
        }
        MSG_SAVE_STATE => return emulator.save(*commands.split_off_first()?),
        MSG_LOAD_STATE => return emulator.load(*commands.split_off_first()?),
        MSG_STATUS => {
            reply.extend(u32::from(emulator.is_paused()).to_le_bytes());
            return Some(());
        }
        MSG_VERSION => Info::EmulatorVersion,
        MSG_TITLE => Info::Title,
        MSG_ID => Info::Serial,
        MSG_UUID => Info::Crc,
        MSG_GAME_VERSION => Info::GameVersion,
        _ => return None,
    };
    let text = emulator.info(info) + "\0";
    reply.extend((text.len() as u32).to_le_bytes());
    reply.extend(text.bytes());
    Some(())
}

fn take_address(commands: &mut &[u8]) -> Option<u32> {
    Some(u32::from_le_bytes(*commands.split_off(..4)?.first_chunk()?))
}
