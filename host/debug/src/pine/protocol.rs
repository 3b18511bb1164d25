//! PINE's messages: a length, then any number of commands, or a status and all their results.

/// The limits of the reference client.
const MOST_REQUEST_BYTES: usize = 650_000;
const MOST_REPLY_BYTES: usize = 450_000;
const LENGTH_BYTES: usize = 4;

pub(super) const FAILURE: [u8; 5] = [5, 0, 0, 0, 0xFF];

/// What a client may ask in words.
#[derive(Clone, Copy, Debug)]
pub enum Fact {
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
    fn tell(&mut self, fact: Fact) -> String;
    fn is_paused(&self) -> bool;
}

/// How many bytes follow a request's length, if a request can be that long.
pub fn commands_length(length: [u8; LENGTH_BYTES]) -> Option<usize> {
    let length = u32::from_le_bytes(length) as usize;
    length.checked_sub(LENGTH_BYTES).filter(|_| length <= MOST_REQUEST_BYTES)
}

/// Carries out a request. The commands before one that fails have had their effect.
pub fn reply_to(mut commands: &[u8], emulator: &mut dyn Emulator) -> Vec<u8> {
    let mut reply = vec![0; FAILURE.len()];
    while !commands.is_empty() {
        if perform(&mut commands, &mut reply, emulator).is_none() || reply.len() > MOST_REPLY_BYTES
        {
            return FAILURE.to_vec();
        }
    }
    let length = reply.len() as u32;
    reply[..LENGTH_BYTES].copy_from_slice(&length.to_le_bytes());
    reply
}

fn perform(commands: &mut &[u8], reply: &mut Vec<u8>, emulator: &mut dyn Emulator) -> Option<()> {
    let opcode = *commands.split_off_first()?;
    let fact = match opcode {
        0..=7 => {
            let address = u32::from_le_bytes(*commands.split_off(..4)?.first_chunk()?);
            let width = 1 << (opcode % 4);
            if opcode >= 4 {
                return emulator.write(address, commands.split_off(..width)?);
            }
            let start = reply.len();
            reply.resize(start + width, 0);
            return emulator.read(address, &mut reply[start..]);
        }
        0x9 => return emulator.save(*commands.split_off_first()?),
        0xA => return emulator.load(*commands.split_off_first()?),
        0xF => {
            reply.extend(u32::from(emulator.is_paused()).to_le_bytes());
            return Some(());
        }
        0x8 => Fact::EmulatorVersion,
        0xB => Fact::Title,
        0xC => Fact::Serial,
        0xD => Fact::Crc,
        0xE => Fact::GameVersion,
        _ => return None,
    };
    let text = emulator.tell(fact) + "\0";
    reply.extend((text.len() as u32).to_le_bytes());
    reply.extend(text.bytes());
    Some(())
}
