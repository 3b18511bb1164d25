//! `sceSdProcBatch` and `sceSdProcBatchEx`: lists of the calls that get and set one thing.

use super::Libsd;
use super::parameters::{self, Entry};
use super::registers::VOICES;
use crate::iop::module::{Os, Reply};

const SD_BATCH_SETPARAM: u16 = 0x01;
const SD_BATCH_SETSWITCH: u16 = 0x02;
const SD_BATCH_SETADDR: u16 = 0x03;
const SD_BATCH_SETCORE: u16 = 0x04;
const SD_BATCH_WRITEIOP: u16 = 0x05;
const SD_BATCH_WRITEEE: u16 = 0x06;
const SD_BATCH_EERETURN: u16 = 0x07;
/// Not in ps2sdk, and the same as the next.
const SD_BATCH_GETPARAM_ALIAS: u16 = 0x10;
const SD_BATCH_GETPARAM: u16 = 0x11;
const SD_BATCH_GETSWITCH: u16 = 0x12;
const SD_BATCH_GETADDR: u16 = 0x13;
const SD_BATCH_GETCORE: u16 = 0x14;

/// The voice number that stands for each voice in the call's set.
const EACH_VOICE: u32 = 31;
const COMMAND_SIZE: u32 = 8;
/// No longer list fits in the IOP's memory.
const MAX_COMMANDS: u32 = iop::RAM_SIZE as u32 / COMMAND_SIZE;

/// One `sceSdBatch`.
#[derive(Clone, Copy)]
struct Command {
    function: u16,
    entry: Entry,
    value: u32,
}

impl Command {
    fn read(os: &Os, address: u32) -> Self {
        let head = os.read_u32(address);
        let value = os.read_u32(address.wrapping_add(4));
        Self { function: head as u16, entry: (head >> 16).into(), value }
    }

    /// The command once for each of `voices` if it asks for that, and otherwise as it is.
    fn expand(self, voices: Option<u32>) -> Vec<Self> {
        let of_voice = matches!(
            self.function,
            SD_BATCH_SETPARAM
                | SD_BATCH_SETADDR
                | SD_BATCH_GETPARAM_ALIAS
                | SD_BATCH_GETPARAM
                | SD_BATCH_GETADDR
        );
        match voices {
            Some(voices) if of_voice && self.entry.voice() == EACH_VOICE => (0..VOICES)
                .filter(|voice| voices >> voice & 1 != 0)
                .map(|voice| Self { entry: self.entry.with_voice(voice), ..self })
                .collect(),
            _ => vec![self],
        }
    }
}

impl Libsd {
    /// Runs `count` commands from `list`, storing a word for each at `results` unless that is
    /// null. Returns how many ran, or the complement of that at an unknown one.
    pub(super) fn proc_batch(
        &mut self,
        os: &mut Os,
        list: u32,
        results: u32,
        count: u32,
        voices: Option<u32>,
    ) -> Reply {
        let mut done = 0;
        for index in 0..count.min(MAX_COMMANDS) {
            for command in Command::read(os, list.wrapping_add(index * COMMAND_SIZE)).expand(voices)
            {
                let Some(result) = self.run_command(os, command, results) else {
                    return Reply::Return(!done);
                };
                if results != 0 {
                    os.write_u32(results.wrapping_add(4 * done), result);
                }
                done += 1;
            }
        }
        Reply::Return(done)
    }

    fn run_command(&mut self, os: &mut Os, command: Command, results: u32) -> Option<u32> {
        let Command { function, entry, value } = command;
        let number = u32::from(entry);
        match function {
            SD_BATCH_GETPARAM_ALIAS | SD_BATCH_GETPARAM => {
                return Some(parameters::get_param(os, entry).into());
            }
            SD_BATCH_GETSWITCH => return Some(parameters::get_switch(os, entry)),
            SD_BATCH_GETADDR => return Some(parameters::get_addr(os, entry)),
            SD_BATCH_GETCORE => return Some(self.get_core_attr(os, number as u16).into()),
            SD_BATCH_SETPARAM => parameters::set_param(os, entry, value as u16),
            SD_BATCH_SETSWITCH => parameters::set_switch(os, entry, value),
            SD_BATCH_SETADDR => parameters::set_addr(os, entry, value),
            SD_BATCH_SETCORE => self.set_core_attr(os, number as u16, value as u16),
            SD_BATCH_WRITEIOP => os.write_u32(value, number),
            SD_BATCH_WRITEEE => os.send_to_ee(value, &number.to_le_bytes()),
            SD_BATCH_EERETURN => os.send_to_ee(value, &os.read_bytes(results, number)),
            _ => return None,
        }
        Some(0)
    }
}
